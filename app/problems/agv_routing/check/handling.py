"""Rules 1 to 5: the steps, the machines, the AGV's load, the buffers and `after`."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from app.documents.faults import quote
from app.documents.results import Violation
from app.documents.units import show, to_ms
from app.engine.checking import violation
from app.problems.agv_routing.check.steps import (
    BACK,
    FRONT,
    PORTAL,
    RACK,
    STEP_NAMES,
    TROLLEY,
    Span,
    Steps,
    crowds,
    machine_spans,
)


def handling_violations(moves: list[Steps]) -> Iterator[Violation]:
    trolley_ends = {move.box.id: move.spans[TROLLEY].end for move in moves}
    for move in moves:
        yield from _one_box(move, trolley_ends)
    for (owner, step), spans in machine_spans(moves).items():
        yield from crowding("machine_overlap", f"the {step} of", owner, spans, 1)
    carried = defaultdict(list)
    for move in moves:
        (_, pickup), (_, drop) = move.handovers()
        carried[move.agv].append(Span(pickup.start, drop.end, move.box.id))
    for agv, spans in carried.items():
        yield from crowding("agv_overlap", "the AGV", agv, spans, 1)
    yield from _buffers(moves)


def crowding(rule: str, noun: str, name: str, spans: list[Span], capacity: int) -> Iterator[Violation]:
    for crowd in crowds(spans, capacity):
        holders, time = [span.holder for span in crowd[-10:]], crowd[-1].start
        message = f"{noun} {quote(name)} has room for {capacity}, and at {show(time)} holds "
        yield violation(rule, message + ", ".join(map(quote, holders)), [name, *holders], time)


def _one_box(move: Steps, trolley_ends: dict[str, int]) -> Iterator[Violation]:
    name, spans = move.box.id, move.spans
    ship_to_stack = TROLLEY, PORTAL, RACK, FRONT, BACK
    for first, then in pairwise(reversed(ship_to_stack) if move.loading else ship_to_stack):
        start, end = spans[then].start, spans[first].end
        if start < end:
            message = f"the {STEP_NAMES[then]} step of {quote(name)} starts at {show(start)}, "
            message += f"before its {STEP_NAMES[first]} step ends at {show(end)}"
            yield violation("step_order", message, [name], start, end)
    for owner, ready, start in (
        (move.crane.id, to_ms(move.crane.ready), min(spans[TROLLEY].start, spans[PORTAL].start)),
        (move.block.id, to_ms(move.block.ready), min(spans[FRONT].start, spans[BACK].start)),
    ):
        if start < ready:
            message = f"{quote(owner)} takes {quote(name)} at {show(start)}; it is ready at {show(ready)}"
            yield violation("machine_not_ready", message, [name, owner], start, ready)
    for earlier in move.box.after:
        start, end = spans[TROLLEY].start, trolley_ends[earlier]
        if start < end:
            message = f"the main trolley takes {quote(name)} at {show(start)}; {quote(earlier)} goes first, "
            yield violation("precedence", message + f"until {show(end)}", [name, earlier], start, end)


def _buffers(moves: list[Steps]) -> Iterator[Violation]:
    stays = defaultdict(list)
    for move in moves:
        trolley, portal, rack, front, _ = move.spans
        if move.crane.platform_capacity:
            start, end = (portal.end, trolley.start) if move.loading else (trolley.end, portal.start)
            stays["platform", move.crane.id, move.crane.platform_capacity].append(
                Span(start, end, move.box.id)
            )
        if move.block.rack_capacity:
            start, end = (front.end, rack.end) if move.loading else (rack.start, front.start)
            stays["rack", move.block.id, move.block.rack_capacity].append(Span(start, end, move.box.id))
    for (buffer, owner, capacity), spans in stays.items():
        yield from crowding(f"{buffer}_full", f"the {buffer} of", owner, spans, capacity)
