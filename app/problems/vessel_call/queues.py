"""The ship's work: queues of lifts."""

from collections.abc import Iterator, Sequence
from graphlib import TopologicalSorter
from typing import Annotated, Literal

from pydantic import Field

from app.documents.faults import Fault, precedence_faults, repeated_ids
from app.documents.fields import Document, Id, Seconds
from app.documents.units import to_ms

Position = Annotated[float, Field(strict=True, ge=-100_000, le=100_000)]


class CallContainer(Document):
    id: Id
    cell: Id | None = None
    """Its place on board. No rule reads it."""
    block: Id | None = None
    """Without one it stays on the quay, as a restow does."""


class CallLift(Document):
    id: Id
    duration: Seconds
    operation: Literal["discharge", "load"] | None = None
    twin: Annotated[bool, Field(strict=True)] = False
    """Two boxes end to end, which ride one vehicle."""
    containers: list[CallContainer] = Field(default=[], max_length=2)
    """None for a hatch cover, or any other work of known length."""

    def trips(self) -> list[list[CallContainer]]:
        """The boxes that travel, by vehicle."""
        travelling = [box for box in self.containers if box.block is not None]
        return [travelling] if self.twin and travelling else [[box] for box in travelling]


class WorkQueue(Document):
    id: Id
    position: Position
    """Metres along the quay."""
    ready: Seconds = 0
    after: list[Id] = Field(default=[])
    """Queues that must have ended first."""
    location: Id | None = None
    """Where vehicles stand for it: one of the transport's `locations`."""
    lifts: list[CallLift] = Field(min_length=1)
    """In working order."""


def queue_faults(queues: Sequence[WorkQueue]) -> Iterator[Fault]:
    order_faults = list(repeated_ids("queues", (queue.id for queue in queues)))
    order_faults = order_faults or list(precedence_faults({q.id: q.after for q in queues}, "queue"))
    yield from order_faults
    first_seen: dict[str, str] = {}
    for place, queue in enumerate(queues):
        for turn, lift in enumerate(queue.lifts):
            at = f"queues[{place}].lifts[{turn}]"
            if first_seen.setdefault(lift.id, at) != at:
                yield Fault(f"{at}.id", f"repeats the id of {first_seen[lift.id]}", lift.id)
            yield from _lift_faults(lift, at)
    if not order_faults:
        yield from _repeated_containers(queues)


def _lift_faults(lift: CallLift, at: str) -> Iterator[Fault]:
    if to_ms(lift.duration) == 0:
        yield Fault(f"{at}.duration", "must be at least 0.001", lift.id)
    if lift.containers and lift.operation is None:
        yield Fault(f"{at}.operation", "is required for a lift with containers", lift.id)
    if lift.twin and len(lift.containers) != 2:
        yield Fault(f"{at}.twin", f"needs two containers, not {len(lift.containers)}", lift.id)
    elif lift.twin and lift.containers[0].block != lift.containers[1].block:
        yield Fault(f"{at}.twin", "its two containers ride one vehicle, so need the same block", lift.id)


def _repeated_containers(queues: Sequence[WorkQueue]) -> Iterator[Fault]:
    places: dict[str, list[tuple[int, int, int]]] = {}
    for place, queue in enumerate(queues):
        for turn, lift in enumerate(queue.lifts):
            for side, box in enumerate(lift.containers):
                places.setdefault(box.id, []).append((place, turn, side))
    earlier = _earlier_queues(queues)
    for name, found in places.items():
        if len(found) > 1 and (cause := _why_no_restow(queues, found, earlier)):
            first, last = ("queues[{}].lifts[{}].containers[{}]".format(*found[end]) for end in (0, -1))
            yield Fault(f"{last}.id", f"repeats the id of {first}; {cause}", name)


def _why_no_restow(
    queues: Sequence[WorkQueue], found: list[tuple[int, int, int]], earlier: dict[str, int]
) -> str | None:
    by_operation = {queues[place].lifts[turn].operation: (place, turn) for place, turn, _ in found}
    if len(found) > 2 or set(by_operation) != {"discharge", "load"}:
        return "a restow is discharged once and loaded once"
    if any(queues[place].lifts[turn].containers[side].block for place, turn, side in found):
        return "a restow stays on the quay, so has no block"
    (off_queue, off_turn), (on_queue, on_turn) = by_operation["discharge"], by_operation["load"]
    if off_turn < on_turn if off_queue == on_queue else earlier[queues[on_queue].id] >> off_queue & 1:
        return None
    return "the queue's order or `after` must put a restow's discharge before its load"


def _earlier_queues(queues: Sequence[WorkQueue]) -> dict[str, int]:
    """For each queue, a bit for every queue that `after` puts before it, however indirectly."""
    places = {queue.id: place for place, queue in enumerate(queues)}
    earlier = dict.fromkeys(places, 0)
    for name in TopologicalSorter({queue.id: queue.after for queue in queues}).static_order():
        for other in queues[places[name]].after:
            earlier[name] |= earlier[other] | 1 << places[other]
    return earlier
