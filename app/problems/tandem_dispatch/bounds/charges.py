"""What each crane is charged for its AGVs at given prices, and the delays at which it is charged least.

A step calls these in their order here. Each leaves its result in the grid.
"""

from typing import NamedTuple

import numpy as np

from app.documents.units import Floats
from app.problems.tandem_dispatch.arrays import TandemArrays
from app.problems.tandem_dispatch.bounds.grid import Grid, Windows
from app.problems.tandem_dispatch.fleet import boxes_of
from app.toolkit.jit import hot_step, long_step


class Pull(NamedTuple):
    """A further charge of `strength` times the square of a lift's distance from its wished delay."""

    wished: Floats
    strength: float


@long_step
def post_prices(grid: Grid, prices: Floats) -> float:
    """Returns the price of the whole fleet."""
    fleet_price = 0.0
    for skew in range(len(prices)):
        later = 0.0
        for time in range(prices.shape[1] - 1, -1, -1):
            later += prices[skew, time]
            grid.prices_from[skew, time] = later
            fleet_price += prices[skew, time] * grid.supply[skew, time]
    for location in range(len(grid.at_begin)):
        _clear(grid.at_begin[location])
        _clear(grid.at_end[location])
        for skew in range(len(prices)):
            _add(grid.at_begin[location], grid.prices_from[skew, grid.begin_offset[skew, location] :])
            _add(grid.at_end[location], grid.prices_from[skew, grid.end_offset[skew, location] :])
    return fleet_price


@long_step
def fill_charges(arrays: TandemArrays, grid: Grid, windows: Windows, pull: Pull, stride: int) -> None:
    """For every `stride`-th delay, the windows' ends among them. Under `crane_idle`, idle time counts too.

    A crane never makes up a delay, so the lift before has at most the same one.
    """
    for lift in range(len(arrays.crane_of)):
        crane, (one, other) = arrays.crane_of[lift], boxes_of(arrays, lift)
        is_first, is_last = lift == arrays.first_lift[crane], lift + 1 == arrays.first_lift[crane + 1]
        idle = grid.cell if is_last and not arrays.by_makespan else 0
        one_begins, one_ends = _spans_of(arrays, grid, one)
        other_begins, other_ends = _spans_of(arrays, grid, other)
        charges, before, most_before = grid.charges[lift], grid.charges[lift - 1], windows.most[lift - 1]
        least, wished = np.inf, pull.wished[lift]
        for delay in range(windows.least[lift], windows.most[lift] + 1, stride):
            # An unsigned index needs no test for counting from the end, which would double the time.
            at, charge = np.uint64(delay), idle * delay + pull.strength * (delay - wished) ** 2
            # The last delay stands for every longer one too, so its lifts are free.
            if delay < grid.last_delay:
                charge += one_begins[at] - one_ends[at] + (one != other) * (other_begins[at] - other_ends[at])
            if not is_first:
                charge += before[np.uint64(min(delay, most_before))]
            charges[at] = least = min(least, charge)


@hot_step
def _spans_of(arrays: TandemArrays, grid: Grid, box: int) -> tuple[Floats, Floats]:
    """By the box's delay."""
    begins, ends = grid.at_begin[arrays.origin[box]], grid.at_end[arrays.destination[box]]
    return begins[grid.begin[box] :], ends[grid.end[box] :]


@hot_step
def allowed_delay(grid: Grid, crane: int, deadline: int) -> int:
    return int(min((deadline - grid.undelayed_ends[crane]) // grid.cell, grid.last_delay))


@long_step
def least_charge(arrays: TandemArrays, grid: Grid, windows: Windows, deadline: int) -> float:
    """Of all cranes, if they end by the deadline."""
    total = 0.0
    for crane in range(len(arrays.cycle)):
        last = arrays.first_lift[crane + 1] - 1
        delay = min(allowed_delay(grid, crane, deadline), windows.most[last])
        total += grid.charges[last, delay] if delay >= windows.least[last] else np.inf
    return total


@long_step
def trace_delays(arrays: TandemArrays, grid: Grid, windows: Windows, deadline: int, stride: int) -> None:
    """The cheapest delays that end by the deadline, or as early as the windows allow."""
    for crane in range(len(arrays.cycle)):
        delay = allowed_delay(grid, crane, deadline) // stride * stride
        for lift in range(arrays.first_lift[crane + 1] - 1, arrays.first_lift[crane] - 1, -1):
            least, charges = windows.least[lift], grid.charges[lift]
            delay = max(least, min(delay, windows.most[lift]))
            while delay > least and charges[delay - stride] == charges[delay]:
                delay -= stride
            grid.delays[lift] = delay


@long_step
def count_in_use(arrays: TandemArrays, grid: Grid) -> None:
    for location in range(len(grid.at_begin)):
        _clear(grid.at_begin[location])
        _clear(grid.at_end[location])
    for box in range(len(arrays.lift_of)):
        delay = grid.delays[arrays.lift_of[box]]
        if delay < grid.last_delay:
            grid.at_begin[arrays.origin[box], grid.begin[box] + delay] += 1
            grid.at_end[arrays.destination[box], grid.end[box] + delay] -= 1
    times = grid.at_begin.shape[1]
    for skew in range(len(grid.in_use)):
        in_use = grid.in_use[skew]
        _clear(in_use)
        for location in range(len(grid.at_begin)):
            _add(in_use[grid.begin_offset[skew, location] :][:times], grid.at_begin[location])
            _add(in_use[grid.end_offset[skew, location] :][:times], grid.at_end[location])
        for time in range(1, len(in_use)):
            in_use[time] += in_use[time - 1]


@hot_step
def _clear(values: Floats) -> None:
    for place in range(len(values)):
        values[place] = 0


@hot_step
def _add(target: Floats, source: Floats) -> None:
    for place in range(len(target)):
        target[place] += source[place]
