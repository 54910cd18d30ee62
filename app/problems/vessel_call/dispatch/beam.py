"""Dispatch by beam search: many drafts serve the lifts side by side, and the most promising go on.

At each step the lift that needs a vehicle first is tried, in every draft, with its few best vehicles.
A draft is judged by how late its cranes are, those that will finish last counting most, and by how late
its vehicles can be where the next trips start. That favours a vehicle that has just brought a discharge
for taking a load back, and saves an early vehicle for a crane that has none.
"""

import math
from typing import NamedTuple

import numpy as np

from app.documents.units import Floats, Ints
from app.problems.vessel_call.arrays import NEVER, NONE, Fleet, Ship
from app.problems.vessel_call.dispatch.drafts import (
    ALIVE,
    CHOICE_SIZE,
    DRAFT,
    LAST,
    NEXT,
    PRICE,
    SERVICES,
    START,
    STEPS,
    VEHICLES,
    Drafts,
    crane_start,
    end_step,
    lead_time,
    may_go,
    origin_of,
    origin_to_start,
    take_choice,
    time_choice,
    vehicle_after,
)
from app.problems.vessel_call.dispatch.links import FOLLOWER, TAIL, Links
from app.problems.vessel_call.dispatch.weights import DispatchWeights
from app.problems.vessel_call.quay import duration_of
from app.toolkit.heap import heap_pop, heap_push
from app.toolkit.jit import hot_step, kernel, long_step

BRANCHES = 3
# A load's yard service may come this many services earlier than it has to, and so use a gap.
_EARLY_SERVICES = 4


class Beam(NamedTuple):
    weights: DispatchWeights
    mean_trip: float
    crane_weights: Floats
    next_origins: Ints
    reach: Floats
    """[location]: the drive from there to the next trips, and the step for which that was worked out."""
    lateness: Floats
    """[vehicle], in the draft at hand."""
    prices: Floats
    """[side of the lift, vehicle]: of its empty drive and its tightness."""
    ranks: Floats
    choices: Ints
    heap: Ints


def new_beam(ship: Ship, fleet: Fleet, weights: DispatchWeights, mean_trip: float, width: int) -> Beam:
    cranes, vehicles, choices = len(ship.crane_ready), len(fleet.vehicle_ready), width * BRANCHES
    return Beam(
        weights,
        mean_trip,
        np.ones(cranes),
        np.full(cranes, NONE),
        np.full((len(fleet.travel), 2), -1.0),
        np.zeros(vehicles),
        np.zeros((2, vehicles)),
        np.zeros((2, vehicles)),
        np.zeros((choices, CHOICE_SIZE), np.int64),
        np.zeros((choices, 2), np.int64),
    )


@kernel
def advance(ship: Ship, fleet: Fleet, links: Links, drafts: Drafts, beam: Beam, steps: int) -> bool:
    """Serve so many more lifts. False if a crane leaves before its next lift, in every draft."""
    for _ in range(min(steps, len(drafts.order) - drafts.counts[STEPS])):
        _weigh_cranes(links, drafts, beam)
        crane, now = _next_crane(ship, fleet, links, drafts, beam)
        _find_next_origins(fleet, links, drafts, beam, crane)
        size = alive = 0
        for draft in range(drafts.counts[ALIVE]):
            size = _add_choices(ship, fleet, links, drafts, beam, crane, draft, now, size)
        last_score = -NEVER
        while size and alive < drafts.served.shape[1]:
            score, choice, size = heap_pop(beam.heap, size)
            # Drafts with one score differ only in what no longer matters.
            if score != last_score:
                take_choice(ship, fleet, drafts, crane, beam.choices[choice], alive)
                alive, last_score = alive + 1, score
        if alive == 0:
            return False
        end_step(ship, links, drafts, crane, alive)
    return True


@long_step
def _weigh_cranes(links: Links, drafts: Drafts, beam: Beam) -> None:
    """From 1 for the crane that will finish last in the best draft, down to 0 for one with plenty of time."""
    row, finishes, last, left = drafts.rows[drafts.counts[STEPS] % 2, 0], beam.crane_weights, 0.0, 0
    for crane in range(len(finishes)):
        lift = (
            drafts.cranes[crane, NEXT] if drafts.cranes[crane, LAST] == NONE else drafts.cranes[crane, LAST]
        )
        tail = 0 if lift == NONE else links.lifts[lift, TAIL]
        finishes[crane] = row[drafts.cranes_at + crane] + tail
        last, left = max(last, finishes[crane]), max(left, tail)
    for crane in range(len(finishes)):
        finishes[crane] = math.exp(
            (finishes[crane] - last) / (beam.weights.slack_share * left + beam.mean_trip)
        )


@long_step
def _next_crane(ship: Ship, fleet: Fleet, links: Links, drafts: Drafts, beam: Beam) -> tuple[int, int]:
    """Also returns when its lift needs a vehicle in the best draft."""
    chosen, now, soonest = NONE, 0, np.inf
    for crane in range(len(drafts.cranes)):
        lift = drafts.cranes[crane, NEXT]
        if lift != NONE and may_go(links, drafts, lift):
            needed = crane_start(ship, links, drafts, 0, lift) + lead_time(ship, fleet, lift)
            ahead = (
                beam.weights.urgency * beam.crane_weights[crane]
                + beam.weights.load_lead * fleet.loading[lift]
            )
            if needed - ahead * beam.mean_trip < soonest:
                chosen, now, soonest = crane, needed, needed - ahead * beam.mean_trip
    return chosen, now


@long_step
def _find_next_origins(fleet: Fleet, links: Links, drafts: Drafts, beam: Beam, served: int) -> None:
    for crane in range(len(drafts.cranes)):
        lift = (
            links.lifts[drafts.cranes[crane, NEXT], FOLLOWER]
            if crane == served
            else drafts.cranes[crane, NEXT]
        )
        travels = lift != NONE and fleet.first_trip[lift] < fleet.first_trip[lift + 1]
        beam.next_origins[crane] = origin_of(fleet, lift, fleet.first_trip[lift]) if travels else NONE


@long_step
def _measure_reach(fleet: Fleet, beam: Beam, location: int, step: int) -> None:
    least, total, count = NEVER, 0, 0
    for origin in beam.next_origins:
        if origin != NONE:
            drive = fleet.travel[location, origin]
            least, total, count = min(least, drive), total + drive, count + 1
    nearest = beam.weights.nearest
    beam.reach[location, 0] = nearest * least + (1 - nearest) * total / count if count else 0.0
    beam.reach[location, 1] = step


@hot_step
def _lateness(fleet: Fleet, beam: Beam, step: int, now: int, free: int, location: int) -> float:
    if beam.reach[location, 1] != step:
        _measure_reach(fleet, beam, location, step)
    horizon = beam.weights.horizon * beam.mean_trip
    late = max(0.0, free - now + beam.reach[location, 0] + horizon)
    return float(beam.weights.vehicle * late * (1 + beam.weights.steepness * late / horizon))


@hot_step
def _delay_weight(beam: Beam, crane: int) -> float:
    return float(beam.weights.slack_crane + (1 - beam.weights.slack_crane) * beam.crane_weights[crane])


@long_step
def _add_choices(
    ship: Ship,
    fleet: Fleet,
    links: Links,
    drafts: Drafts,
    beam: Beam,
    crane: int,
    draft: int,
    now: int,
    size: int,
) -> int:
    """Push the draft's best ways to serve the crane's next lift. Returns the heap's new size."""
    step, lift = drafts.counts[STEPS], drafts.cranes[crane, NEXT]
    row, first = drafts.rows[step % 2, draft], fleet.first_trip[lift]
    trips, earliest = fleet.first_trip[lift + 1] - first, crane_start(ship, links, drafts, draft, lift)
    score = _score_of_the_rest(fleet, drafts, beam, row, crane, now)
    for side in range(trips):
        _rank_vehicles(ship, fleet, drafts, beam, row, crane, side, earliest)
    for _ in range(min(BRANCHES, len(beam.lateness)) if trips else 1):
        choice, change, taken = beam.choices[size], 0.0, NONE
        choice[DRAFT], choice[START], choice[PRICE] = draft, earliest, 0
        for side in range(trips):
            choice[VEHICLES + side] = taken = _best_ranked(beam.ranks[side], taken)
            service = earliest - origin_to_start(ship, fleet, lift, first + side)
            choice[SERVICES + side] = service - _EARLY_SERVICES * fleet.service[fleet.block_of[first + side]]
            choice[PRICE] += int(beam.prices[side, taken])
        time_choice(ship, fleet, drafts, crane, choice)
        for side in range(trips):
            free, location = vehicle_after(fleet, lift, side, choice)
            change += (
                _lateness(fleet, beam, step, now, free, location) - beam.lateness[choice[VEHICLES + side]]
            )
        if trips:
            beam.ranks[0, choice[VEHICLES]] = np.inf
        if choice[START] < NEVER:
            change += choice[PRICE] + _delay_weight(beam, crane) * (
                choice[START] + duration_of(ship, lift) - now
            )
            size = heap_push(beam.heap, size, int(min(score + change, NEVER)), size)
    return size


@hot_step
def _score_of_the_rest(fleet: Fleet, drafts: Drafts, beam: Beam, row: Ints, crane: int, now: int) -> float:
    """The draft's score without the crane that is being served. It leaves each vehicle's part in the beam."""
    score, step = float(row[-1]), drafts.counts[STEPS]
    for other in range(len(drafts.cranes)):
        score += _delay_weight(beam, other) * (row[drafts.cranes_at + other] - now) * (other != crane)
    for vehicle in range(len(beam.lateness)):
        beam.lateness[vehicle] = _lateness(
            fleet, beam, step, now, row[vehicle], row[drafts.locations_at + vehicle]
        )
        score += beam.lateness[vehicle]
    return score


@hot_step
def _rank_vehicles(
    ship: Ship, fleet: Fleet, drafts: Drafts, beam: Beam, row: Ints, crane: int, side: int, earliest: int
) -> None:
    """Roughly what each vehicle would add to the score, with no regard to the queue at the block."""
    lift, weights = drafts.cranes[crane, NEXT], beam.weights
    trip, enough = fleet.first_trip[lift] + side, weights.spare * beam.mean_trip
    origin, to_start = origin_of(fleet, lift, trip), origin_to_start(ship, fleet, lift, trip)
    delay_weight = _delay_weight(beam, crane) + weights.vehicle * (1 + 2 * weights.steepness)
    for vehicle in range(len(beam.lateness)):
        empty = fleet.travel[row[drafts.locations_at + vehicle], origin]
        late = row[vehicle] + empty + to_start - earliest
        tight = max(0.0, enough + min(0, late))
        price = beam.prices[side, vehicle] = (
            weights.empty * empty + weights.tightness * tight * tight / enough
        )
        beam.ranks[side, vehicle] = delay_weight * max(0, late) + price - beam.lateness[vehicle]


@hot_step
def _best_ranked(ranks: Floats, taken: int) -> int:
    best = 1 if taken == 0 else 0
    for vehicle in range(len(ranks)):
        if ranks[vehicle] < ranks[best] and vehicle != taken:
            best = vehicle
    return best
