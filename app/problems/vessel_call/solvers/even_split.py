"""The rule of practice: whole hatches for each crane, next to each other and as even as they allow.

Every crane sweeps its hatches the same way. With transport, each has a fixed gang of vehicles.
"""

import numpy as np

from app.documents.units import Floats, Ints
from app.problems.vessel_call.arrays import NEVER, CallArrays, CallSchedule, Ship
from app.problems.vessel_call.dispatch.rules import dispatch_in_gangs
from app.problems.vessel_call.solvers.sweeps import DIRECTIONS, lift_costs, sweep
from app.problems.vessel_call.workload import sums_by
from app.toolkit.jit import hot_step, kernel

# Stands for a hatch that its crane cannot do. Where that cannot be helped, another crane takes those lifts.
_IMPOSSIBLE = 1e15


def even_split(arrays: CallArrays) -> CallSchedule:
    plans = (dispatch_in_gangs(arrays, plan) for plan in whole_hatch_sweeps(arrays.ship))
    return min(plans, key=lambda schedule: schedule[:2])


def whole_hatch_sweeps(ship: Ship) -> list[CallSchedule]:
    hatch_of, hatches = ship.hatch_of[ship.chain_of], int(ship.hatch_of.max()) + 1
    costs = np.tile(sums_by(hatch_of, lift_costs(ship), hatches).astype(float), (len(ship.opens), 1))
    for crane, opens in enumerate(ship.opens):
        costs[crane, hatch_of[opens[ship.bay_of] == NEVER]] = _IMPOSSIBLE
    least, first_hatch = (
        np.full((2, len(costs) + 1, hatches + 1), np.inf),
        np.zeros((len(costs), hatches + 1), np.int64),
    )
    _divide(ship, costs, least[0], least[1], first_hatch)
    crane_of, stop = np.zeros(hatches, np.int64), hatches
    for crane in reversed(range(len(costs))):
        crane_of[first_hatch[crane, stop] : stop], stop = crane, first_hatch[crane, stop]
    return [sweep(ship, crane_of[hatch_of], direction) for direction in DIRECTIONS]


@hot_step
def _finish(ship: Ship, crane: int, work: float) -> float:
    now = float(ship.crane_ready[crane])
    for pause in range(ship.first_break[crane], ship.first_break[crane + 1] - 1):
        if now + work <= ship.break_start[pause]:
            break
        work -= max(0.0, ship.break_start[pause] - now)
        now = max(now, min(float(ship.break_end[pause]), _IMPOSSIBLE))
    return now + work


@kernel
def _divide(ship: Ship, costs: Floats, longest: Floats, squares: Floats, first_hatch: Ints) -> None:
    """Tables over [cranes, hatches]: the least latest finish, and within that the least sum of squares."""
    cranes, hatches = costs.shape
    longest[0, 0] = squares[0, 0] = 0.0
    for crane in range(cranes):
        for stop in range(hatches + 1):
            best, work = longest[crane, stop], 0.0
            for first in range(stop - 1, -1, -1):
                work += costs[crane, first]
                finish = _finish(ship, crane, work)
                if finish >= best:
                    break
                best = min(best, max(finish, longest[crane, first]))
            longest[crane + 1, stop] = best
    for crane in range(cranes):
        for stop in range(hatches + 1):
            best, work, first_hatch[crane, stop] = squares[crane, stop], 0.0, stop
            for first in range(stop - 1, -1, -1):
                work += costs[crane, first]
                finish = _finish(ship, crane, work)
                if finish > longest[cranes, hatches]:
                    break
                if squares[crane, first] + finish * finish < best:
                    best, first_hatch[crane, stop] = squares[crane, first] + finish * finish, first
            squares[crane + 1, stop] = best
