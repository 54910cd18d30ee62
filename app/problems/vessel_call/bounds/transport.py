"""The work of the vehicles, and of each yard block."""

import numpy as np

from app.documents.faults import quote
from app.documents.units import Ints
from app.engine.incumbent import Proof
from app.fleet.work import time_for
from app.problems.vessel_call.arrays import NEVER, CallArrays
from app.problems.vessel_call.bounds.chains import Margins
from app.problems.vessel_call.bounds.first_trips import first_arrivals, laden_times, lift_of_trips
from app.problems.vessel_call.bounds.travel import least_gaps
from app.problems.vessel_call.workload import durations
from app.toolkit.pairing import cheapest_pairing

# With more kinds of trip than this, they are told apart only by where they start and end.
_MOST_KINDS = 700


def fleet_bound(arrays: CallArrays, margins: Margins) -> Proof:
    """Each trip needs a vehicle, from its start or from another trip. The cheapest such pairing is a flow.

    A vehicle's last trip may be a discharge, whose way to the yard then does not hold the ship.
    """
    fleet, lifts = arrays.fleet, lift_of_trips(arrays.fleet)
    loading, vehicles = fleet.loading[lifts], len(fleet.vehicle_ready)
    yard_part = laden_times(fleet) + fleet.service[fleet.block_of]
    spared = (
        np.where(loading, fleet.handover - durations(arrays.ship)[lifts], yard_part) - margins.tails[lifts]
    )
    work = int(yard_part.sum()) + fleet.handover * len(lifts) + _least_between_trips(arrays)
    work -= int(np.sort(np.maximum(spared, 0))[-vehicles:].sum())
    who = (
        "The vehicle limits the plan: it has"
        if vehicles == 1
        else f"The {vehicles} vehicles limit the plan: they share"
    )
    cause = f"{who} all the trips, with the empty driving and waiting that those force."
    return Proof("fleet_work", time_for(work, fleet.vehicle_ready), cause)


def _least_between_trips(arrays: CallArrays) -> int:
    """Empty driving, or waiting: after a load, a discharge close by cannot come until both are lifted."""
    ship, fleet, lifts = arrays.ship, arrays.fleet, lift_of_trips(arrays.fleet)
    loading, quay, yard = (
        fleet.loading[lifts],
        fleet.quay_location[lifts],
        fleet.block_location[fleet.block_of],
    )
    bays = ship.bay_of[lifts] + 1
    bays *= len(np.unique(bays * len(fleet.travel) + quay)) <= _MOST_KINDS
    unhanded = durations(ship)[lifts] - fleet.handover
    at_start = np.zeros_like(fleet.vehicle_location)
    supply, came_to, came_bay, rest_of_load = _kinds(
        np.r_[np.where(loading, quay, yard), fleet.vehicle_location],
        np.r_[loading * bays, at_start],
        np.r_[unhanded, at_start],
    )
    demand, go_to, go_bay, start_of_discharge = _kinds(
        np.where(loading, yard, quay), ~loading * bays, unhanded
    )
    distances = ship.position[came_bay - 1][:, None] - ship.position[go_bay - 1]
    one_by_one = (
        (came_bay > 0)[:, None] & (go_bay > 0) & ((abs(distances) < ship.clearance) | (len(ship.opens) == 1))
    )
    waits = one_by_one * (rest_of_load[:, None] + least_gaps(ship, distances) + start_of_discharge)
    return cheapest_pairing(supply, demand, np.maximum(fleet.travel[came_to][:, go_to], waits))


def _kinds(locations: Ints, bays: Ints, times: Ints) -> tuple[Ints, Ints, Ints, Ints]:
    """The count, location, bay and least time of each distinct pair. Bays count from 1; 0 is the yard."""
    span = int(bays.max()) + 1
    kinds, kind_of, counts = np.unique(locations * span + bays, return_inverse=True, return_counts=True)
    least = np.full(len(kinds), NEVER)
    np.minimum.at(least, kind_of, times)
    return counts, kinds // span, kinds % span, least


def block_bound(arrays: CallArrays, margins: Margins) -> Proof:
    """A block must have served all its loads, and all its discharges but one for each vehicle."""
    fleet, lifts, lengths = arrays.fleet, lift_of_trips(arrays.fleet), durations(arrays.ship)
    laden, loading, best = laden_times(fleet), fleet.loading[lifts], (0, 0)
    opens = np.maximum(first_arrivals(fleet)[fleet.block_location], fleet.block_ready)
    earliest = np.maximum(opens[fleet.block_of], ~loading * (margins.heads[lifts] + lengths[lifts] + laden))
    to_the_end = laden + lengths[lifts] + margins.tails[lifts]
    for block in np.unique(fleet.block_of).tolist():
        own, at_once = fleet.block_of == block, int(fleet.capacity[block]) or len(fleet.vehicle_ready)
        loads, service = int((own & loading).sum()), int(fleet.service[block])
        if loads:
            rounds = -(-loads // at_once)
            best = max(best, (int(opens[block] + rounds * service + to_the_end[own & loading].min()), block))
        if (served := int(own.sum()) - min(len(fleet.vehicle_ready), int(own.sum()) - loads)) > 0:
            best = max(best, (int(earliest[own].min()) - served // -at_once * service, block))
    assert arrays.instance.transport
    name = arrays.instance.transport.blocks[best[1]].id
    return Proof(
        "block_load", best[0], f"The yard block {quote(name)} limits the plan: it has to serve all its trips."
    )
