"""The vehicles that serve the cranes, and the yard blocks that they drive to."""

from collections.abc import Iterator, Sequence

from pydantic import Field

from app.documents.faults import Fault, repeated_ids, unknown_reference
from app.documents.fields import Document, Id, PositiveCount, Seconds
from app.documents.units import to_ms
from app.fleet.documents import PooledVehicle, TravelTimes, travel_time_faults
from app.problems.vessel_call.queues import WorkQueue


class CallBlock(Document):
    id: Id
    location: Id
    service_time: Seconds
    """How long a vehicle stands there while a box goes on or off."""
    capacity: PositiveCount | None = None
    """How many trips it serves at once. Unlimited by default."""
    ready: Seconds = 0


class Transport(Document):
    locations: list[Id] = Field(min_length=1)
    travel_times: TravelTimes
    """[from][to], in the order of `locations`, empty or laden."""
    handover_time: Seconds
    """How long a vehicle stands under the crane: the end of a discharge, or the start of a load."""
    vehicles: list[PooledVehicle]
    blocks: list[CallBlock]

    def faults(self) -> Iterator[Fault]:
        yield from repeated_ids("locations", self.locations, "")
        yield from travel_time_faults(self.travel_times, len(self.locations))
        if to_ms(self.handover_time) == 0:
            yield Fault("handover_time", "must be at least 0.001")
        known = set(self.locations)
        placed: dict[str, Sequence[PooledVehicle | CallBlock]] = {
            "vehicles": self.vehicles,
            "blocks": self.blocks,
        }
        for field, machines in placed.items():
            yield from repeated_ids(field, (machine.id for machine in machines))
            for place, machine in enumerate(machines):
                at = f"{field}[{place}].location"
                yield from unknown_reference(at, "location", machine.location, known, machine.id)


def trip_faults(queues: Sequence[WorkQueue], transport: Transport) -> Iterator[Fault]:
    locations, blocks = set(transport.locations), {block.id for block in transport.blocks}
    handover, fleet = to_ms(transport.handover_time), len(transport.vehicles)
    for place, queue in enumerate(queues):
        at = f"queues[{place}]"
        if queue.location is not None:
            yield from unknown_reference(f"{at}.location", "location", queue.location, locations, queue.id)
        elif any(lift.trips() for lift in queue.lifts):
            yield Fault(f"{at}.location", "is required, since vehicles carry its containers", queue.id)
        for turn, lift in enumerate(queue.lifts):
            needed = len(lift.trips())
            if needed and to_ms(lift.duration) < handover:
                cause = f"must be at least the handover_time, {transport.handover_time:g}"
                yield Fault(f"{at}.lifts[{turn}].duration", cause, lift.id)
            if needed > fleet:
                cause = f"needs {'two vehicles' if needed > 1 else 'a vehicle'}, and the fleet has {fleet}"
                yield Fault(f"{at}.lifts[{turn}]", cause, lift.id)
            for side, box in enumerate(lift.containers):
                if box.block is not None and box.block not in blocks:
                    field = f"{at}.lifts[{turn}].containers[{side}].block"
                    yield from unknown_reference(field, "block", box.block, blocks, box.id)
