"""The cranes' moves along the rail, which follow from a valid plan's lifts.

Each crane stands still for as long as it can. It moves only to start a lift on time, its own or one of
another crane that needs the room, and no further than that lift needs.
"""

from collections.abc import Sequence
from typing import NamedTuple

from app.documents.units import to_mm, to_ms
from app.problems.vessel_call.cranes import Rail
from app.problems.vessel_call.instance import CallInstance
from app.problems.vessel_call.plan import PlannedLift


class Move(NamedTuple):
    """Milliseconds and millimetres."""

    start: int
    end: int
    origin: int
    destination: int
    making_way: bool


def starting_positions(instance: CallInstance) -> list[int]:
    """After a replan, a crane may have been pushed away from its last lift by a later one of another."""
    rail = instance.rail()
    offsets = [rail.offset(number, to_mm(crane.position)) for number, crane in enumerate(instance.cranes)]
    for crane, position, _ in sorted(instance.stands(), key=lambda stand: stand[2]):
        own = rail.offset(crane, position)
        offsets = [
            *(min(other, own) for other in offsets[:crane]),
            own,
            *(max(other, own) for other in offsets[crane + 1 :]),
        ]
    return [offset + rail.clearance * crane for crane, offset in enumerate(offsets)]


def gantry_moves(instance: CallInstance, lifts: Sequence[PlannedLift]) -> list[list[Move]]:
    """Each crane's moves, in time order."""
    rail, numbers = instance.rail(), {crane.id: number for number, crane in enumerate(instance.cranes)}
    positions = {lift.id: to_mm(queue.position) for queue, lift in instance.lifts()}
    stands = starting_positions(instance)
    moves: list[list[Move]] = [[] for _ in stands]
    for entry in sorted(lifts, key=lambda entry: entry.start):
        worker, position = numbers[entry.crane], positions[entry.lift]
        side = (position > stands[worker]) - (position < stands[worker])
        crane = worker
        while 0 <= crane < len(stands) and side * (position - stands[crane]) > 0:
            _add(moves[crane], stands[crane], position, to_ms(entry.start), crane != worker, rail)
            stands[crane] = position
            crane, position = crane + side, position + side * rail.clearance
    return moves


def _add(moves: list[Move], origin: int, destination: int, end: int, making_way: bool, rail: Rail) -> None:
    # A move that cannot wait for the one before it to end goes on from that one without stopping.
    while moves and moves[-1].making_way and moves[-1].end >= end - rail.travel(destination - origin):
        if (moves[-1].origin < origin) != (origin < destination):
            break
        origin = moves.pop().origin
    start = max(end - rail.travel(destination - origin), moves[-1].end if moves else 0)
    moves.append(Move(start, end, origin, destination, making_way))
