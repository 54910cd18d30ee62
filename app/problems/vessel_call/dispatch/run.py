"""Running the beam over a whole crane plan, within a search's budget."""

from app.engine.search import Search
from app.problems.vessel_call.arrays import CallArrays, CallSchedule, Fleet, Ship
from app.problems.vessel_call.bounds.first_trips import laden_times
from app.problems.vessel_call.dispatch.beam import advance, new_beam
from app.problems.vessel_call.dispatch.drafts import STEPS, new_drafts
from app.problems.vessel_call.dispatch.links import links_of
from app.problems.vessel_call.dispatch.outcome import best_schedule
from app.problems.vessel_call.dispatch.weights import DispatchWeights

# In units of one vehicle's share in serving one lift in one draft. An iteration takes about 0.1 ms.
_FIXED_COST, _COST_OF_AN_ITERATION, _ITERATIONS_A_SLICE = 50, 10_000, 200


def mean_trip(fleet: Fleet) -> float:
    """From pickup to free again, and as far again empty."""
    return float(fleet.handover + (2 * laden_times(fleet) + fleet.service[fleet.block_of]).mean())


def iterations_for(arrays: CallArrays, width: int) -> int:
    return (
        1
        + len(arrays.lifts) * width * (len(arrays.fleet.vehicle_ready) + _FIXED_COST) // _COST_OF_AN_ITERATION
    )


def dispatch_by_beam(
    arrays: CallArrays,
    paced: Ship,
    plan: CallSchedule,
    weights: DispatchWeights,
    width: int,
    search: Search[CallSchedule],
) -> CallSchedule | None:
    """`paced` is the ship with the lifts' likely waits in their durations, and `plan` is a crane plan for it.

    None if the search stops, or a crane leaves before its work is done.
    """
    ship, fleet, links = arrays.ship, arrays.fleet, links_of(paced, plan)
    drafts, beam = (
        new_drafts(ship, fleet, links, width),
        new_beam(ship, fleet, weights, mean_trip(fleet), width),
    )
    iterations = iterations_for(arrays, width)
    steps = max(1, len(arrays.lifts) * _ITERATIONS_A_SLICE // iterations)
    while drafts.counts[STEPS] < len(arrays.lifts):
        if search.should_interrupt() or not advance(ship, fleet, links, drafts, beam, steps):
            break
    search.iterations += iterations
    return best_schedule(arrays, plan, drafts) if drafts.counts[STEPS] == len(arrays.lifts) else None
