"""Which box goes next, and on which AGV, judged on free-flow driving times."""

from typing import NamedTuple

import numpy as np

from app.documents.units import Floats
from app.problems.agv_routing.arrays import (
    BLOCK,
    CRANE,
    DRIVE,
    FRONT,
    LOADING,
    ORIGIN,
    PORTAL,
    TROLLEY,
    Terminal,
)
from app.problems.agv_routing.builder.calendar import last_end
from app.problems.agv_routing.builder.draft import Draft
from app.problems.agv_routing.builder.handling import drop_off, pick_up
from app.problems.agv_routing.builder.machines import RESOURCES_EACH
from app.toolkit.jit import hot_step, long_step
from app.toolkit.kernel_tools import below

# What a millisecond of each costs, against one by which the pickup is later.
EMPTY, EARLY, HELD, TROLLEY_GAP, TROLLEY_LATE, FRONT_GAP, LOAD, LIFT = range(8)
# The same for work left. Pressure is how near a machine is to ending last, times a box's length.
CRANE_WORK, QUEUE_WORK, BLOCK_WORK, CRANE_PRESSURE, BLOCK_PRESSURE = range(8, 13)
USUAL_WEIGHTS = np.array([0.8, 0.3, 0.6, 0.0, 0.2, 0.0, 0.0, 0.0, -0.3, -0.3, -0.15, -0.2, -0.2])
_MOST_QUEUES, _LEAST_LOOKS = 24, 10


class Taste(NamedTuple):
    weights: Floats = USUAL_WEIGHTS
    noise: float = 0.0
    choices: int = 2
    """How many boxes of each queue to look at."""


@hot_step
def best_agv(terminal: Terminal, draft: Draft, taste: Taste, box: int, box_ready: int) -> tuple[int, float]:
    """The AGV for this box, and its cost beyond the time of the pickup."""
    drives, best, least, extra = terminal.roads.drive[terminal.boxes[box, ORIGIN]], 0, np.inf, 0.0
    for agv in range(len(draft.agv_free)):
        empty = drives[draft.agv_node[agv]]
        arrival = draft.agv_free[agv] + empty
        waste = taste.weights[EMPTY] * empty + taste.weights[EARLY] * max(0, box_ready - arrival)
        if max(arrival, box_ready) + waste < least:
            best, least, extra = agv, max(arrival, box_ready) + waste, waste
    return best, extra


@long_step
def _project_ends(terminal: Terminal, draft: Draft) -> int:
    """When each main trolley and then each front crane ends, if it never waits again. Returns the latest."""
    rows, latest = draft.calendar.rows, 0
    for owner in range(len(draft.projected)):
        first = draft.first_machine + RESOURCES_EACH * owner
        if owner < terminal.cranes:
            left = draft.queue_work[2 * owner] + draft.queue_work[2 * owner + 1]
            draft.projected[owner] = max(last_end(rows, first), last_end(rows, first + 1)) + left
        else:
            draft.projected[owner] = last_end(rows, first + 2) + draft.block_work[owner - terminal.cranes]
        latest = max(latest, draft.projected[owner])
    return latest


@long_step
def choose(terminal: Terminal, draft: Draft, taste: Taste, rng: np.random.Generator) -> int:
    """With many queues it looks again only at those that were cheapest last time: costs mostly rise."""
    costs, latest, chosen, least = draft.queue_cost, _project_ends(terminal, draft), 0, np.inf
    lazy, looked_at = len(costs) > _MOST_QUEUES, 0
    for turn in range(len(costs)):
        queue = _cheapest_unseen(draft) if lazy else turn
        if queue < 0 or (looked_at >= _LEAST_LOOKS and costs[queue] >= least):
            break
        box, cost = _best_in_queue(terminal, draft, taste, queue, latest, rng)
        costs[queue], draft.queue_seen[queue], looked_at = cost, draft.placed[0], looked_at + lazy
        if cost < least:
            chosen, least = box, cost
    return chosen


@hot_step
def _cheapest_unseen(draft: Draft) -> int:
    cheapest = -1
    for queue in range(len(draft.queue_cost)):
        unseen = (
            draft.queue_seen[queue] != draft.placed[0] and draft.queue_end[queue] > draft.queue_start[queue]
        )
        if unseen and (cheapest < 0 or draft.queue_cost[queue] < draft.queue_cost[cheapest]):
            cheapest = queue
    return cheapest


@hot_step
def _best_in_queue(
    terminal: Terminal, draft: Draft, taste: Taste, queue: int, latest: int, rng: np.random.Generator
) -> tuple[int, float]:
    first, size = draft.queue_start[queue], draft.queue_end[queue] - draft.queue_start[queue]
    offset = below(rng, size) if taste.noise and size > taste.choices else 0
    work = taste.weights[QUEUE_WORK] * draft.queue_work[queue]
    work += taste.weights[CRANE_WORK] * (draft.queue_work[queue] + draft.queue_work[queue ^ 1])
    best, least = 0, np.inf
    for place in range(min(size, taste.choices)):
        box = draft.waiting[first + (offset + place) % size]
        cost = work + _cost(terminal, draft, taste, box, latest) + taste.noise * rng.random()
        if cost < least:
            best, least = box, cost
    return best, least


@hot_step
def _cost(terminal: Terminal, draft: Draft, taste: Taste, box: int, latest: int) -> float:
    row, weights = terminal.boxes[box], taste.weights
    start, laden = pick_up(terminal, draft, box, 0)
    agv, cost = best_agv(terminal, draft, taste, box, start)
    arrival = draft.agv_free[agv] + terminal.roads.drive[row[ORIGIN], draft.agv_node[agv]]
    if arrival > start:
        start, laden = pick_up(terminal, draft, box, arrival)
    free, _ = drop_off(terminal, draft, box, laden + row[DRIVE])
    trolley_done = last_end(draft.calendar.rows, draft.resources[box, TROLLEY])
    cost += start + weights[HELD] * (free - start - row[DRIVE])
    cost += weights[TROLLEY_GAP] * max(
        0, draft.starts[box, TROLLEY] - max(trolley_done, draft.not_before[box, TROLLEY])
    )
    # Past a few steps' length, a wait for the trolley says nothing more about this choice.
    reach = 3 * (row[TROLLEY] + row[PORTAL] + row[DRIVE])
    cost += weights[TROLLEY_LATE] * max(-reach, min(reach, draft.starts[box, TROLLEY] - start))
    cost += weights[BLOCK_WORK] * draft.block_work[row[BLOCK]] + weights[LOAD] * row[LOADING] * row[DRIVE]
    cost += weights[FRONT_GAP] * max(
        0, draft.starts[box, FRONT] - last_end(draft.calendar.rows, draft.resources[box, FRONT])
    )
    for weight, owner in ((CRANE_PRESSURE, row[CRANE]), (BLOCK_PRESSURE, terminal.cranes + row[BLOCK])):
        cost += weights[weight] * reach * reach / (reach + latest - draft.projected[owner] + 1.0)
    return float(cost + weights[LIFT] * row[TROLLEY])
