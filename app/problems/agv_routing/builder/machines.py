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
    STEPS,
    TROLLEY,
    RoutingArrays,
    queues,
)

PLATFORM = STEPS
"""One more column of a box's resources, after those of its steps. The RACK column is the other buffer."""

# The resources of one crane or block. The inner machine is on the AGVs' side: the portal trolley or the
# front crane. The outer one is the main trolley or the back crane.
RESOURCES_EACH = 4
OUTER, OUTER_FIRST_STEPS, INNER, BUFFER = range(RESOURCES_EACH)


def resources(arrays: RoutingArrays, first: int) -> Ints:
    """[box, step], with the platform last."""
    crane = first + RESOURCES_EACH * arrays.boxes[:, CRANE]
    block = first + RESOURCES_EACH * (arrays.cranes + arrays.boxes[:, BLOCK])
    outer = np.where(_goes_first(arrays), OUTER_FIRST_STEPS, OUTER)
    trolley, portal, platform = crane + outer[:, TROLLEY], crane + INNER, crane + BUFFER
    back, front, rack = block + outer[:, BACK], block + INNER, block + BUFFER
    return np.column_stack([trolley, portal, rack, front, back, platform])


def earliest_starts(arrays: RoutingArrays, wished: Ints | int = 0) -> Ints:
    """[box, step]. Wished times keep gaps that another planner meant for later boxes."""
    boxes, goes_first = arrays.boxes, _goes_first(arrays)
    ready = boxes[:, [CRANE_READY, CRANE_READY, BLOCK_READY, BLOCK_READY, BLOCK_READY]]
    after_first_steps = ready.copy()
    for step, owner in ((TROLLEY, CRANE), (BACK, BLOCK)):
        owners = boxes[:, owner]
        first_work = np.bincount(owners, boxes[:, step] * goes_first[:, step]).astype(np.int64)
        after_first_steps[:, step] += first_work[owners]
    return np.ascontiguousarray(np.where(goes_first, ready, np.maximum(after_first_steps, wished)))


def _goes_first(arrays: RoutingArrays) -> Flags:
    """[box, step]: whether it is one of the first steps that its machine does before all others."""
    boxes = arrays.boxes
    goes_first = np.zeros((len(boxes), STEPS), bool)
    unlimited_discharge = (boxes[:, LOADING] == 0) & (boxes[:, PLATFORM_CAPACITY] == 0)
    may_wait = np.isin(boxes[:, CRANE], _cranes_with_outside_links(arrays))
    goes_first[:, TROLLEY] = unlimited_discharge & ~may_wait
    goes_first[:, BACK] = boxes[:, LOADING]
    return goes_first


def _cranes_with_outside_links(arrays: RoutingArrays) -> Ints:
    """Those with an `after` between two queues, which can make a first step wait."""
    boxes, after = arrays.boxes, arrays.after
    queue = queues(boxes)
    earlier, later = after.earlier, np.repeat(np.arange(len(boxes)), np.diff(after.earlier_start))
    crossing = queue[earlier] != queue[later]
    linked = np.r_[earlier[crossing], later[crossing]]
    cranes: Ints = boxes[linked, CRANE]
    return cranes
