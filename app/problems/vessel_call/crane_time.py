"""Where each crane's time goes in a valid plan."""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import pairwise
from typing import Literal, NamedTuple

from app.documents.units import to_ms
from app.problems.vessel_call.check.timeline import TimedLift, timeline
from app.problems.vessel_call.gantry import Move, gantry_moves
from app.problems.vessel_call.instance import CallInstance
from app.problems.vessel_call.plan import CallPlan

Cause = Literal["gantry", "make_way", "break", "bay_change", "neighbour", "queue", "vehicles", "slack"]
WAITING: tuple[Cause, ...] = ("neighbour", "queue", "vehicles", "slack")


class Spell(NamedTuple):
    """Time between two lifts of one crane. Of the causes that overlap, the first in `Cause` counts."""

    cause: Cause
    start: int
    end: int
    before: TimedLift | None
    """None after the crane's last lift."""
    move: Move | None = None


class CraneTime(NamedTuple):
    lifts: list[TimedLift]
    spells: list[Spell]


def crane_times(instance: CallInstance, plan: CallPlan) -> list[CraneTime]:
    times = [CraneTime([], []) for _ in instance.cranes]
    for timed in timeline(instance, plan):
        times[timed.crane].lifts.append(timed)
    for crane, own, moves in zip(instance.cranes, times, gantry_moves(instance, plan.lifts), strict=True):
        free, pauses, passed = to_ms(crane.ready), crane.pauses(), 0
        for timed in own.lifts:
            if timed.start > free:
                reached = bisect_left(moves, (timed.start,), passed)
                near = pauses[max(0, bisect_left(pauses, (free,)) - 1) : bisect_left(pauses, (timed.start,))]
                own.spells.extend(_between(instance, free, timed, moves[passed:reached], near))
                passed = reached
            free = timed.end
        own.spells.extend(
            Spell("make_way", move.start, move.end, None, move) for move in moves[passed:] if move.making_way
        )
    return times


def _between(
    instance: CallInstance, free: int, timed: TimedLift, moves: list[Move], pauses: list[tuple[int, float]]
) -> Iterator[Spell]:
    clear = max(timed.crane_ready, timed.rail_clear, timed.queue_ready)
    spans: list[tuple[Cause, float, float, Move | None]] = [
        *(("make_way" if move.making_way else "gantry", move.start, move.end, move) for move in moves),
        # A lift that would run into a break is not begun.
        *(
            ("break", clear if clear < start < clear + timed.end - timed.start else start, end, None)
            for start, end in pauses
        ),
        ("bay_change", free, free + timed.changes_bay * to_ms(instance.bay_change_time), None),
        ("neighbour", free, timed.rail_clear, None),
        ("queue", free, timed.queue_ready, None),
        ("vehicles" if instance.transport and timed.lift.trips() else "slack", free, timed.start, None),
    ]
    edges = sorted({int(min(max(edge, free), timed.start)) for span in spans for edge in span[1:3]})
    spell = None
    for start, end in pairwise(edges):
        cause, _, _, move = next(span for span in spans if span[1] <= start < span[2])
        if spell and (spell.cause, spell.move) != (cause, move):
            yield spell
            spell = None
        spell = Spell(cause, spell.start if spell else start, end, timed, move)
    if spell:
        yield spell
