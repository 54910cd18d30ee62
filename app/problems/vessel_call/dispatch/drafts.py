"""Dispatches under way, side by side. All have served the same lifts in one order, with other vehicles.

A draft is one row of numbers, which is quick to copy. What it did earlier is in tables that all share,
where each entry points to the one that it came from. Serving lifts in one order cannot deadlock.
"""

from typing import NamedTuple

import numpy as np

from app.documents.units import Ints
from app.problems.vessel_call.arrays import NEVER, NONE, Fleet, Ship
from app.problems.vessel_call.dispatch.links import (
    AWAITED,
    EARLIEST,
    FIRST_WAIT,
    FOLLOWER,
    GAP,
    SETUP,
    WAITS_STOP,
    Links,
)
from app.problems.vessel_call.quay import duration_of, outside_breaks
from app.toolkit.jit import hot_step, kernel, long_step

# The columns of `Drafts.served`, `Drafts.trips`, `Drafts.lifts` and `Drafts.cranes`, and of a choice.
PARENT, STARTED = range(2)
VEHICLE, SERVICE, EARLIER_SERVICE, LATEST_SERVICE = range(4)
STEP, LATEST_END = range(2)
NEXT, LAST, PAUSE = range(3)
DRAFT, START, VEHICLES, SERVICES, PRICE, CHOICE_SIZE = 0, 1, 2, 4, 6, 7
# The entries of `Drafts.counts`.
STEPS, ALIVE = range(2)


class Drafts(NamedTuple):
    rows: Ints
    """[step's parity, draft]: each vehicle's free time and location; each crane's free time; each
    block's latest entry in `trips`; the price of its choices so far."""
    locations_at: int
    cranes_at: int
    blocks_at: int
    served: Ints
    """[step, draft]"""
    trips: Ints
    """[trip * width + draft], with the block's entry before it and the latest start among those.
    Kept services come last."""
    order: Ints
    lifts: Ints
    """The step that served each, or NONE, and its latest end in any draft."""
    cranes: Ints
    """Each crane's next and last lifts, and the first break that can still matter."""
    counts: Ints
    nearby: Ints
    """Room for the starts of one block's services."""


def new_drafts(ship: Ship, fleet: Fleet, links: Links, width: int) -> Drafts:
    count, vehicles, cranes = len(ship.bay_of), len(fleet.vehicle_ready), len(ship.crane_ready)
    entries, latest = len(fleet.block_of) * width, np.full(len(fleet.service), NONE)
    trips = np.empty((entries + len(fleet.kept_block), 4), np.int64)
    for entry, (block, start) in enumerate(
        zip(fleet.kept_block, fleet.kept_start, strict=True), start=entries
    ):
        trips[entry], latest[block] = (NONE, start, latest[block], start), entry
    first = np.r_[fleet.vehicle_ready, fleet.vehicle_location, ship.crane_ready, latest, 0]
    return Drafts(
        rows=np.tile(first, (2, width, 1)),
        locations_at=vehicles,
        cranes_at=2 * vehicles,
        blocks_at=2 * vehicles + cranes,
        served=np.empty((count, width, 2), np.int64),
        trips=trips,
        order=np.zeros(count, np.int64),
        lifts=np.full((count, 2), NONE),
        cranes=np.column_stack([links.first_lift, np.full(cranes, NONE), ship.first_break[:-1]]),
        counts=np.array([0, 1]),
        nearby=np.zeros(len(fleet.block_of) + len(fleet.kept_block) + 1, np.int64),
    )


@hot_step
def may_go(links: Links, drafts: Drafts, lift: int) -> bool:
    for wait in range(links.lifts[lift, FIRST_WAIT], links.lifts[lift, WAITS_STOP]):
        if drafts.lifts[links.waits[wait, AWAITED], STEP] == NONE:
            return False
    return True


@hot_step
def lead_time(ship: Ship, fleet: Fleet, lift: int) -> int:
    """From a lift's start to its handover."""
    return 0 if fleet.loading[lift] else duration_of(ship, lift) - fleet.handover


@hot_step
def origin_of(fleet: Fleet, lift: int, trip: int) -> int:
    return int(
        fleet.block_location[fleet.block_of[trip]] if fleet.loading[lift] else fleet.quay_location[lift]
    )


@hot_step
def origin_to_start(ship: Ship, fleet: Fleet, lift: int, trip: int) -> int:
    """From a vehicle's arrival for a trip to the start of the lift, if nothing waits."""
    if fleet.loading[lift]:
        block = fleet.block_of[trip]
        return int(
            fleet.service[block] + fleet.travel[fleet.block_location[block], fleet.quay_location[lift]]
        )
    return -lead_time(ship, fleet, lift)


@long_step
def crane_start(ship: Ship, links: Links, drafts: Drafts, draft: int, lift: int) -> int:
    """The lift's earliest start, as far as the cranes go."""
    crane, steps = links.cranes[lift], drafts.counts[STEPS]
    start = drafts.rows[steps % 2, draft, drafts.cranes_at + crane] + links.lifts[lift, SETUP]
    start = max(start, links.lifts[lift, EARLIEST])
    for wait in range(links.lifts[lift, FIRST_WAIT], links.lifts[lift, WAITS_STOP]):
        awaited, gap = links.waits[wait, AWAITED], links.waits[wait, GAP]
        if drafts.lifts[awaited, LATEST_END] + gap > start:
            then, ancestor = drafts.lifts[awaited, STEP], draft
            for step in range(steps - 1, then, -1):
                ancestor = drafts.served[step, ancestor, PARENT]
            start = max(start, drafts.served[then, ancestor, STARTED] + duration_of(ship, awaited) + gap)
    return outside_breaks(ship, drafts.cranes[crane, PAUSE], start, duration_of(ship, lift))


@long_step
def _free_slot(fleet: Fleet, drafts: Drafts, block: int, entry: int, also: int, time: int) -> int:
    """The first start, from `time` on, at which the block has room. `also` is one more service, or NONE."""
    length, capacity, nearby, count = fleet.service[block], fleet.capacity[block], drafts.nearby, 0
    time = max(time, fleet.block_ready[block])
    if capacity == 0:
        return time
    if also != NONE:
        nearby[0], count = also, 1
    while entry != NONE and drafts.trips[entry, LATEST_SERVICE] + length > time:
        start, place = drafts.trips[entry, SERVICE], count
        while place and nearby[place - 1] < start:
            nearby[place], place = nearby[place - 1], place - 1
        nearby[place], count, entry = start, count + 1, drafts.trips[entry, EARLIER_SERVICE]
    for first in range(count - 1, capacity - 2, -1):
        full_from, full_until = nearby[first - capacity + 1], nearby[first] + length
        if full_from < full_until and full_from - length < time < full_until:
            time = full_until
    return int(time)


@long_step
def time_choice(ship: Ship, fleet: Fleet, drafts: Drafts, crane: int, choice: Ints) -> None:
    """Delay a choice's start and services from their given earliest, until its vehicles and blocks allow."""
    row, lift = drafts.rows[drafts.counts[STEPS] % 2, choice[DRAFT]], drafts.cranes[crane, NEXT]
    first, stop, start = fleet.first_trip[lift], fleet.first_trip[lift + 1], choice[START]
    for trip in range(first, stop):
        vehicle = choice[VEHICLES + trip - first]
        arrival = (
            row[vehicle] + fleet.travel[row[drafts.locations_at + vehicle], origin_of(fleet, lift, trip)]
        )
        if fleet.loading[lift]:
            arrival = _book(fleet, drafts, row, choice, first, trip, arrival)
        start = max(start, arrival + origin_to_start(ship, fleet, lift, trip))
    choice[START] = start = outside_breaks(ship, drafts.cranes[crane, PAUSE], start, duration_of(ship, lift))
    for trip in range(first, first if fleet.loading[lift] else stop):
        laden = fleet.travel[fleet.quay_location[lift], fleet.block_location[fleet.block_of[trip]]]
        _book(fleet, drafts, row, choice, first, trip, start + duration_of(ship, lift) + laden)


@hot_step
def _book(fleet: Fleet, drafts: Drafts, row: Ints, choice: Ints, first: int, trip: int, arrival: int) -> int:
    block, column = fleet.block_of[trip], SERVICES + trip - first
    also = choice[SERVICES] if trip > first and fleet.block_of[first] == block else NONE
    choice[column] = _free_slot(
        fleet, drafts, block, row[drafts.blocks_at + block], also, max(arrival, choice[column])
    )
    return int(choice[column])


@hot_step
def vehicle_after(fleet: Fleet, lift: int, side: int, choice: Ints) -> tuple[int, int]:
    """When and where one of a timed choice's vehicles is free."""
    if fleet.loading[lift]:
        return choice[START] + fleet.handover, fleet.quay_location[lift]
    block = fleet.block_of[fleet.first_trip[lift] + side]
    return choice[SERVICES + side] + fleet.service[block], fleet.block_location[block]


@long_step
def take_choice(ship: Ship, fleet: Fleet, drafts: Drafts, crane: int, choice: Ints, draft: int) -> None:
    """Make this draft of the next step from a timed choice."""
    step, lift = drafts.counts[STEPS], drafts.cranes[crane, NEXT]
    parent, row = drafts.rows[step % 2, choice[DRAFT]], drafts.rows[1 - step % 2, draft]
    for column in range(len(row)):
        row[column] = parent[column]
    row[-1] += choice[PRICE]
    end = row[drafts.cranes_at + crane] = choice[START] + duration_of(ship, lift)
    drafts.served[step, draft, PARENT], drafts.served[step, draft, STARTED] = choice[DRAFT], choice[START]
    drafts.lifts[lift, LATEST_END] = max(drafts.lifts[lift, LATEST_END], end)
    for trip in range(fleet.first_trip[lift], fleet.first_trip[lift + 1]):
        side, entry = trip - fleet.first_trip[lift], trip * drafts.served.shape[1] + draft
        vehicle, service, block = (
            choice[VEHICLES + side],
            choice[SERVICES + side],
            drafts.blocks_at + fleet.block_of[trip],
        )
        row[vehicle], row[drafts.locations_at + vehicle] = vehicle_after(fleet, lift, side, choice)
        latest = service if row[block] == NONE else max(service, drafts.trips[row[block], LATEST_SERVICE])
        drafts.trips[entry, VEHICLE], drafts.trips[entry, SERVICE] = vehicle, service
        drafts.trips[entry, EARLIER_SERVICE], drafts.trips[entry, LATEST_SERVICE] = row[block], latest
        row[block] = entry


@long_step
def end_step(ship: Ship, links: Links, drafts: Drafts, crane: int, alive: int) -> None:
    step, lift, earliest = drafts.counts[STEPS], drafts.cranes[crane, NEXT], NEVER
    drafts.order[step], drafts.lifts[lift, STEP] = lift, step
    drafts.cranes[crane, NEXT], drafts.cranes[crane, LAST] = links.lifts[lift, FOLLOWER], lift
    for draft in range(alive):
        earliest = min(earliest, drafts.served[step, draft, STARTED])
    while ship.break_end[drafts.cranes[crane, PAUSE]] <= earliest:
        drafts.cranes[crane, PAUSE] += 1
    drafts.counts[STEPS], drafts.counts[ALIVE] = step + 1, alive


@kernel
def read_draft(
    fleet: Fleet, drafts: Drafts, draft: int, starts: Ints, vehicles: Ints, services: Ints
) -> None:
    for step in range(len(starts) - 1, -1, -1):
        lift = drafts.order[step]
        starts[lift] = drafts.served[step, draft, STARTED]
        for trip in range(fleet.first_trip[lift], fleet.first_trip[lift + 1]):
            entry = trip * drafts.served.shape[1] + draft
            vehicles[trip], services[trip] = drafts.trips[entry, VEHICLE], drafts.trips[entry, SERVICE]
        draft = drafts.served[step, draft, PARENT]
