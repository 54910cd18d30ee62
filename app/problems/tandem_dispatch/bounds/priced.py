"""A Lagrangian bound: AGVs get a price at each cut, and each crane then finds its cheapest delays alone.

It is the dual of the time-space network's linear programme, held to the shapes of `cuts`. Time runs in
cells. Spans are rounded inwards, so the bound holds for times between cells too.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from app.documents.units import Floats, Ints, round_up
from app.engine.incumbent import Proof
from app.problems.tandem_dispatch.arrays import Dispatch, Pool
from app.problems.tandem_dispatch.bounds.work import earliest_ends, least_delays
from app.toolkit.jit import hot_step, kernel

_MOST_CELLS = 1_500_000
_EXPLANATION = "The cranes need more AGVs at once than the pool has, unless they wait this long."


class Grid(NamedTuple):
    """In cells. A span's ends in skewed time are `begin` and `end`, plus its lift's delay and a shift."""

    begin: Ints
    end: Ints
    begin_shift: Ints
    """[shape, location]"""
    end_shift: Ints
    supply: Floats
    """[shape, time]: the AGVs that are ready."""
    least_delay: Ints
    costs: Floats
    """[lift, delay]: the crane's least cost up to this lift, with at most this delay."""


def priced_bounds(pool: Pool, offsets: Ints, plan: Dispatch) -> Iterator[Proof]:
    """Ever better bounds, one for each step of the prices. Any valid plan gives the scale."""
    known, worst_delay = plan.objective, int((plan.starts - pool.earliest).max() * 1.3)
    reach = int(np.ptp(offsets) + (pool.lead + pool.trail).max())
    horizon = int(pool.earliest.max()) + worst_delay + 2 * reach
    cells = max(len(pool.crane_of) * worst_delay, 8 * (len(offsets) + offsets.shape[1]) * horizon)
    # Finer cells than these only slow the prices down.
    fine_enough = (pool.lead + pool.trail).mean() / 80 - pool.grain
    cell = round_up(max(cells / _MOST_CELLS, fine_enough, 1), pool.grain)
    grid = _make_grid(pool, offsets, cell, worst_delay // cell + 2)
    prices, direction = np.zeros((2, *grid.supply.shape))
    best, pace, stalled = 0.0, 1.0, 0
    while pace > 0.01:
        value, shortfall, delays = _evaluate(pool, grid, prices, cell, known, best)
        stalled += 1
        if value > best:
            best, stalled = value, 0
        if stalled == 15:
            pace, stalled = pace * 0.6, 0
        yield Proof("fleet_prices", round_up(best - 0.001 - 1e-9 * best, pool.grain), _EXPLANATION)
        excess = _demand(pool, grid, delays) - grid.supply
        direction = 0.8 * direction + 0.2 * excess
        direction[(prices == 0) & (direction < 0)] = 0
        if not direction.any():
            return
        if pool.by_makespan:
            step = 0.1 * (prices.max() or 1) / abs(direction).max()
        else:
            step = 0.3 * shortfall / max((excess.clip(0) ** 2).sum(), (direction**2).sum())
        prices = np.maximum(prices + pace * step * direction, 0)


def _make_grid(pool: Pool, offsets: Ints, cell: int, width: int) -> Grid:
    earliest = pool.earliest[pool.lift_of]
    begin, end = -((pool.lead - earliest - cell + pool.grain) // cell), (earliest + pool.trail) // cell
    begin_shift, end_shift = -(-offsets // cell), offsets // cell
    zero = min(begin.min(), end.min())
    shift_zero = end_shift.min()
    length = max(begin.max(), end.max()) - zero + width + begin_shift.max() - shift_zero + 1
    cuts = (np.arange(length) + zero + shift_zero) * cell
    supply = [
        np.searchsorted(np.sort(row), cuts, "right") for row in offsets[:, pool.agv_location] + pool.agv_ready
    ]
    return Grid(
        begin - zero,
        end - zero,
        np.ascontiguousarray(begin_shift - shift_zero),
        np.ascontiguousarray(end_shift - shift_zero),
        np.array(supply, float),
        np.minimum(least_delays(pool) // cell, width - 1),
        np.empty((len(pool.crane_of), width)),
    )


def _evaluate(
    pool: Pool, grid: Grid, prices: Floats, cell: int, known: int, best: float
) -> tuple[float, float, Ints]:
    """The bound at these prices, how far it is from `known`, and each lift's delay."""
    _fill_costs(pool, grid, np.cumsum(prices[:, ::-1], axis=1)[:, ::-1].copy())
    ends, width = grid.costs[pool.first_lift[1:] - 1], grid.costs.shape[1]
    income = (prices * grid.supply).sum()
    if not pool.by_makespan:
        totals = ends + cell * np.arange(width)
        value = float(totals.min(axis=1).sum() - income)
        return value, known - max(value, best), _trace(pool, grid.costs, totals.argmin(axis=1))
    # No plan ends by a deadline at which the cranes would pay more than all AGVs earn.
    unhindered = earliest_ends(pool) + pool.handling
    deadlines = unhindered.max() + cell * np.arange(width)
    allowed = np.minimum((deadlines - unhindered[:, None]) // cell, width - 1)
    missed = np.take_along_axis(ends, allowed, axis=1).sum(axis=0) > income * (1 + 1e-9) + 1e-9
    value = float(deadlines[missed].max() + pool.grain) if missed.any() else 0.0
    aim = min(int(np.searchsorted(deadlines, max(value, best) + 0.05 * (known - best))), width - 1)
    return value, 0.0, _trace(pool, grid.costs, np.maximum(allowed[:, aim], grid.least_delay))


@kernel
def _fill_costs(pool: Pool, grid: Grid, to_come: Floats) -> None:
    """`to_come[shape, time]` is the sum of the prices from then on."""
    length, width = to_come.shape[1] - grid.begin_shift.max(), grid.costs.shape[1]
    worth = np.zeros((2, len(pool.travel), length))
    for shape in range(len(to_come)):
        for location in range(len(pool.travel)):
            _add(worth[0, location], to_come[shape, grid.begin_shift[shape, location] :], 1.0)
            _add(worth[1, location], to_come[shape, grid.end_shift[shape, location] :], 1.0)
    for lift in range(len(pool.crane_of)):
        costs, crane = grid.costs[lift], pool.crane_of[lift]
        first = lift == pool.first_lift[crane]
        for delay in range(width):
            costs[delay] = (
                (np.inf if delay < grid.least_delay[crane] else 0.0) if first else grid.costs[lift - 1, delay]
            )
        # The last cell stands for every longer delay too, so its lifts are free.
        for box in range(pool.first_box[lift], pool.first_box[lift + 1]):
            _add(costs[:-1], worth[0, pool.origin[box], grid.begin[box] :], 1.0)
            _add(costs[:-1], worth[1, pool.destination[box], grid.end[box] :], -1.0)
        least = np.inf
        for delay in range(width):
            costs[delay] = least = costs[delay] if costs[delay] < least else least


@hot_step
def _add(target: Floats, source: Floats, sign: float) -> None:
    for place in range(len(target)):
        target[place] += sign * source[place]


@kernel
def _trace(pool: Pool, costs: Floats, last_delays: Ints) -> Ints:
    delays = np.full(len(costs), 0)
    for crane in range(len(last_delays)):
        delay = last_delays[crane]
        for lift in range(pool.first_lift[crane + 1] - 1, pool.first_lift[crane] - 1, -1):
            while delay and costs[lift, delay - 1] == costs[lift, delay]:
                delay -= 1
            delays[lift] = delay
    return delays


def _demand(pool: Pool, grid: Grid, delays: Ints) -> Floats:
    boxes = np.flatnonzero(delays[pool.lift_of] < grid.costs.shape[1] - 1)
    late, rows = delays[pool.lift_of[boxes]], grid.supply.shape[1] * np.arange(len(grid.supply))[:, None]
    begins = rows + grid.begin[boxes] + late + grid.begin_shift[:, pool.origin[boxes]]
    ends = rows + grid.end[boxes] + late + grid.end_shift[:, pool.destination[boxes]]
    changes = np.bincount(begins.ravel(), minlength=grid.supply.size) - np.bincount(
        ends.ravel(), minlength=grid.supply.size
    )
    return np.cumsum(changes.reshape(grid.supply.shape), axis=1).astype(float)
