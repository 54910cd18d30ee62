"""The linear relaxation, solved on a band of bays around each box's present one."""

from typing import NamedTuple

import numpy as np

from app.documents.units import Flags, Floats
from app.engine.incumbent import Proof
from app.engine.search import Search
from app.problems.bay_allocation.arrays import Allocation, Block
from app.problems.bay_allocation.bounds import Priced, legal_prices, priced
from app.problems.bay_allocation.schedule import ranked_like
from app.problems.bay_allocation.solvers.programme import build

_ROUNDS = 5
_EXPLANATION = "No plan costs less, even if a box could be split between bays."


class Duals(NamedTuple):
    service_prices: Floats
    slot_prices: Floats


def duals_of(block: Block, flow: Priced) -> Duals:
    """Slot prices at which the box between two bays is content with either, and the bays sell enough."""
    borders = np.cumsum(np.bincount(flow.bays, minlength=len(block.free)))[:-1]
    ranked = np.pad(np.sort(flow.prices), 1, "edge")
    slot_prices = np.r_[0, np.cumsum((ranked[borders] + ranked[borders + 1]) / 2 * -np.diff(block.service))]
    slots = np.arange(block.free.max()) < block.free[:, None]
    losses = np.diff(np.nan_to_num(block.bay_cost, posinf=0)) - slot_prices[:, None]
    return Duals(flow.prices, slot_prices + np.sort(losses[slots])[len(block.arrival) - 1])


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
        mean_bay = np.bincount(model.boxes, relaxed.values[model.choices] * model.bays)
        search.offer(ranked_like(block, flow.bays, mean_bay))

        reduced = np.where(block.free > 0, prices[:, None] * block.service + slot_prices, np.inf)
        missing = reduced.min(axis=1) < np.where(allowed, reduced, np.inf).min(axis=1) - 1e-3
        if not missing.any():
            break
        allowed[missing] |= abs(rank - rank[reduced[missing].argmin(axis=1), None]) <= 1
    return duals
