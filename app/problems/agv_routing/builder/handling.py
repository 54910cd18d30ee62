"""The earliest times for a box's steps at each end of its drive, in the machines' gaps and the buffers' room.

These functions write `draft.starts` and book nothing. Where a buffer is full they try again later.
"""

from app.problems.agv_routing.arrays import (
    BACK,
    FRONT,
    LOADING,
    PLATFORM_CAPACITY,
    PORTAL,
    QUAY_HANDOVER,
    RACK,
    RACK_CAPACITY,
    TROLLEY,
    Terminal,
)
from app.problems.agv_routing.builder.calendar import book, book_stay, full_until, machine_slot
from app.problems.agv_routing.builder.draft import Draft
from app.problems.agv_routing.builder.machines import PLATFORM
from app.toolkit.jit import hot_step, long_step
from app.toolkit.precedence import earlier_than


@hot_step
def _fit(terminal: Terminal, draft: Draft, box: int, step: int, time: int) -> int:
    """Start the step in its machine's first gap from `time` on. Returns its end."""
    length, time = terminal.boxes[box, step], max(time, draft.not_before[box, step])
    draft.starts[box, step] = machine_slot(draft.calendar.rows, draft.resources[box, step], time, length)
    return int(draft.starts[box, step] + length)


@hot_step
def _platform_full(terminal: Terminal, draft: Draft, box: int, start: int, end: int) -> int:
    platform = draft.resources[box, PLATFORM]
    return full_until(draft.calendar.rows, platform, terminal.boxes[box, PLATFORM_CAPACITY], start, end)


@hot_step
def _rack_full(terminal: Terminal, draft: Draft, box: int, start: int, end: int) -> int:
    return full_until(
        draft.calendar.rows, draft.resources[box, RACK], terminal.boxes[box, RACK_CAPACITY], start, end
    )


@hot_step
def _released(terminal: Terminal, draft: Draft, box: int) -> int:
    time = 0
    for earlier in earlier_than(terminal.after, box):
        time = max(time, draft.starts[earlier, TROLLEY] + terminal.boxes[earlier, TROLLEY])
    return time


@long_step
def pick_up(terminal: Terminal, draft: Draft, box: int, arrival: int) -> tuple[int, int]:
    """The start and end of the handover onto an AGV that is there at `arrival`."""
    lengths, starts = terminal.boxes[box], draft.starts[box]
    if lengths[LOADING]:
        time = _fit(terminal, draft, box, BACK, 0)
        while True:
            racked = _fit(terminal, draft, box, FRONT, time)
            starts[RACK] = max(racked, arrival)
            room = _rack_full(terminal, draft, box, racked, starts[RACK] + lengths[RACK])
            if room == racked:
                return starts[RACK], starts[RACK] + lengths[RACK]
            time = room - lengths[FRONT]
    time = _released(terminal, draft, box)
    while True:
        landed = _fit(terminal, draft, box, TROLLEY, time)
        end = _fit(
            terminal, draft, box, PORTAL, max(landed, arrival + lengths[QUAY_HANDOVER] - lengths[PORTAL])
        )
        room = _platform_full(terminal, draft, box, landed, starts[PORTAL])
        if room == landed:
            return end - lengths[QUAY_HANDOVER], end
        time = room - lengths[TROLLEY]


@long_step
def drop_off(terminal: Terminal, draft: Draft, box: int, time: int) -> tuple[int, int]:
    """For an AGV that is there at `time`: when it is free again, and when the box's last step ends."""
    lengths, starts = terminal.boxes[box], draft.starts[box]
    if lengths[LOADING]:
        released = _released(terminal, draft, box)
        while True:
            landed = _fit(terminal, draft, box, PORTAL, time)
            end = _fit(terminal, draft, box, TROLLEY, max(landed, released))
            room = _platform_full(terminal, draft, box, landed, starts[TROLLEY])
            if room == landed:
                return starts[PORTAL] + lengths[QUAY_HANDOVER], end
            time = room - lengths[PORTAL]
    while True:
        stored = _fit(terminal, draft, box, FRONT, time + lengths[RACK])
        room = _rack_full(terminal, draft, box, time, starts[FRONT])
        if room == time:
            starts[RACK] = time
            return time + lengths[RACK], _fit(terminal, draft, box, BACK, stored)
        time = room


@hot_step
def book_steps(terminal: Terminal, draft: Draft, box: int) -> None:
    lengths, starts, calendar = terminal.boxes[box], draft.starts[box], draft.calendar
    for step in (TROLLEY, PORTAL, FRONT, BACK):
        if lengths[step]:
            book(calendar, draft.resources[box, step], starts[step], starts[step] + lengths[step], box)
    if lengths[LOADING]:
        on_platform = starts[PORTAL] + lengths[PORTAL], starts[TROLLEY]
        on_rack = starts[FRONT] + lengths[FRONT], starts[RACK] + lengths[RACK]
    else:
        on_platform = starts[TROLLEY] + lengths[TROLLEY], starts[PORTAL]
        on_rack = starts[RACK], starts[FRONT]
    platform, rack = draft.resources[box, PLATFORM], draft.resources[box, RACK]
    book_stay(calendar, platform, lengths[PLATFORM_CAPACITY], on_platform[0], on_platform[1])
    book_stay(calendar, rack, lengths[RACK_CAPACITY], on_rack[0], on_rack[1])
