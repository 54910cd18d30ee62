"""The AGVs while a dispatch is built lift by lift. Serving lifts in one global order cannot deadlock."""

from typing import NamedTuple

import numpy as np

from app.documents.units import Ints
from app.problems.tandem_dispatch.arrays import Pool
from app.toolkit.jit import hot_step, step
from app.toolkit.kernel_tools import copy_into

NEVER = 1 << 60


class Fleet(NamedTuple):
    location: Ints
    free: Ints
    starts: Ints
    agvs: Ints
    arrivals: Ints
    """[side, agv]: when each AGV could be under the crane for each box of the lift last looked at."""


@step
def new_fleet(pool: Pool) -> Fleet:
    size = len(pool.agv_ready)
    fleet = Fleet(
        np.full(size, 0),
        np.full(size, 0),
        np.full(len(pool.crane_of), -1),
        np.full(len(pool.lift_of), -1),
        np.full((2, size), 0),
    )
    copy_into(fleet.location, pool.agv_location)
    copy_into(fleet.free, pool.agv_ready)
    return fleet


@hot_step
def crane_ready(pool: Pool, starts: Ints, lift: int) -> int:
    crane = pool.crane_of[lift]
    return int(
        pool.earliest[lift] if lift == pool.first_lift[crane] else starts[lift - 1] + pool.cycle[crane]
    )


@hot_step
def arrival(pool: Pool, fleet: Fleet, agv: int, box: int) -> int:
    """The earliest start of the box's lift, as far as this AGV goes."""
    return int(fleet.free[agv] + pool.travel[fleet.location[agv], pool.origin[box]] + pool.lead[box])


@hot_step
def _first_two(pool: Pool, fleet: Fleet, box: int, arrivals: Ints) -> tuple[int, int]:
    first, least, second = 0, NEVER, 0
    next_least = NEVER
    for agv in range(len(arrivals)):
        time = arrivals[agv] = arrival(pool, fleet, agv, box)
        if time < next_least:
            if time < least:
                first, second, least, next_least = agv, first, time, least
            else:
                second, next_least = agv, time
    return first, second


@hot_step
def first_to_arrive(pool: Pool, fleet: Fleet, lift: int) -> tuple[int, int, int]:
    """The earliest time at which the lift can have its AGVs, and those. A single lift names its AGV twice."""
    box, left, right = pool.first_box[lift], fleet.arrivals[0], fleet.arrivals[1]
    one, spare = _first_two(pool, fleet, box, left)
    if pool.first_box[lift + 1] == box + 1:
        return left[one], one, one
    other, other_spare = _first_two(pool, fleet, box + 1, right)
    if one == other:
        if max(left[spare], right[other]) < max(left[one], right[other_spare]):
            one = spare
        else:
            other = other_spare
    return max(left[one], right[other]), one, other


@hot_step
def serve(pool: Pool, fleet: Fleet, lift: int, one: int, other: int) -> None:
    """Start the lift as soon as its crane and these AGVs allow."""
    first, last = pool.first_box[lift], pool.first_box[lift + 1] - 1
    start = max(
        crane_ready(pool, fleet.starts, lift),
        arrival(pool, fleet, one, first),
        arrival(pool, fleet, other, last),
    )
    fleet.starts[lift] = start
    for box, agv in ((first, one), (last, other)):
        fleet.agvs[box], fleet.location[agv], fleet.free[agv] = (
            agv,
            pool.destination[box],
            start + pool.trail[box],
        )


@hot_step
def objective_of(pool: Pool, starts: Ints) -> int:
    idle = makespan = 0
    for end in pool.first_lift[1:]:
        idle += starts[end - 1] - pool.earliest[end - 1]
        makespan = max(makespan, starts[end - 1] + pool.handling)
    return makespan if pool.by_makespan else idle
