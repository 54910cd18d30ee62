"""A plan's lifts in time order, each with the earliest start that every rule of the cranes allows it."""

from bisect import bisect_left
from collections.abc import Iterator
from typing import NamedTuple

from app.documents.units import to_mm, to_ms
from app.problems.vessel_call.cranes import Rail
from app.problems.vessel_call.instance import CallInstance
from app.problems.vessel_call.plan import CallPlan
from app.problems.vessel_call.queues import CallLift, WorkQueue


class TimedLift(NamedTuple):
    """Milliseconds and millimetres."""

    lift: CallLift
    queue: WorkQueue
    crane: int
    position: int
    start: int
    end: int
    changes_bay: bool
    queue_ready: int
    crane_ready: int
    rail_clear: int
    in_the_way: int
    """The crane that sets `rail_clear`."""


class _Trail:
    """How far one crane has reached towards one side, and when it last did so.

    A crane moves no faster than it makes way, so of its lifts that are in another's way the latest counts.
    """

    def __init__(self, side: int) -> None:
        self._side = side
        self._depths: list[int] = []
        self._ends: list[int] = []

    def add(self, offset: int, end: int) -> None:
        keep = bisect_left(self._depths, -self._side * offset)
        self._depths[keep:], self._ends[keep:] = [-self._side * offset], [end]

    def clear_of(self, offset: int, rail: Rail) -> int:
        depth = -self._side * offset
        if not self._depths or self._depths[0] >= depth:
            return 0
        latest = bisect_left(self._depths, depth) - 1
        return self._ends[latest] + rail.travel(depth - self._depths[latest])


def timeline(instance: CallInstance, plan: CallPlan) -> Iterator[TimedLift]:
    """For a plan that names each lift once, on a known crane."""
    rail, bay_change = instance.rail(), to_ms(instance.bay_change_time)
    numbers = {crane.id: number for number, crane in enumerate(instance.cranes)}
    planned = {entry.lift: (to_ms(entry.start), numbers[entry.crane]) for entry in plan.lifts}
    last = [(to_mm(crane.position), to_ms(crane.ready)) for crane in instance.cranes]
    ahead, behind = [_Trail(1) for _ in last], [_Trail(-1) for _ in last]
    trails = [[*ahead[:crane], _Trail(1), *behind[crane + 1 :]] for crane in range(len(last))]
    stands, after_stands = instance.stands(), dict[tuple[int, int], tuple[int, int]]()

    for start, end, crane, position, queue_ready, queue, lift in _by_start(instance, planned):
        came_from, crane_ready = last[crane]
        if position != came_from:
            crane_ready += rail.travel(position - came_from) + bay_change
        offset = rail.offset(crane, position)
        clear = [trail.clear_of(offset, rail) for trail in trails[crane]]
        if (crane, offset) not in after_stands:
            after_stands[crane, offset] = _clear_of_stands(stands, crane, offset, rail)
        limits = (
            queue_ready,
            crane_ready,
            *max((max(clear), clear.index(max(clear))), after_stands[crane, offset]),
        )
        yield TimedLift(lift, queue, crane, position, start, end, position != came_from, *limits)
        last[crane] = position, end
        ahead[crane].add(offset, end)
        behind[crane].add(offset, end)


def _clear_of_stands(
    stands: list[tuple[int, int, int]], crane: int, offset: int, rail: Rail
) -> tuple[int, int]:
    latest = 0, crane
    for other, position, until in stands:
        short = rail.offset(other, position) - offset
        if other != crane and (short > 0 if other < crane else short < 0):
            latest = max(latest, (until + rail.travel(short), other))
    return latest


def _by_start(
    instance: CallInstance, planned: dict[str, tuple[int, int]]
) -> list[tuple[int, int, int, int, int, WorkQueue, CallLift]]:
    ends = {lift.id: planned[lift.id][0] + to_ms(lift.duration) for _, lift in instance.lifts()}
    queue_ends = {queue.id: ends[queue.lifts[-1].id] for queue in instance.queues}
    rows = []
    for queue in instance.queues:
        position, ready = (
            to_mm(queue.position),
            max([to_ms(queue.ready), *map(queue_ends.__getitem__, queue.after)]),
        )
        for lift in queue.lifts:
            start, crane = planned[lift.id]
            rows.append((start, ends[lift.id], crane, position, ready, queue, lift))
            ready = ends[lift.id]
    return sorted(rows, key=lambda row: row[0])
