"""What each vehicle of a pool does in a plan. Checkers use this, and solvers never do."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from app.documents.faults import quote
from app.documents.results import Violation
from app.documents.units import show, to_ms
from app.engine.checking import violation
from app.engine.tasks import Task
from app.fleet.documents import PooledVehicle


class Stop(NamedTuple):
    """A vehicle standing while a box goes on or off. Times are milliseconds."""

    location: str
    start: int
    end: int


class Haul(NamedTuple):
    """A trip as the plan gives it."""

    containers: tuple[str, ...]
    vehicle: str
    pickup: Stop
    dropoff: Stop


class Leg(NamedTuple):
    """A trip with the empty drive before it."""

    containers: tuple[str, ...]
    vehicle: str
    pickup: Stop
    dropoff: Stop
    came_from: str
    vehicle_free: int
    empty: int
    laden: int

    @property
    def standing(self) -> int:
        return self.pickup.end - self.pickup.start + self.dropoff.end - self.dropoff.start

    @property
    def waiting(self) -> int:
        return self.dropoff.end - self.vehicle_free - self.empty - self.laden - self.standing


def legs_of(
    hauls: Iterable[Haul],
    vehicles: Sequence[PooledVehicle],
    locations: Sequence[str],
    travel_times: Sequence[Sequence[float]],
) -> Iterator[Leg]:
    """In order of pickup."""
    place = {name: number for number, name in enumerate(locations)}
    free = {vehicle.id: (vehicle.location, to_ms(vehicle.ready)) for vehicle in vehicles}
    for haul in sorted(hauls, key=lambda haul: haul.pickup.start):
        came_from, since = free[haul.vehicle]
        origin, destination = place[haul.pickup.location], place[haul.dropoff.location]
        empty, laden = travel_times[place[came_from]][origin], travel_times[origin][destination]
        yield Leg(*haul, came_from, since, to_ms(empty), to_ms(laden))
        free[haul.vehicle] = haul.dropoff.location, haul.dropoff.end


def driving_violations(legs: Iterable[Leg], noun: str) -> Iterator[Violation]:
    for leg in legs:
        for rule, verb, start, earliest in (
            (f"{noun}_not_there", "picks up", leg.pickup.start, leg.vehicle_free + leg.empty),
            ("trip_too_short", "drops off", leg.dropoff.start, leg.pickup.end + leg.laden),
        ):
            if start < earliest:
                message = f"{quote(leg.vehicle)} {verb} {quote(leg.containers[0])} at {show(start)}"
                message += f", but cannot be there before {show(earliest)}"
                yield violation(rule, message, [*leg.containers, leg.vehicle], start, earliest)


def leg_tasks(leg: Leg, machine_type: str) -> Iterator[Task]:
    machine, boxes = (leg.vehicle, machine_type), " + ".join(leg.containers)
    pickup, dropoff = leg.pickup, leg.dropoff
    if leg.came_from != pickup.location:
        arrival = leg.vehicle_free + leg.empty
        yield Task(*machine, "empty", "", leg.vehicle_free, arrival, leg.came_from, pickup.location)
    yield Task(*machine, "pickup", boxes, pickup.start, pickup.end, pickup.location)
    yield Task(
        *machine, "laden", boxes, pickup.end, pickup.end + leg.laden, pickup.location, dropoff.location
    )
    yield Task(*machine, "dropoff", boxes, dropoff.start, dropoff.end, dropoff.location)
