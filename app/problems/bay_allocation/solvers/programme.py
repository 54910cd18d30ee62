"""The allocation as a linear programme, in seconds, with the queue written without a big M."""

from typing import NamedTuple

import numpy as np

from app.documents.units import Flags, Ints
from app.problems.bay_allocation.arrays import Block
from app.toolkit.linear import Programme


class AllocationModel(NamedTuple):
    programme: Programme
    boxes: Ints
    bays: Ints
    choices: Ints
    """The variable that puts each of `boxes` into each of `bays`."""
    queue_rows: Ints
    bay_rows: Ints
    fixed_cost: float


def build(block: Block, allowed: Flags, *, whole: bool) -> AllocationModel:
    """`allowed[box, bay]` says which choices the model has."""
    programme, count = Programme(), len(block.arrival)
    boxes, bays = np.nonzero(allowed & (block.free > 0))
    choices = programme.variables(np.zeros(len(boxes)), 1, whole=whole)
    programme.terms(programme.rows(np.ones(count), 1)[boxes], choices)
    queue_rows = _queue(programme, block, boxes, bays, choices, tight=whole)
    bay_rows = fill_slots(programme, block, bays, choices, whole=whole)
    fixed_cost = block.fixed_cost + block.wait_weight[0] * block.first_wait
    return AllocationModel(programme, boxes, bays, choices, queue_rows, bay_rows, fixed_cost)


def _queue(programme: Programme, block: Block, boxes: Ints, bays: Ints, choices: Ints, tight: bool) -> Ints:
    """wait[i + 1] >= wait[i] + service - gap[i], for every box but the last."""
    next_wait = programme.variables(block.wait_weight[1:])
    delays = boxes < len(next_wait)
    overrun = (block.service[bays] - block.gap[boxes])[delays] / 1000
    rows = programme.rows(np.where(next_wait == next_wait[:1], block.first_wait / 1000, 0))
    programme.terms(rows, next_wait)
    programme.terms(rows[1:], next_wait[:-1], -1)
    programme.terms(rows[boxes[delays]], choices[delays], -overrun)
    if tight:
        # Otherwise half a near bay and half a far one fit a gap that the far one overruns.
        alone = programme.rows(np.zeros(len(next_wait)))
        programme.terms(alone, next_wait)
        programme.terms(alone[boxes[delays]], choices[delays], -np.maximum(overrun, 0))
    return rows


def fill_slots(programme: Programme, block: Block, bays: Ints, choices: Ints, *, whole: bool) -> Ints:
    """One variable for each free slot. Where a later slot is cheaper, the slots must fill in order."""
    bay_rows = programme.rows(np.zeros(len(block.free)), 0)
    programme.terms(bay_rows[bays], choices, -1)
    for bay, free in enumerate(block.free):
        costs = np.diff(block.bay_cost[bay, : free + 1]) / 1000
        convex = bool((np.diff(costs) >= -1e-9).all())
        slots = programme.variables(costs, 1, whole=whole and not convex)
        programme.terms(bay_rows[bay], slots)
        if not convex:
            in_order = programme.rows(np.zeros(free - 1))
            programme.terms(in_order, slots[:-1])
            programme.terms(in_order, slots[1:], -1)
    return bay_rows
