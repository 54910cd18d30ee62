"""What each crane is charged for its AGVs at given prices, and the delays at which it is charged least.

Time runs in cells. Spans are rounded inwards, so the charges are not too high for times between cells.
"""

from typing import NamedTuple

import numpy as np

from app.documents.units import Floats, Ints
from app.problems.tandem_dispatch.arrays import TandemArrays
from app.problems.tandem_dispatch.bounds.work import least_delays
from app.toolkit.jit import hot_step, kernel


class Grid(NamedTuple):
    """In cells. A box's span in skewed time runs from `begin` to `end`, plus its delay and an offset."""

    cell: int
    """Its length in milliseconds."""
    delay_cells: int
    """How many delays a lift can have. The last stands for every longer one too."""
    begin: Ints
    end: Ints
    begin_offset: Ints
    """[skew, location], rounded up."""
    end_offset: Ints
    """The same, rounded down."""
    supply: Floats
    """[skew, time]: the AGVs that are ready."""
    least_delay: Ints
    """Of each crane."""
    charges: Floats
    """[lift, delay]: the crane's least charge up to this lift, with at most this delay."""


def new_grid(arrays: TandemArrays, offsets: Ints, cell: int, longest_delay: int) -> Grid:
    delay_cells = longest_delay // cell + 2
    earliest = arrays.earliest[arrays.lift_of]
    # A delay may lie anywhere in its cell, so a span begins as for the longest and ends as for the shortest.
    begin = _cells_up(earliest - arrays.lead + cell - arrays.grain, cell)
    end = (earliest + arrays.trail) // cell
    begin_offset, end_offset = _cells_up(offsets, cell), offsets // cell

    first_cell, least_offset = min(begin.min(), end.min()), end_offset.min()
    last_cell = max(begin.max(), end.max()) + delay_cells + begin_offset.max()
    moments = np.arange(first_cell + least_offset, last_cell + 1) * cell
    agv_ready = offsets[:, arrays.agv_location] + arrays.agv_ready
    return Grid(
        cell=cell,
        delay_cells=delay_cells,
        begin=begin - first_cell,
        end=end - first_cell,
        begin_offset=np.ascontiguousarray(begin_offset - least_offset),
        end_offset=np.ascontiguousarray(end_offset - least_offset),
        supply=np.array([np.searchsorted(np.sort(ready), moments, "right") for ready in agv_ready], float),
        least_delay=np.minimum(least_delays(arrays) // cell, delay_cells - 1),
        charges=np.empty((len(arrays.crane_of), delay_cells)),
    )


def _cells_up(times: Ints, cell: int) -> Ints:
    return -(-times // cell)


def price_cranes(arrays: TandemArrays, grid: Grid, prices: Floats) -> tuple[Floats, float]:
    """Fill `grid.charges`. Returns each crane's least charge by its last delay, and the fleet's price."""
    prices_from = np.cumsum(prices[:, ::-1], axis=1)[:, ::-1].copy()
    _fill_charges(arrays, grid, prices_from)
    last_lifts = arrays.first_lift[1:] - 1
    return grid.charges[last_lifts], (prices * grid.supply).sum()


@kernel
def _fill_charges(arrays: TandemArrays, grid: Grid, prices_from: Floats) -> None:
    """`prices_from[skew, time]` sums the prices from then on, so a span's charge is a difference of two."""
    locations, times = len(arrays.travel), prices_from.shape[1] - grid.begin_offset.max()
    from_begin, from_end = np.zeros((locations, times)), np.zeros((locations, times))
    for skew in range(len(prices_from)):
        for location in range(locations):
            _add(from_begin[location], prices_from[skew, grid.begin_offset[skew, location] :], 1.0)
            _add(from_end[location], prices_from[skew, grid.end_offset[skew, location] :], 1.0)
    for lift in range(len(arrays.crane_of)):
        _start_from_lift_before(arrays, grid, lift)
        # The last cell stands for every longer delay too, so its lifts are free.
        charged = grid.charges[lift, :-1]
        for box in range(arrays.first_box[lift], arrays.first_box[lift + 1]):
            origin, destination = arrays.origin[box], arrays.destination[box]
            _add(charged, from_begin[origin, grid.begin[box] :], 1.0)
            _add(charged, from_end[destination, grid.end[box] :], -1.0)
        _keep_running_minimum(grid.charges[lift])


@hot_step
def _start_from_lift_before(arrays: TandemArrays, grid: Grid, lift: int) -> None:
    """A crane never makes up a delay, so the lift before has at most the same one."""
    crane = arrays.crane_of[lift]
    if lift == arrays.first_lift[crane]:
        for delay in range(grid.delay_cells):
            grid.charges[lift, delay] = np.inf if delay < grid.least_delay[crane] else 0.0
    else:
        for delay in range(grid.delay_cells):
            grid.charges[lift, delay] = grid.charges[lift - 1, delay]


@hot_step
def _add(target: Floats, source: Floats, sign: float) -> None:
    for place in range(len(target)):
        target[place] += sign * source[place]


@hot_step
def _keep_running_minimum(values: Floats) -> None:
    least = np.inf
    for place in range(len(values)):
        if values[place] < least:
            least = values[place]
        values[place] = least


@kernel
def cheapest_delays(arrays: TandemArrays, charges: Floats, last_delays: Ints) -> Ints:
    """Each lift's delay, traced back from the most that its crane's last lift may have."""
    delays = np.full(len(charges), 0)
    for crane in range(len(last_delays)):
        delay = last_delays[crane]
        first, last = arrays.first_lift[crane], arrays.first_lift[crane + 1] - 1
        for lift in range(last, first - 1, -1):
            while delay and charges[lift, delay - 1] == charges[lift, delay]:
                delay -= 1
            delays[lift] = delay
    return delays


def agvs_in_use(arrays: TandemArrays, grid: Grid, delays: Ints) -> Floats:
    """[skew, time]: how many spans overlap when the lifts have these delays."""
    box_delays = delays[arrays.lift_of]
    boxes = np.flatnonzero(box_delays < grid.delay_cells - 1)
    begins = grid.begin[boxes] + box_delays[boxes] + grid.begin_offset[:, arrays.origin[boxes]]
    ends = grid.end[boxes] + box_delays[boxes] + grid.end_offset[:, arrays.destination[boxes]]
    changes = _count_by_time(grid, begins) - _count_by_time(grid, ends)
    return np.cumsum(changes, axis=1).astype(float)


def _count_by_time(grid: Grid, times: Ints) -> Ints:
    """From [skew, box] to [skew, time]."""
    skews, length = grid.supply.shape
    flat = times + length * np.arange(skews)[:, None]
    return np.bincount(flat.ravel(), minlength=grid.supply.size).reshape(skews, length)
