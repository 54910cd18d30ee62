"""Which of the calendar's resources each step uses, and from when.

A box's first step waits for nothing, and a last step holds nothing up. So where a machine does both and
no buffer limits it, it loses nothing by doing all its first steps first (Jackson's rule for two flows).
They get a resource of their own, which they fill without a gap; the last steps start where that ends.
"""

import numpy as np

from app.documents.units import Flags, Ints
from app.problems.agv_routing.arrays import (
    BACK,
    BLOCK,
    BLOCK_READY,
    CRANE,
    CRANE_READY,
    LOADING,
    PLATFORM_CAPACITY,
    TROLLEY,
    Terminal,
)

# Beside the five steps, where RACK names the buffer.
PLATFORM = 5
RESOURCES_EACH = 4


def resources(terminal: Terminal, first: int) -> Ints:
    """[box, step]"""
    crane = first + RESOURCES_EACH * terminal.boxes[:, CRANE]
    block = first + RESOURCES_EACH * (terminal.cranes + terminal.boxes[:, BLOCK])
    ahead = _goes_ahead(terminal)
    return np.column_stack(
        [crane + ahead[:, TROLLEY], crane + 2, block + 3, block + 2, block + ahead[:, BACK], crane + 3]
    )


def earliest_starts(terminal: Terminal, wished: Ints | int = 0) -> Ints:
    """[box, step]. Wished times keep gaps that another planner meant for later boxes."""
    boxes, ahead = terminal.boxes, _goes_ahead(terminal)
    ready = boxes[:, [CRANE_READY, CRANE_READY, BLOCK_READY, BLOCK_READY, BLOCK_READY]]
    behind = ready.copy()
    for step, owner in ((TROLLEY, CRANE), (BACK, BLOCK)):
        behind[:, step] += np.bincount(boxes[:, owner], boxes[:, step] * ahead[:, step]).astype(np.int64)[
            boxes[:, owner]
        ]
    return np.ascontiguousarray(np.where(ahead, ready, np.maximum(behind, wished)))


def _goes_ahead(terminal: Terminal) -> Flags:
    boxes, after = terminal.boxes, terminal.after
    queue = 2 * boxes[:, CRANE] + boxes[:, LOADING]
    later = np.repeat(np.arange(len(boxes)), np.diff(after.earlier_start))
    crossing = queue[later] != queue[after.earlier]
    entangled = np.isin(boxes[:, CRANE], boxes[np.r_[later[crossing], after.earlier[crossing]], CRANE])
    ahead = np.zeros((len(boxes), 5), bool)
    ahead[:, TROLLEY] = (boxes[:, LOADING] == 0) & (boxes[:, PLATFORM_CAPACITY] == 0) & ~entangled
    ahead[:, BACK] = boxes[:, LOADING]
    return ahead
