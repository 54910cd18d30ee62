"""From a bay for each box to waits, cost and slots, and from an earlier plan to bays."""

import numpy as np

from app.documents.units import Floats, Ints, to_seconds
from app.problems.bay_allocation.arrays import Allocation, Block
from app.problems.bay_allocation.instance import AllocationInstance
from app.problems.bay_allocation.plan import AllocationPlan, Placement


def waits(block: Block, bays: Ints) -> Ints:
    """Lindley's recursion: a wait is the crane's backlog since it was last idle."""
    backlog = np.cumsum(np.r_[block.first_wait, (block.service[bays] - block.gap)[:-1]])
    waited: Ints = backlog - np.minimum(np.minimum.accumulate(backlog), 0)
    return waited


def allocation(block: Block, bays: Ints) -> Allocation:
    added = np.bincount(bays, minlength=len(block.free))
    land_side = block.bay_cost[np.arange(len(added)), added].sum()
    return Allocation(
        float(block.fixed_cost + (block.wait_weight * waits(block, bays)).sum() + land_side), bays
    )


def ranked_like(block: Block, bays: Ints, wishes: Floats | Ints) -> Allocation:
    """Use as many slots of each bay as `bays` does, with the boxes ranked from land to water as wished."""
    return allocation(block, np.sort(bays)[np.argsort(np.argsort(wishes, kind="stable"))])


def nearest_with_room(block: Block, wishes: Ints) -> Allocation:
    """Give each box its wished bay. One whose bay is full, or -1, then gets the nearest with room."""
    room, bays = block.free.copy(), np.full(len(wishes), -1)
    for box, bay in enumerate(wishes):
        if bay >= 0 and room[bay]:
            bays[box] = bay
            room[bay] -= 1
    for box in np.flatnonzero(bays < 0).tolist():
        open_bays = np.flatnonzero(room)
        bays[box] = open_bays[abs(open_bays - wishes[box] % len(room)).argmin()]
        room[bays[box]] -= 1
    return allocation(block, bays)


def adopt(instance: AllocationInstance, block: Block, plan: AllocationPlan) -> Allocation:
    numbers = {bay.id: number for number, bay in enumerate(instance.bays)}
    earlier = {placement.container: numbers.get(placement.bay, -1) for placement in plan.placements}
    return nearest_with_room(
        block, np.array([earlier.get(instance.containers[n].id, -1) for n in block.listed_at])
    )


def to_plan(instance: AllocationInstance, block: Block, schedule: Allocation) -> AllocationPlan:
    heights = [instance.heights_of(bay) for bay in instance.bays]
    handovers = block.arrival + waits(block, schedule.bays)
    placements = []
    for box, bay, handover in zip(block.listed_at, schedule.bays, handovers, strict=True):
        stack = heights[bay].index(min(heights[bay]))
        heights[bay][stack] += 1
        placements.append(
            Placement(
                container=instance.containers[box].id,
                bay=instance.bays[bay].id,
                handover=to_seconds(handover),
                stack=stack + 1,
                tier=heights[bay][stack],
            )
        )
    return AllocationPlan(placements=placements)
