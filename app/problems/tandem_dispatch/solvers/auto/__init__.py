"""Our best for tandem dispatch: annealing with priced lateness, and CP-SAT for small instances.

Every thread starts with a greedy rule that serves a few cranes at a time, and then anneals the best
dispatch several times over. A small instance is first annealed briefly, and then given to CP-SAT on one
thread, which can prove it optimal. On a larger one, the last thread spends some time on the lower bound
instead. `AutoTuning` says how the budget is split.
"""

from functools import partial
from typing import NamedTuple

from app.engine.problem import NoParameters
from app.engine.search import Search, ThreadSlot, warm_up_search
from app.problems.tandem_dispatch.arrays import Dispatch, TandemArrays
from app.problems.tandem_dispatch.bounds.priced import priced_bounds
from app.problems.tandem_dispatch.bounds.skews import skews
from app.problems.tandem_dispatch.solvers.auto.anneal import anneal
from app.problems.tandem_dispatch.solvers.auto.exact import solve_exactly
from app.problems.tandem_dispatch.solvers.auto.few_cranes import try_few_cranes
from app.problems.tandem_dispatch.solvers.dispatch_rule import by_strategy


class AutoTuning(NamedTuple):
    """A share is of the budget that is left when its phase begins. A heat of 1 is annealing's hottest."""

    small_boxes: int = 40
    """Up to this many boxes, an instance is small enough for CP-SAT."""
    small_anneal_share: float = 0.1
    """For the annealing that gives CP-SAT a dispatch to beat."""
    small_bound_share: float = 0.05
    """For the priced bound of a small instance, which may make CP-SAT needless."""
    exact_share: float = 0.9
    """For CP-SAT, on the first thread."""
    bound_share: float = 0.1
    """For the priced bound of any other instance, on the last thread."""

    greedy_trials: int = 100
    """The most dispatches that the greedy rule builds."""
    greedy_share: float = 0.02
    """For the greedy rule."""
    huge_boxes: int = 5000
    """Above this many boxes, an instance is huge."""
    huge_greedy_share: float = 0.2
    """For the greedy rule on a huge instance, where each of its dispatches takes long."""

    quick_share: float = 0.06
    """For one short annealing run, so that a good plan comes early."""
    quick_heat: float = 0.8
    """Where that run starts."""
    large_boxes: int = 500
    """Above this many boxes, an instance is large."""
    large_quick_heat: float = 0.4
    """Where that run starts on a large instance, which needs longer to cool."""

    boxes_over_all_runs: int = 1800
    """Divided by the boxes, the number of main runs. Each fixes the cranes' order early, so several help."""
    most_runs: int = 12
    """However few the boxes."""
    full_heat_boxes: int = 2000
    """With more boxes the main runs start cooler, since they could not cool again in time."""
    heat_exponent: float = 0.4
    """How fast their heat then falls with the number of boxes."""
    second_run_heat: float = 0.8
    """Every second main run has its heat multiplied by this."""


TUNING = AutoTuning()


def improve(arrays: TandemArrays, _: NoParameters, search: Search[Dispatch]) -> None:
    boxes = len(arrays.lift_of)
    if boxes <= TUNING.small_boxes:
        with search.phase(TUNING.small_anneal_share, iterations=boxes**2) as first_run:
            anneal(arrays, 1, first_run)
        _raise_bound(arrays, TUNING.small_bound_share, search)
    search.on_each_thread(partial(_on_one_thread, arrays))


def _on_one_thread(arrays: TandemArrays, search: Search[Dispatch], thread: ThreadSlot) -> None:
    boxes = len(arrays.lift_of)
    small, large, huge = boxes <= TUNING.small_boxes, boxes > TUNING.large_boxes, boxes > TUNING.huge_boxes
    if small and thread.number == 0:
        with search.phase(TUNING.exact_share) as exact:
            solve_exactly(arrays, exact)
    greedy_share = TUNING.huge_greedy_share if huge else TUNING.greedy_share
    with search.phase(greedy_share, iterations=TUNING.greedy_trials) as greedy:
        try_few_cranes(arrays, greedy)
    with search.phase(TUNING.quick_share) as quick:
        anneal(arrays, TUNING.large_quick_heat if large else TUNING.quick_heat, quick)
    if not small and thread.number == thread.of - 1:
        _raise_bound(arrays, TUNING.bound_share, search)
    _main_runs(arrays, search, thread)


def _main_runs(arrays: TandemArrays, search: Search[Dispatch], thread: ThreadSlot) -> None:
    boxes = len(arrays.lift_of)
    runs = min(TUNING.most_runs, max(1, TUNING.boxes_over_all_runs // boxes))
    heat = min(1.0, (TUNING.full_heat_boxes / boxes) ** TUNING.heat_exponent)
    for number, run in enumerate(search.runs(runs), start=thread.number):
        anneal(arrays, heat * TUNING.second_run_heat if number % 2 else heat, run)


def _raise_bound(arrays: TandemArrays, share: float, search: Search[Dispatch]) -> None:
    with search.phase(share) as part:
        proofs = priced_bounds(arrays, skews(arrays), search.best)
        for _, proof in zip(part.slices(), proofs, strict=False):
            search.prove(proof)


def warm_up(arrays: TandemArrays) -> None:
    anneal(arrays, 1, warm_up_search(by_strategy(arrays), 1))
    try_few_cranes(arrays, warm_up_search(by_strategy(arrays), 1))
