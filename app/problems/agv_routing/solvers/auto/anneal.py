"""Simulated annealing on the order in which boxes are placed, and on their AGVs.

Those two choices decide a plan, since the builder finds the earliest times and routes for them. A trial
changes them a little, takes the draft back to the first turn that differs, and places the rest again. So
every trial is a valid plan, and traffic counts. That is slow for an early change in a long list, so only
the last boxes are open to change. Most trials leave the makespan as it is, so the cost also counts the
other boxes that end late, and when the AGVs are done.
"""

from typing import NamedTuple

import numpy as np

from app.documents.units import Ints
from app.engine.search import Search
from app.problems.agv_routing.arrays import BACK, STEPS, TROLLEY, Routing, RoutingArrays
from app.problems.agv_routing.builder import BOXES_AN_ITERATION, rebuild, replay
from app.problems.agv_routing.builder.draft import MAKESPAN, Draft
from app.problems.agv_routing.builder.scoring import Scoring
from app.problems.agv_routing.solvers.auto.moves import NO_MOVE, Choices, random_move
from app.toolkit.jit import hot_step, kernel, long_step
from app.toolkit.kernel_tools import allowance, cooled, copy_into


class AnnealTuning(NamedTuple):
    first_temperature: float = 0.03
    """At a heat of 1, as a share of the mean time of a box's five steps."""
    last_temperature: float = 0.004
    """The same at the end of a run."""
    late_window: float = 0.08
    """A box counts as late if it ends within about this share of the open boxes' part of the makespan."""
    late_boxes_weight: float = 0.7
    """In the cost, where the makespan weighs 1."""
    agvs_done_weight: float = 0.3
    """Of the mean time at which the AGVs are done."""
    replays_per_choice: int = 3
    """Placing this many boxes again counts as the work of one box that the dispatcher chooses."""
    slice_iterations: int = 100
    """The temperature falls, and the clock is read, after this many iterations."""


TUNING = AnnealTuning()


class AnnealState(NamedTuple):
    present: Choices
    trial: Choices
    best: Choices
    first_open: int
    """Boxes placed before this turn stay."""
    turn_of: Ints
    """Room for each box's turn, for testing `after`."""


def anneal(
    arrays: RoutingArrays, draft: Draft, open_boxes: int, heat: float, search: Search[Routing]
) -> None:
    """One run from the best plan so far. `heat` scales the temperatures."""
    start = search.best
    present, trial, best = (Choices(start.order.copy(), start.agvs.copy()) for _ in range(3))
    first_open = max(0, len(arrays.boxes) - open_boxes)
    state = AnnealState(present, trial, best, first_open, np.empty_like(start.order))
    draft.held_until[:] = start.held_until
    replay(arrays, draft, start.order, start.agvs)
    least, box_time = start.objective, arrays.boxes[:, :STEPS].sum(axis=1).mean()
    hot, cold = TUNING.first_temperature * heat, TUNING.last_temperature * heat
    for iterations, progress in search.slices(TUNING.slice_iterations):
        temperature, work = box_time * cooled(hot, cold, progress), iterations * BOXES_AN_ITERATION
        found = _run(arrays, draft, Scoring(), state, least, temperature, work, search.rng)
        if found < least:
            least = found
            search.offer(replay(arrays, draft, best.order, best.agvs))


@kernel
def _run(
    arrays: RoutingArrays,
    draft: Draft,
    scoring: Scoring,
    state: AnnealState,
    least: int,
    temperature: float,
    work: int,
    rng: np.random.Generator,
) -> int:
    """Returns the least makespan so far, whose choices are in `state.best`."""
    count, present, trial = len(arrays.boxes), state.present, state.trial
    rebuild(arrays, draft, scoring, state.first_open, count, present.order, present.agvs, rng)
    cost = _cost(arrays, draft, state)
    # After a refused trial, the draft holds the present choices only up to this turn.
    same_until = count
    while work > 0:
        work -= 1
        _copy(trial, present.order, present.agvs)
        first_changed = random_move(arrays, trial, state.first_open, state.turn_of, rng)
        if first_changed == NO_MOVE:
            continue
        keep = min(first_changed, same_until)
        makespan = rebuild(arrays, draft, scoring, keep, count, trial.order, trial.agvs, rng)
        work -= (count - keep) // TUNING.replays_per_choice
        trial_cost, same_until = _cost(arrays, draft, state), first_changed
        # The AGVs are read from the draft, since a trial may leave one for the dispatcher to choose.
        if trial_cost <= cost + allowance(rng, temperature):
            cost, same_until = trial_cost, count
            _copy(present, trial.order, draft.agvs)
        if makespan < least:
            least = makespan
            _copy(state.best, trial.order, draft.agvs)
    return least


@hot_step
def _copy(target: Choices, order: Ints, agvs: Ints) -> None:
    copy_into(target.order, order)
    copy_into(target.agvs, agvs)


@long_step
def _cost(arrays: RoutingArrays, draft: Draft, state: AnnealState) -> float:
    count, makespan = len(arrays.boxes), draft.journal[-1, MAKESPAN]
    window = 1.0 + TUNING.late_window * (makespan - arrays.now) * (count - state.first_open) / count
    # A box that ends at the makespan counts as 1, and an earlier one as less.
    late_boxes = 0.0
    for turn in range(state.first_open, count):
        late_boxes += np.exp((_end_of(arrays, draft, state.trial.order[turn]) - makespan) / window)
    agvs_done = 0.0
    for free in draft.agv_free:
        agvs_done += free
    # The small term keeps the logarithm finite when all open boxes end early.
    late_cost = window * np.log(late_boxes + 1e-9) * TUNING.late_boxes_weight
    return float(makespan + late_cost + TUNING.agvs_done_weight * agvs_done / len(draft.agv_free))


@hot_step
def _end_of(arrays: RoutingArrays, draft: Draft, box: int) -> int:
    starts, lengths = draft.starts[box], arrays.boxes[box]
    return int(max(starts[TROLLEY] + lengths[TROLLEY], starts[BACK] + lengths[BACK]))
