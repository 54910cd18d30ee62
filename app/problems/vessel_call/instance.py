"""One ship at the quay: its work, its cranes and, if they are to be planned too, its vehicles."""

from collections.abc import Iterator
from itertools import count
from typing import Annotated, Any, Literal, Self

from pydantic import Field

from app.documents.faults import Fault, InputError
from app.documents.fields import LONGEST_TIME, DateAndTime, Document, Seconds, Share
from app.documents.limits import SizeLimit, listed
from app.documents.units import to_metres, to_mm, to_ms
from app.engine.problem import Instance
from app.fleet.resizing import resized
from app.problems.vessel_call.cranes import CallCrane, Rail, crane_faults, reach_faults, spacing_faults
from app.problems.vessel_call.kept import KeptCall
from app.problems.vessel_call.queues import CallLift, WorkQueue, queue_faults
from app.problems.vessel_call.transport import Transport, trip_faults


def _lifts(document: dict[str, Any]) -> int:
    return sum(len(listed(queue, "lifts")) for queue in listed(document, "queues"))


def _transport_limit(field: str, default: int) -> SizeLimit:
    def measure(document: dict[str, Any]) -> int:
        return len(listed(document.get("transport"), field))

    return SizeLimit(f"transport.{field}", f"QUAYPLAN_MAX_CALL_{field.upper()}", default, measure)


LIMITS = (
    SizeLimit("cranes", "QUAYPLAN_MAX_CALL_CRANES", 32),
    SizeLimit("queues", "QUAYPLAN_MAX_CALL_QUEUES", 4000),
    SizeLimit("queues", "QUAYPLAN_MAX_CALL_LIFTS", 50_000, _lifts, "lifts"),
    _transport_limit("vehicles", 500),
    _transport_limit("blocks", 500),
    _transport_limit("locations", 2000),
)


class Variation(Document):
    """How far real times stray from planned ones, as coefficients of variation: 0.25 is 25%."""

    lifts: Share = 0
    driving: Share = 0
    yard_service: Share = 0


class CallInstance(Instance):
    kind: Literal["vessel_call"]
    gantry_speed: Annotated[float, Field(strict=True, gt=0, le=1_000_000)]
    """Metres a second along the quay."""
    clearance: Annotated[float, Field(strict=True, gt=0, le=100_000)]
    """The least distance between two cranes, centre to centre, in metres."""
    bay_change_time: Seconds = 0
    """What a crane needs, beyond its travel, before it works at another position."""
    cranes: list[CallCrane] = Field(min_length=1)
    """In their order along the quay."""
    queues: list[WorkQueue] = Field(min_length=1)
    transport: Transport | None = None
    """Without it, vehicles never hold a crane up, and the plan has no trips."""
    variation: Variation | None = None
    """With it, the solution also gives a median and a 90th-percentile finishing time."""
    berthing_time: DateAndTime | None = None
    """The date and time of time 0. With it, the sequence sheet and the chart show clock times."""
    kept: KeptCall | None = None
    """Set by planning again."""

    def stands(self) -> list[tuple[int, int, int]]:
        """Each place on the rail that is held before the plan: a crane's number, its position and until when.

        A crane that was free at a replan may have made way since its last lift, so only that lift counts.
        """
        numbers = {crane.id: number for number, crane in enumerate(self.cranes)}
        lifts = (
            [(numbers[lift.crane], to_mm(lift.position), to_ms(lift.end)) for lift in self.kept.lifts]
            if self.kept
            else []
        )
        with_lifts, now = {number for number, _, _ in lifts}, to_ms(self.now)
        return lifts + [
            (number, to_mm(crane.position), to_ms(crane.ready))
            for number, crane in enumerate(self.cranes)
            if number not in with_lifts or to_ms(crane.ready) > now
        ]

    def rail(self) -> Rail:
        return Rail(self.cranes, self.clearance, self.gantry_speed)

    def lifts(self) -> Iterator[tuple[WorkQueue, CallLift]]:
        return ((queue, lift) for queue in self.queues for lift in queue.lifts)

    def with_fleet(self, size: int) -> Self:
        if self.transport is None or not self.transport.vehicles:
            raise InputError([Fault("transport", "must give a vehicle, or there is no fleet to vary")])
        transport = self.transport.model_copy(update={"vehicles": resized(self.transport.vehicles, size)})
        return self.model_copy(update={"transport": transport})

    def with_cranes(self, size: int) -> Self:
        """The first `size` cranes. Further ones stand beyond the last, and take the first one's breaks."""
        cranes, taken = self.cranes[:size], {crane.id for crane in self.cranes}
        names = (name for number in count(1) if (name := f"extra-{number}") not in taken)
        breaks = [pause for pause in self.cranes[0].breaks if pause.end is not None]
        while len(cranes) < size:
            position = to_metres(to_mm(cranes[-1].position) + to_mm(self.clearance))
            cranes.append(
                CallCrane.model_construct(id=next(names), position=position, ready=self.now, breaks=breaks)
            )
        if self.kept is None:
            return self.model_copy(update={"cranes": cranes})
        lifts = [lift for lift in self.kept.lifts if any(lift.crane == crane.id for crane in cranes)]
        return self.model_copy(
            update={"cranes": cranes, "kept": self.kept.model_copy(update={"lifts": lifts})}
        )

    def faults(self) -> Iterator[Fault]:
        on_the_rail = [
            *self._scale_faults(),
            *crane_faults(self.cranes),
            # Two cranes' last lifts may have been close together, one after the other.
            *(() if self.kept else spacing_faults(self.cranes, self.clearance)),
        ]
        yield from on_the_rail or reach_faults(self.cranes, self.queues, self.rail())
        yield from queue_faults(self.queues)
        if self.transport:
            yield from (fault.inside("transport") for fault in self.transport.faults())
            yield from trip_faults(self.queues, self.transport)
        if self.kept:
            blocks = {block.id for block in self.transport.blocks} if self.transport else ()
            yield from self.kept.faults({crane.id for crane in self.cranes}, blocks)

    def _scale_faults(self) -> Iterator[Fault]:
        if to_mm(self.clearance) == 0:
            yield Fault("clearance", "must be at least 0.001")
        positions = [crane.position for crane in self.cranes] + [queue.position for queue in self.queues]
        length = max(positions) - min(positions) + self.clearance * len(self.cranes)
        if length > LONGEST_TIME * self.gantry_speed:
            yield Fault("gantry_speed", f"is so low that {length:g} m take over {LONGEST_TIME:,} s")
