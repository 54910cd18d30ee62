"""Simulated annealing: move one box to another bay, or let two boxes trade bays."""

from typing import NamedTuple

import numpy as np

from app.documents.units import Ints
from app.engine.search import Search
from app.problems.bay_allocation.arrays import Allocation, Block
from app.problems.bay_allocation.schedule import allocation, waits
from app.toolkit.jit import hot_step, kernel
from app.toolkit.kernel_tools import allowance, below, cooled, copy_into

STEPS_AN_ITERATION = 50_000


class Walk(NamedTuple):
    bays: Ints
    waits: Ints
    added: Ints
    best: Ints


def anneal(block: Block, heat: float, search: Search[Allocation]) -> None:
    start = search.best
    added = np.bincount(start.bays, minlength=len(block.free))
    walk = Walk(start.bays.copy(), waits(block, start.bays), added, start.bays.copy())
    # What it costs to move a box by one bay, or failing that to rehandle it.
    hot = heat * (
        float(block.service[0] - block.service[-1]) / len(block.free) or block.rehandle_cost / 20 or 1
    )
    excess = 0.0
    for iterations, progress in search.slices(50):
        temperature = cooled(hot, min(hot, 0.02 * hot / heat), progress)
        excess = _run(block, walk, excess, temperature, iterations * STEPS_AN_ITERATION, search.rng)
        search.offer(allocation(block, walk.best.copy()))


@kernel
def _run(
    block: Block, walk: Walk, excess: float, temperature: float, steps: int, rng: np.random.Generator
) -> float:
    """`excess` is how much more the walk costs than its best."""
    return _walk(block, walk, excess, temperature, steps, rng)


@hot_step
def _walk(
    block: Block, walk: Walk, excess: float, temperature: float, steps: int, rng: np.random.Generator
) -> float:
    count, bays = len(walk.bays), walk.bays
    while steps > 0:
        steps -= 10
        box, kind = below(rng, count), rng.random()
        bay, other, change = bays[box], box, 0.0
        if kind < 0.3:
            new_bay = bay + 2 * below(rng, 2) - 1 if kind < 0.25 else below(rng, len(block.free))
            if (
                new_bay == bay
                or not 0 <= new_bay < len(block.free)
                or walk.added[new_bay] == block.free[new_bay]
            ):
                continue
            change = _extra_cost(block, walk, bay, -1) + _extra_cost(block, walk, new_bay, 1)
        else:
            other = min(box + 1 + below(rng, 6), count - 1) if kind < 0.5 else _similar(walk, box, rng)
            new_bay = bays[other]
            if new_bay == bay:
                continue
        bays[other], bays[box] = bay, new_bay
        first, last = min(box, other), max(box, other)
        extra_waiting, work = _requeue(block, walk, first, last, False)
        steps -= work
        change += extra_waiting
        if change > allowance(rng, temperature):
            bays[other], bays[box] = new_bay, bay
            continue
        _requeue(block, walk, first, last, True)
        if other == box:
            walk.added[bay] -= 1
            walk.added[new_bay] += 1
        excess += change
        if excess < -1e-6:
            excess = 0.0
            copy_into(walk.best, bays)
    return excess


@hot_step
def _extra_cost(block: Block, walk: Walk, bay: int, boxes: int) -> float:
    return float(block.bay_cost[bay, walk.added[bay] + boxes] - block.bay_cost[bay, walk.added[bay]])


@hot_step
def _similar(walk: Walk, box: int, rng: np.random.Generator) -> int:
    """A box anywhere in the queue, by preference one in a bay close by."""
    other = below(rng, len(walk.bays))
    for _ in range(10):
        if 0 < abs(walk.bays[other] - walk.bays[box]) <= 2:
            break
        other = other + 1 if other + 1 < len(walk.bays) else 0
    return other


@hot_step
def _requeue(block: Block, walk: Walk, first: int, last: int, keep: bool) -> tuple[float, int]:
    """The change in waiting cost after boxes `first` and `last` got new bays, and the boxes looked at."""
    box, wait, change, work = first, walk.waits[first], 0.0, 0
    while box + 1 < len(walk.bays):
        wait = max(0, wait + block.service[walk.bays[box]] - block.gap[box])
        box, work = box + 1, work + 1
        if wait != walk.waits[box]:
            change += block.wait_weight[box] * (wait - walk.waits[box])
            if keep:
                walk.waits[box] = wait
        elif box > last:
            break
        else:
            box, wait = last, walk.waits[last]
    return change, work
