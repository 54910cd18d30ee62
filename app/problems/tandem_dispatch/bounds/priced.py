"""A Lagrangian bound: AGVs get a price at each moment, and each crane then finds its cheapest delays alone.

The cranes depend on each other only through the AGVs, so we drop the limit on AGVs and charge for their
use instead. In a valid plan the charges never exceed the price of the whole fleet. So the cranes' least
costs, less that price, are a lower bound at any prices. This is the dual of the time-space network's linear
programme, with prices only for the moments of each skewed time in `skews`.

At the best prices a crane is still a blend of several schedules, which no plan can be. So the lift whose
delay varies most is then made early in one branch and late in another, each with prices of its own.
"""

from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

import numpy as np

from app.documents.units import Ints, round_up
from app.engine.incumbent import Proof
from app.problems.tandem_dispatch.arrays import Dispatch, TandemArrays, trip_times
from app.problems.tandem_dispatch.bounds.ascent import Ascent, Climb, ascend, new_ascent
from app.problems.tandem_dispatch.bounds.grid import Grid, Windows, affordable_cell, new_grid, widest_windows
from app.problems.tandem_dispatch.bounds.skews import with_fitted_skews

_EXPLANATION = "The cranes need more AGVs at once than the pool has, unless they wait this long."


class PricedTuning(NamedTuple):
    quick_steps: int = 60
    """The steps taken for every solver. `auto` takes more."""
    quick_cells_per_lift: int = 1000
    """Those work on at most this many cells for each lift."""
    most_cells: int = 1_500_000
    """Cells are made long enough that a step works on about this many."""
    most_cells_per_lift: int = 8000
    """And on no more than this many for each lift."""
    cells_per_trip: int = 80
    """Finer cells than this many to a mean trip only slow the prices down."""
    delay_margin: float = 1.3
    """The grid holds delays of up to this times the longest in the known plan."""

    steps_before_fitting: int = 150
    """After these, further skews are fitted to the cranes' mean delays, and the prices start again."""
    shortest_step: float = 0.01
    """The steps end when they are down to this share of their first length."""
    cells_a_round: int = 1_000_000
    """The clock is read after steps on about this many cells."""

    branch_steps: int = 80
    """For each branch, from the prices of the one that it came from."""
    branch_step_length: float = 0.3
    """As a share of the first length."""
    most_branch_prices: int = 8_000_000
    """Branching ends when the open branches hold this many prices."""


TUNING = PricedTuning()


def quick_priced_bound(arrays: TandemArrays, offsets: Ints, known: Dispatch) -> Proof:
    """Any valid dispatch gives the scale."""
    grid = _grid_for(arrays, offsets, known, TUNING.quick_cells_per_lift)
    ascent = new_ascent(grid, widest_windows(arrays, grid))
    return _proof(arrays, ascend(arrays, grid, ascent, Climb(), known.objective, TUNING.quick_steps).bound)


def priced_bounds(arrays: TandemArrays, offsets: Ints, known: Dispatch) -> Iterator[Proof]:
    """Bounds for as long as they are wanted, about one a millisecond."""
    for may_fit in (True, False):
        grid = _grid_for(arrays, offsets, known, TUNING.most_cells_per_lift)
        ascent, climb, taken = new_ascent(grid, widest_windows(arrays, grid)), Climb(), 0
        steps = _steps_a_round(grid)
        while climb.length > TUNING.shortest_step:
            climb, taken = ascend(arrays, grid, ascent, climb, known.objective, steps), taken + steps
            yield _proof(arrays, climb.bound)
            if may_fit and taken - steps < TUNING.steps_before_fitting <= taken:
                more = with_fitted_skews(arrays, offsets, arrays.earliest + grid.cell * ascent.mean_delay)
                if len(more) > len(offsets):
                    offsets = more
                    break
        else:
            break
    yield from _branched(arrays, grid, ascent, climb.bound, known.objective)


def _branched(arrays: TandemArrays, grid: Grid, root: Ascent, bound: float, known: int) -> Iterator[Proof]:
    """Each time it splits the branch with the lowest bound, which is then a bound for all."""
    numbers, steps = count(), _steps_a_round(grid)
    branches = [(bound, next(numbers), root)]
    while bound < known and len(branches) * grid.supply.size < TUNING.most_branch_prices:
        _, _, ascent = heappop(branches)
        halves = _halves(arrays, ascent)
        if not halves:
            return
        for windows in halves:
            half = Ascent(windows, *(part.copy() for part in ascent[1:]))
            climb = Climb(bound, TUNING.branch_step_length)
            for _ in range(TUNING.branch_steps // steps):
                climb = ascend(arrays, grid, half, climb, known, steps)
                yield _proof(arrays, bound)
            heappush(branches, (climb.bound, -next(numbers), half))
        bound = min(branches[0][0], known)
    yield _proof(arrays, bound)


def _halves(arrays: TandemArrays, ascent: Ascent) -> list[Windows]:
    """There are none if every delay is settled."""
    least, most = ascent.windows
    variances = np.where(least < most, ascent.mean_square - ascent.mean_delay**2, -np.inf)
    lift = int(variances.argmax())
    if least[lift] == most[lift]:
        return []
    cut = int(np.clip(ascent.mean_delay[lift], least[lift], most[lift] - 1))
    on_crane, lifts = arrays.crane_of == arrays.crane_of[lift], np.arange(len(least))
    early = np.where(on_crane & (lifts <= lift), np.minimum(most, cut), most)
    late = np.where(on_crane & (lifts >= lift), np.maximum(least, cut + 1), least)
    return [Windows(least, early), Windows(late, most)]


def _grid_for(arrays: TandemArrays, offsets: Ints, known: Dispatch, cells_per_lift: int) -> Grid:
    longest_delay = int((known.starts - arrays.earliest).max() * TUNING.delay_margin)
    most_cells = min(TUNING.most_cells, cells_per_lift * len(arrays.crane_of))
    fine_enough = trip_times(arrays).mean() / TUNING.cells_per_trip - arrays.grain
    cell = max(affordable_cell(arrays, offsets, longest_delay, most_cells), fine_enough)
    return new_grid(arrays, offsets, cell, longest_delay, inwards=True)


def _steps_a_round(grid: Grid) -> int:
    cells = grid.charges.size + grid.supply.size + grid.at_begin.size
    return int(np.clip(TUNING.cells_a_round // cells, 1, TUNING.branch_steps))


def _proof(arrays: TandemArrays, bound: float) -> Proof:
    return Proof("fleet_prices", round_up(bound, arrays.grain), _EXPLANATION)
