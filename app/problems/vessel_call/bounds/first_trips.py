"""What the vehicles add to the cranes' own times, whatever the rest of the plan."""

import numpy as np

from app.documents.units import Ints
from app.problems.vessel_call.arrays import NEVER, CallArrays, Fleet
from app.problems.vessel_call.workload import durations


def lift_of_trips(fleet: Fleet) -> Ints:
    return np.repeat(np.arange(len(fleet.loading)), np.diff(fleet.first_trip))


def laden_times(fleet: Fleet) -> Ints:
    lifts = lift_of_trips(fleet)
    quay, yard = fleet.quay_location[lifts], fleet.block_location[fleet.block_of]
    return np.where(fleet.loading[lifts], fleet.travel[yard, quay], fleet.travel[quay, yard])


def first_arrivals(fleet: Fleet) -> Ints:
    """The earliest that a vehicle can be at each location.

    A trip can be a short cut where the matrix breaks the triangle inequality, so it may come after one.
    """
    lifts = lift_of_trips(fleet)
    quay, yard, loading = (
        fleet.quay_location[lifts],
        fleet.block_location[fleet.block_of],
        fleet.loading[lifts],
    )
    direct = (fleet.vehicle_ready[:, None] + fleet.travel[fleet.vehicle_location]).min(axis=0)
    trips = fleet.handover + laden_times(fleet) + fleet.service[fleet.block_of]
    first_free = (direct[np.where(loading, yard, quay)] + trips).min()
    arrivals: Ints = np.minimum(
        direct, first_free + fleet.travel[np.unique(np.where(loading, quay, yard))].min(axis=0)
    )
    return arrivals


def earliest_with_vehicles(arrays: CallArrays) -> Ints:
    """Each lift's start, if the first vehicle that can come is its own."""
    fleet, starts = arrays.fleet, np.zeros(len(arrays.lifts), np.int64)
    if arrays.has_trips:
        lifts, arrivals, blocks = lift_of_trips(fleet), first_arrivals(fleet), fleet.block_of
        served = np.maximum(arrivals[fleet.block_location], fleet.block_ready) + fleet.service
        under_crane = arrivals[fleet.quay_location[lifts]] + fleet.handover - durations(arrays.ship)[lifts]
        np.maximum.at(
            starts, lifts, np.where(fleet.loading[lifts], served[blocks] + laden_times(fleet), under_crane)
        )
    return starts


def pacing(arrays: CallArrays) -> Ints:
    """The least pause before each lift after the one numbered before it, if those two need the whole fleet.

    Then a vehicle of the first serves the second too, after the rest of one trip and the start of the next.
    """
    fleet, lengths = arrays.fleet, durations(arrays.ship)
    trips = np.diff(fleet.first_trip)
    if not arrays.has_trips:
        return np.zeros_like(trips)
    yard_part = np.full(len(trips), NEVER)
    np.minimum.at(yard_part, lift_of_trips(fleet), laden_times(fleet) + fleet.service[fleet.block_of])
    after = np.where(fleet.loading, fleet.handover - lengths, yard_part)
    before = np.where(fleet.loading, yard_part, fleet.handover - lengths)
    shared = (trips[:-1] + trips[1:] > len(fleet.vehicle_ready)) & (trips[:-1] > 0) & (trips[1:] > 0)
    pauses: Ints = np.r_[0, shared * np.maximum(0, after[:-1] + before[1:])]
    return pauses
