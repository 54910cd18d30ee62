"""The linear relaxation, solved on a band of bays around each box's present one."""

from typing import NamedTuple

import numpy as np

from app.engine.incumbent import Proof
from app.engine.search import Search
from app.engine.units import Flags, Floats
from app.problems.bay_allocation.arrays import Allocation, Block
from app.problems.bay_allocation.bounds import legal_prices, priced
from app.problems.bay_allocation.programme import build
from app.problems.bay_allocation.schedule import allocation

_ROUNDS = 5
_EXPLANATION = "No plan costs less, even if a box could be split between bays."


class Duals(NamedTuple):
    service_prices: Floats
    slot_prices: Floats


def relax(block: Block, search: Search[Allocation]) -> Duals | None:
    """The flow turns its duals into the bound, so neither the band nor a tolerance can make that false."""
    rank, boxes = np.cumsum(block.free > 0), np.arange(len(block.arrival))
    allowed: Flags = np.abs(rank - rank[search.best.bays, None]) <= max(2, 4000 // len(boxes))
    best, duals = -np.inf, None
    for _ in range(_ROUNDS):
        model = build(block, allowed, whole=False)
        relaxed = None if search.stopped() else model.programme.relax(search)
        if relaxed is None:
            break
        prices = legal_prices(block, np.r_[relaxed.duals[model.queue_rows], 0])
        slot_prices = relaxed.duals[model.bay_rows] * 1000
        flow = priced(block, prices)
        search.prove(Proof("lp", flow.bound, _EXPLANATION))
        if flow.bound > best:
            best, duals = flow.bound, Duals(prices, slot_prices)
        # Rounding: the flow's count for each bay, with the boxes ranked as the relaxation places them.
        mean_bay = np.bincount(model.boxes, relaxed.values[model.choices] * model.bays)
        search.offer(allocation(block, np.sort(flow.bays)[np.argsort(np.argsort(mean_bay, kind="stable"))]))

        reduced = np.where(block.free > 0, prices[:, None] * block.service + slot_prices, np.inf)
        missing = reduced.min(axis=1) < np.where(allowed, reduced, np.inf).min(axis=1) - 1e-3
        if not missing.any():
            break
        allowed[missing] |= abs(rank - rank[reduced[missing].argmin(axis=1), None]) <= 1
    return duals
