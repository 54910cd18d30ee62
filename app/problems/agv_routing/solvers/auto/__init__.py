"""Our best for routing: a tuned dispatcher, annealing on routed plans, and CP-SAT without traffic."""

from functools import partial

import numpy as np

from app.engine.problem import NoParameters
from app.engine.search import Search, ThreadSlot, warm_up_search
from app.problems.agv_routing.arrays import Routing, Terminal
from app.problems.agv_routing.builder.draft import new_draft
from app.problems.agv_routing.solvers.auto.anneal import anneal
from app.problems.agv_routing.solvers.auto.exact import solve_free_flow
from app.problems.agv_routing.solvers.auto.tuning import redo_ever_later, tune
from app.problems.agv_routing.solvers.rules import greedy

_SMALL, _OPEN_BOXES = 40, 130


def improve(terminal: Terminal, _: NoParameters, search: Search[Routing]) -> None:
    if len(terminal.boxes) <= _SMALL:
        draft = new_draft(terminal)
        with search.phase(0.03, iterations=1000) as opening:
            tune(terminal, draft, opening)
        with search.phase(0.03, iterations=1000) as opening:
            anneal(terminal, draft, _SMALL, 1, opening)
    search.on_each_thread(partial(_portfolio, terminal))


def _portfolio(terminal: Terminal, search: Search[Routing], thread: ThreadSlot) -> None:
    count, draft = len(terminal.boxes), new_draft(terminal)
    if count <= _SMALL and thread.number == 0:
        with search.phase(0.9 if thread.of > 1 else 0.6) as exact:
            solve_free_flow(terminal, exact)
    # The longer the list, the less annealing can do for it.
    with search.phase(float(np.clip(count / 600, 0.1, 0.55))) as tuning:
        taste = tune(terminal, draft, tuning)
    with search.phase(float(np.clip(count / 400, 0.1, 0.85))) as redoing:
        redo_ever_later(terminal, draft, taste, redoing)
    for run in search.runs(max(2, min(8, 200 // count))):
        heat = float(search.rng.uniform(0.5, 1.5)) * min(1, (20 / min(count, _OPEN_BOXES)) ** 0.7)
        anneal(terminal, draft, _OPEN_BOXES, heat, run)


def warm_up(terminal: Terminal) -> None:
    anneal(terminal, new_draft(terminal), 1, 1, warm_up_search(greedy(terminal), 1))
