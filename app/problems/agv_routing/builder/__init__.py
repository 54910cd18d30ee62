"""Builds valid plans box by box: machines with gap filling, and AGVs on conflict-free routes."""

import numpy as np

from app.documents.units import Ints
from app.engine.search import Search
from app.problems.agv_routing.arrays import Routing, Terminal
from app.problems.agv_routing.builder.choosing import Taste, best_agv, choose
from app.problems.agv_routing.builder.draft import MAKESPAN, Draft, finished
from app.problems.agv_routing.builder.handling import pick_up
from app.problems.agv_routing.builder.placing import place, take_back_to
from app.toolkit.jit import kernel, long_step
from app.toolkit.precedence import legal_order

ANY = -1
BOXES_AN_ITERATION = 20
_BOXES_A_SLICE = 1000
NO_WISHES = np.zeros(0, np.int64)


@long_step
def rebuild(
    terminal: Terminal,
    draft: Draft,
    taste: Taste,
    keep: int,
    until: int,
    order: Ints,
    agvs: Ints,
    rng: np.random.Generator,
) -> int:
    """Keep the first boxes and place more, until there are this many. Returns the makespan so far.

    `order` gives each turn's box, and `agvs` each box's AGV or ANY. Past its end, the taste chooses.
    """
    take_back_to(terminal, draft, keep)
    for turn in range(keep, until):
        box = order[turn] if turn < len(order) else choose(terminal, draft, taste, rng)
        box_ready, _ = pick_up(terminal, draft, box, 0)
        agv = agvs[box] if turn < len(order) else ANY
        if agv == ANY:
            agv, _ = best_agv(terminal, draft, taste, box, box_ready)
        place(terminal, draft, box, agv, box_ready)
    return int(draft.journal[until, MAKESPAN])


@kernel
def build(
    terminal: Terminal,
    draft: Draft,
    taste: Taste,
    keep: int,
    until: int,
    order: Ints,
    agvs: Ints,
    rng: np.random.Generator,
) -> int:
    """`rebuild`, for Python."""
    return rebuild(terminal, draft, taste, keep, until, order, agvs, rng)


def complete(
    terminal: Terminal, draft: Draft, taste: Taste, keep: int, search: Search[Routing]
) -> int | None:
    """Let the taste place all the other boxes, and offer the plan. None if the search stops first."""
    count, makespan = len(terminal.boxes), 0
    for placed in range(keep, count, _BOXES_A_SLICE):
        if search.stopped():
            return None
        until = min(count, placed + _BOXES_A_SLICE)
        makespan = build(terminal, draft, taste, placed, until, NO_WISHES, NO_WISHES, search.rng)
        search.iterations += 1 + (until - placed) // BOXES_AN_ITERATION
    if makespan < search.best.objective:
        search.offer(finished(draft))
    return makespan


def replay(terminal: Terminal, draft: Draft, wished_order: Ints, agvs: Ints) -> Routing:
    order = legal_order(terminal.after, wished_order)
    build(terminal, draft, Taste(), 0, len(order), order, agvs, np.random.default_rng(0))
    return finished(draft)
