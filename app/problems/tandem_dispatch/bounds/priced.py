"""A Lagrangian bound: AGVs get a price at each moment, and each crane then finds its cheapest delays alone.

The cranes depend on each other only through the AGVs, so we drop the limit on AGVs and charge for their
use instead. In a valid plan the charges never exceed the price of the whole fleet. So the cranes' least
costs, less that price, are a lower bound at any prices. Each step raises the prices where the cranes use
more AGVs than there are, and lowers them elsewhere (the subgradient method). This is the dual of the
time-space network's linear programme, with prices only for the moments of each skewed time in `skews`.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from app.documents.units import Floats, Ints, round_up
from app.engine.incumbent import Proof
from app.problems.tandem_dispatch.arrays import Dispatch, TandemArrays, trip_times
from app.problems.tandem_dispatch.bounds.grid import (
    Grid,
    agvs_in_use,
    cheapest_delays,
    new_grid,
    price_cranes,
)
from app.problems.tandem_dispatch.bounds.work import earliest_ends

_EXPLANATION = "The cranes need more AGVs at once than the pool has, unless they wait this long."
# Floating-point error must never lift a bound above the optimum.
_ABSOLUTE_ERROR, _RELATIVE_ERROR = 0.001, 1e-9


class PricedTuning(NamedTuple):
    quick_steps: int = 60
    """The steps taken for every solver. `auto` takes more."""
    delay_margin: float = 1.3
    """The grid holds delays of up to this times the longest in the known plan."""
    most_cells: int = 1_500_000
    """Cells are made long enough that a step works on about this many."""
    time_cell_cost: int = 8
    """Towards that limit, a cell of time counts as this many cells of a lift's delay."""
    cells_per_trip: int = 80
    """Finer cells than this many to a mean trip only slow the prices down."""

    patience: int = 15
    """After this many steps without a better bound, the steps get shorter."""
    shortening: float = 0.6
    """What their length is then multiplied by."""
    shortest_step: float = 0.01
    """It ends when they are down to this share of their first length."""
    old_direction_weight: float = 0.8
    """How much of the last step's direction is kept, so that the prices do not swing to and fro."""
    new_direction_weight: float = 0.2
    """How much the present excess of AGVs adds to it."""
    idle_step: float = 0.3
    """Under `crane_idle`, a step aims to close this share of the gap to the known plan."""
    makespan_step: float = 0.1
    """Under `makespan`, a step changes no price by more than this share of the highest."""
    deadline_advance: float = 0.05
    """Under `makespan`, the next deadline to rule out lies this share of the gap above the bound."""


TUNING = PricedTuning()


def priced_bounds(arrays: TandemArrays, offsets: Ints, known: Dispatch) -> Iterator[Proof]:
    """Ever better bounds, one for each step of the prices. Any valid dispatch gives the scale."""
    grid = _grid_for(arrays, offsets, known)
    prices, direction = np.zeros((2, *grid.supply.shape))
    best, step_length, stalled = 0.0, 1.0, 0
    while step_length > TUNING.shortest_step:
        if arrays.by_makespan:
            value, delays = _makespan_bound(arrays, grid, prices, best, known.objective)
        else:
            value, delays = _idle_bound(arrays, grid, prices)
        stalled += 1
        if value > best:
            best, stalled = value, 0
        if stalled == TUNING.patience:
            step_length, stalled = step_length * TUNING.shortening, 0
        proved = round_up(best - _ABSOLUTE_ERROR - _RELATIVE_ERROR * best, arrays.grain)
        yield Proof("fleet_prices", proved, _EXPLANATION)

        excess = agvs_in_use(arrays, grid, delays) - grid.supply
        direction = TUNING.old_direction_weight * direction + TUNING.new_direction_weight * excess
        direction[(prices == 0) & (direction < 0)] = 0
        if not direction.any():
            return
        step = _full_step(arrays, prices, direction, excess, known.objective - best)
        prices = np.maximum(prices + step_length * step * direction, 0)


def _grid_for(arrays: TandemArrays, offsets: Ints, known: Dispatch) -> Grid:
    skew_count, locations = offsets.shape
    longest_delay = int((known.starts - arrays.earliest).max() * TUNING.delay_margin)
    longest_span = int(np.ptp(offsets) + trip_times(arrays).max())
    horizon = int(arrays.earliest.max()) + longest_delay + 2 * longest_span
    delay_work = len(arrays.crane_of) * longest_delay
    time_work = TUNING.time_cell_cost * (skew_count + locations) * horizon
    work = max(delay_work, time_work)
    fine_enough = trip_times(arrays).mean() / TUNING.cells_per_trip - arrays.grain
    cell = round_up(max(work / TUNING.most_cells, fine_enough, 1), arrays.grain)
    return new_grid(arrays, offsets, cell, longest_delay)


def _idle_bound(arrays: TandemArrays, grid: Grid, prices: Floats) -> tuple[float, Ints]:
    """The bound at these prices, and the delay of each lift that gives it."""
    charges, fleet_price = price_cranes(arrays, grid, prices)
    idle = grid.cell * np.arange(grid.delay_cells)
    costs = charges + idle
    value = float(costs.min(axis=1).sum() - fleet_price)
    return value, cheapest_delays(arrays, grid.charges, costs.argmin(axis=1))


def _makespan_bound(
    arrays: TandemArrays, grid: Grid, prices: Floats, best: float, known: int
) -> tuple[float, Ints]:
    """No plan ends by a deadline at which the cranes would be charged more than the fleet's price.

    Also returns the lifts' cheapest delays for a slightly later deadline, which the next prices aim at.
    """
    charges, fleet_price = price_cranes(arrays, grid, prices)
    last_cell = grid.delay_cells - 1
    undelayed_ends = earliest_ends(arrays) + arrays.handling
    deadlines = undelayed_ends.max() + grid.cell * np.arange(grid.delay_cells)
    allowed_delays = np.minimum((deadlines - undelayed_ends[:, None]) // grid.cell, last_cell)
    charged = np.take_along_axis(charges, allowed_delays, axis=1).sum(axis=0)
    ruled_out = deadlines[charged > fleet_price * (1 + _RELATIVE_ERROR) + _RELATIVE_ERROR]
    value = float(ruled_out.max() + arrays.grain) if len(ruled_out) else 0.0

    next_deadline = max(value, best) + TUNING.deadline_advance * (known - best)
    aim = min(int(np.searchsorted(deadlines, next_deadline)), last_cell)
    return value, cheapest_delays(arrays, grid.charges, np.maximum(allowed_delays[:, aim], grid.least_delay))


def _full_step(arrays: TandemArrays, prices: Floats, direction: Floats, excess: Floats, gap: float) -> float:
    if arrays.by_makespan:
        # Only the prices' proportions decide whether a deadline is ruled out.
        return float(TUNING.makespan_step * (prices.max() or 1) / abs(direction).max())
    return float(TUNING.idle_step * gap / max((excess.clip(0) ** 2).sum(), (direction**2).sum()))
