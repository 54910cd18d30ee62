"""The trucks' work, with the time they lose because one crane starts and ends them in turn."""

import numpy as np

from app.documents.units import Ints
from app.engine.incumbent import Proof
from app.problems.discharge.arrays import DischargeArrays, is_lean
from app.problems.discharge.bounds.crane import FORBIDDEN, arc_costs
from app.problems.discharge.bounds.paper import least_cycles, shared_work
from app.toolkit.jit import kernel

# Each turn looked at costs a pass over the set-up matrix.
_MOST_STEPS = 100_000_000


def fleet_bound(arrays: DischargeArrays) -> Proof:
    costs = costs_unless_lean(arrays)
    return Proof(
        "fleet",
        shared_work(arrays, _first_departures(arrays, costs), last_trip_savings(arrays, costs)),
        "The trucks need this long for all trips, given that the crane loads them one at a time.",
    )


def costs_unless_lean(arrays: DischargeArrays) -> Ints | None:
    """Without them any box may follow any other, which on so many boxes loses little."""
    return None if is_lean(arrays) else arc_costs(arrays)


def _turns(arrays: DischargeArrays) -> int:
    return min(len(arrays.truck_ready), max(2, _MOST_STEPS // arrays.cycle.size))


def _first_departures(arrays: DischargeArrays, costs: Ints | None) -> Ints:
    """The k-th truck to start leaves no earlier than the k-th box can."""
    departures = np.maximum(
        np.cumsum(np.sort(least_cycles(arrays)))[: len(arrays.truck_ready)], arrays.truck_ready
    )
    released = np.maximum((arrays.cycle if costs is None else costs)[-1, :-1], departures[0])
    arriving = None if costs is None else np.ascontiguousarray(costs.T)
    for turn in range(_turns(arrays)):
        released = np.maximum(released, departures[turn])
        departures[turn] = released.min()
        released = released.min() + arrays.lift if arriving is None else _one_more_lift(arriving, released)
    return np.maximum.accumulate(departures)


def last_trip_savings(arrays: DischargeArrays, costs: Ints | None) -> Ints:
    """The first k add up to the most that k trucks' last round trips can reach past the makespan.

    The k-th truck from the end has at least k - 1 lifts after its last box, and those boxes' deliveries.
    """
    by_length = np.sort(arrays.round_trip - arrays.delivery)[::-1][: len(arrays.truck_ready)]
    by_turn = np.empty_like(by_length)
    to_go = arrays.delivery
    for turn in range(_turns(arrays)):
        by_turn[turn:] = (arrays.round_trip - to_go).max()
        to_go = np.maximum(
            to_go, (arrays.lift + to_go).min() if costs is None else _one_more_lift(costs, to_go)
        )
    savings: Ints = np.diff(np.minimum(np.cumsum(by_length), np.cumsum(by_turn)), prepend=0)
    return savings


@kernel
def _one_more_lift(costs: Ints, times: Ints) -> Ints:
    longer = np.empty_like(times)
    for box in range(len(times)):
        least = FORBIDDEN
        for other in range(len(times)):
            least = min(least, costs[box, other] + times[other])
        longer[box] = least
    return longer
