"""Our best for routing: a dispatcher fitted to the instance, annealing, and CP-SAT without traffic.

Every thread first fits the dispatcher's weights to the instance. It then keeps ever more of the best plan,
and lets the dispatcher try other endings. Last it anneals the order and the AGVs of the final boxes, in
several runs. A small instance is also solved without traffic by CP-SAT on one thread, which gives a bound
and often the best plan. `AutoTuning` says how the budget is split.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from app.engine.problem import NoParameters
from app.engine.search import Search, ThreadSlot, warm_up_search
from app.problems.agv_routing.arrays import Routing, RoutingArrays
from app.problems.agv_routing.builder.draft import Draft, new_draft
from app.problems.agv_routing.solvers.auto.anneal import anneal
from app.problems.agv_routing.solvers.auto.endings import try_other_endings
from app.problems.agv_routing.solvers.auto.exact import solve_free_flow
from app.problems.agv_routing.solvers.auto.weights import fit_weights
from app.problems.agv_routing.solvers.rules import greedy


class AutoTuning(NamedTuple):
    """A share is of the budget that is left when its phase begins."""

    small_boxes: int = 40
    """Up to this many boxes, an instance is small enough for CP-SAT."""
    first_plan_share: float = 0.03
    """For each of the fitting and the annealing that give CP-SAT a plan to beat."""
    first_plan_iterations: int = 1000
    """The most for each of those two."""
    exact_share: float = 0.9
    """For CP-SAT on the first thread, while the others search."""
    exact_share_alone: float = 0.6
    """For CP-SAT when there is no other thread."""

    fitting_boxes: int = 600
    """The boxes divided by this are the fitting's share: the longer the list, the less annealing can do."""
    fitting_shares: tuple[float, float] = (0.1, 0.55)
    """The least and the most of that share."""
    endings_boxes: int = 400
    """The boxes divided by this are the share for other endings."""
    endings_shares: tuple[float, float] = (0.1, 0.85)
    """The least and the most of that share."""

    open_boxes: int = 130
    """Annealing moves only this many of the last boxes."""
    boxes_over_all_runs: int = 200
    """Divided by the boxes, the number of annealing runs."""
    least_runs: int = 2
    """However many the boxes."""
    most_runs: int = 8
    """However few."""
    heats: tuple[float, float] = (0.5, 1.5)
    """Each run's temperatures are multiplied by a number drawn from this range."""
    full_heat_boxes: int = 20
    """With more open boxes the runs are cooler, since each box then gets fewer trials."""
    heat_exponent: float = 0.7
    """How fast their heat then falls with the number of open boxes."""


TUNING = AutoTuning()


def improve(arrays: RoutingArrays, _: NoParameters, search: Search[Routing]) -> None:
    if len(arrays.boxes) <= TUNING.small_boxes:
        draft = new_draft(arrays)
        with search.phase(TUNING.first_plan_share, TUNING.first_plan_iterations) as fitting:
            fit_weights(arrays, draft, fitting)
        with search.phase(TUNING.first_plan_share, TUNING.first_plan_iterations) as first_run:
            anneal(arrays, draft, TUNING.small_boxes, 1, first_run)
    search.on_each_thread(partial(_on_one_thread, arrays))


def _on_one_thread(arrays: RoutingArrays, search: Search[Routing], thread: ThreadSlot) -> None:
    boxes, draft = len(arrays.boxes), new_draft(arrays)
    if boxes <= TUNING.small_boxes and thread.number == 0:
        with search.phase(TUNING.exact_share if thread.of > 1 else TUNING.exact_share_alone) as exact:
            solve_free_flow(arrays, exact)
    with search.phase(float(np.clip(boxes / TUNING.fitting_boxes, *TUNING.fitting_shares))) as fitting:
        scoring = fit_weights(arrays, draft, fitting)
    with search.phase(float(np.clip(boxes / TUNING.endings_boxes, *TUNING.endings_shares))) as endings:
        try_other_endings(arrays, draft, scoring, endings)
    _annealing_runs(arrays, draft, search)


def _annealing_runs(arrays: RoutingArrays, draft: Draft, search: Search[Routing]) -> None:
    boxes = len(arrays.boxes)
    runs = min(max(TUNING.boxes_over_all_runs // boxes, TUNING.least_runs), TUNING.most_runs)
    heat = min(1, (TUNING.full_heat_boxes / min(boxes, TUNING.open_boxes)) ** TUNING.heat_exponent)
    for run in search.runs(runs):
        anneal(arrays, draft, TUNING.open_boxes, float(search.rng.uniform(*TUNING.heats)) * heat, run)


def warm_up(arrays: RoutingArrays) -> None:
    anneal(arrays, new_draft(arrays), 1, 1, warm_up_search(greedy(arrays), 1))
