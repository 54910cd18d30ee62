"""The quay cranes, and the rail that they share."""

import math
from collections.abc import Iterator, Sequence

from pydantic import Field

from app.documents.faults import Fault, quote, repeated_ids
from app.documents.fields import Document, Id, Seconds
from app.documents.units import to_metres, to_mm, to_ms
from app.problems.vessel_call.queues import Position, WorkQueue

MOST_BREAKS = 1000
# Division can fall just short of a half that is exact in the user's decimals, and halves go up.
HALF = 0.500001


class CraneBreak(Document):
    start: Seconds
    end: Seconds | None = None
    """Without it, the crane leaves."""


class CallCrane(Document):
    id: Id
    position: Position
    """Where it stands until it is ready, in metres along the quay."""
    ready: Seconds = 0
    min_position: Position | None = None
    max_position: Position | None = None
    breaks: list[CraneBreak] = Field(default=[], max_length=MOST_BREAKS)

    @property
    def leaves(self) -> bool:
        return any(pause.end is None for pause in self.breaks)

    def pauses(self) -> list[tuple[int, float]]:
        """Its breaks in milliseconds, in order, with those that touch joined. Leaving ends at infinity."""
        joined: list[tuple[int, float]] = []
        for start, end in sorted(
            (to_ms(b.start), math.inf if b.end is None else to_ms(b.end)) for b in self.breaks
        ):
            if joined and start <= joined[-1][1]:
                joined[-1] = joined[-1][0], max(joined[-1][1], end)
            else:
                joined.append((start, end))
        return joined


class Rail:
    """Millimetres and milliseconds. Cranes are numbered along the quay, from 0."""

    def __init__(self, cranes: Sequence[CallCrane], clearance: float, gantry_speed: float) -> None:
        self.clearance, self._speed = to_mm(clearance), gantry_speed
        lows = [-math.inf if c.min_position is None else to_mm(c.min_position) for c in cranes]
        highs = [math.inf if c.max_position is None else to_mm(c.max_position) for c in cranes]
        self.reach = [
            (
                max(lows[other] + self.clearance * (crane - other) for other in range(crane + 1)),
                min(highs[other] - self.clearance * (other - crane) for other in range(crane, len(cranes))),
            )
            for crane in range(len(cranes))
        ]
        """Where each crane can work without standing, or pushing another, outside its limits."""

    def travel(self, distance: int) -> int:
        return int(abs(distance) / self._speed + HALF)

    def offset(self, crane: int, position: int) -> int:
        """The position less the room that the cranes before it need. Offsets never fall along the quay."""
        return position - self.clearance * crane

    def reaches(self, crane: int, position: int) -> bool:
        return self.reach[crane][0] <= position <= self.reach[crane][1]


def crane_faults(cranes: Sequence[CallCrane]) -> Iterator[Fault]:
    yield from repeated_ids("cranes", (crane.id for crane in cranes))
    for place, crane in enumerate(cranes):
        at, position = f"cranes[{place}]", to_mm(crane.position)
        if crane.min_position is not None and position < to_mm(crane.min_position):
            yield Fault(f"{at}.position", f"is below its min_position, {crane.min_position:g}", crane.id)
        if crane.max_position is not None and position > to_mm(crane.max_position):
            yield Fault(f"{at}.position", f"is above its max_position, {crane.max_position:g}", crane.id)
        for number, pause in enumerate(crane.breaks):
            if pause.end is not None and to_ms(pause.end) <= to_ms(pause.start):
                yield Fault(
                    f"{at}.breaks[{number}].end", f"must be after its start, {pause.start:g}", crane.id
                )


def spacing_faults(cranes: Sequence[CallCrane], clearance: float) -> Iterator[Fault]:
    for place in range(1, len(cranes)):
        before, crane = cranes[place - 1], cranes[place]
        gap, at = to_mm(crane.position) - to_mm(before.position), f"cranes[{place}].position"
        if gap < 0:
            yield Fault(
                at,
                f"is before that of {quote(before.id)}; list cranes in their order along the quay",
                crane.id,
            )
        elif gap < to_mm(clearance):
            cause = f"is {to_metres(gap):g} m from {quote(before.id)}, nearer than the clearance"
            yield Fault(at, cause, crane.id)


def reach_faults(cranes: Sequence[CallCrane], queues: Sequence[WorkQueue], rail: Rail) -> Iterator[Fault]:
    leaving = [crane.leaves for crane in cranes]
    for place, queue in enumerate(queues):
        position = to_mm(queue.position)
        able = [crane for crane in range(len(cranes)) if rail.reaches(crane, position)]
        if not able:
            cause = f"no crane can reach {queue.position:g} m within the cranes' limits"
            yield Fault(f"queues[{place}].position", cause, queue.id)
        elif all(leaving[crane] for crane in able):
            name = quote(cranes[able[0]].id)
            cause = f"only cranes that leave can reach it; give the last break of {name} an end"
            yield Fault(f"queues[{place}].position", cause, queue.id)
