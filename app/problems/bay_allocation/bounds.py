"""Lower bounds from pricing the queue, which leaves a min-cost flow from boxes to bays."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from app.engine.incumbent import Proof
from app.engine.jit import kernel
from app.engine.units import Floats, Ints
from app.problems.bay_allocation.arrays import Block

_MOST_STEPS = 600_000_000


class Priced(NamedTuple):
    bound: float
    bays: Ints
    """The flow's own allocation, which is valid."""


def bounds(block: Block) -> Iterator[Proof]:
    yield Proof(
        "land_side",
        priced(block, np.zeros(len(block.arrival))).bound,
        "Rehandles and gantry travel cost this much in the cheapest slots, even if no AGV ever waits.",
    )
    yield flow_proof(max(step.bound for step in price_rounds(block)))


def flow_proof(value: float) -> Proof:
    explanation = "Near bays shorten the AGVs' queue and far ones the retrieval; no mix of slots costs less."
    return Proof("flow", value, explanation)


def price_rounds(block: Block) -> Iterator[Priced]:
    """Fictitious play: the queue answers the mean allocation so far, and the flow the mean prices."""
    rounds = int(np.clip(_MOST_STEPS // (block.bay_cost.size * len(block.arrival)), 4, 60))
    prices = legal_prices(block, np.full(len(block.arrival), np.inf))
    service = np.zeros(len(prices))
    for done in range(rounds):
        step = priced(block, prices)
        yield step
        service += (block.service[step.bays] - service) * 2 / (done + 2)
        backlog = np.cumsum(np.r_[block.first_wait, service - block.gap])
        delays_next = backlog[1:] > np.minimum(np.minimum.accumulate(backlog[:-1]), 0)
        prices += (legal_prices(block, np.where(delays_next, np.inf, 0)) - prices) * 2 / (done + 2)


def legal_prices(block: Block, wished: Floats) -> Floats:
    """A box's service can cost at most the next box's wait, plus what that box's own service costs."""
    behind = np.cumsum(block.wait_weight[::-1])[::-1] - block.wait_weight
    excess = np.minimum(np.maximum(wished, 0) - behind, 0)
    prices: Floats = np.maximum(behind + np.minimum.accumulate(excess[::-1])[::-1], 0)
    return prices


def priced(block: Block, prices: Floats) -> Priced:
    """For legal prices on each box's service. The dearest go nearest the water, so only counts are open."""
    cheapest_first = np.argsort(prices, kind="stable")
    added, cost = _fill_bays(
        np.r_[0, np.cumsum(prices[cheapest_first])], block.service, block.free, block.bay_cost
    )
    bays = np.empty(len(prices), np.int64)
    bays[cheapest_first] = np.repeat(np.arange(len(added)), added)
    fixed = (
        block.fixed_cost + (block.wait_weight[0] + prices[0]) * block.first_wait - (prices * block.gap).sum()
    )
    return Priced(float(cost + fixed), bays)


@kernel
def _fill_bays(price_sums: Floats, service: Ints, free: Ints, bay_cost: Floats) -> tuple[Ints, float]:
    """A dynamic programme over bays and boxes placed, so that a bay's cost need not be convex."""
    size = len(price_sums)
    before = np.empty((len(free), size))
    least = np.full(size, np.inf)
    least[0] = 0.0
    for bay in range(len(free)):
        start = before[bay]
        for placed in range(size):
            start[placed] = least[placed] = least[placed] - service[bay] * price_sums[placed]
        for boxes in range(1, free[bay] + 1):
            after, cost = least[boxes:], bay_cost[bay, boxes]
            for placed in range(len(after)):
                through = start[placed] + cost
                after[placed] = through if through < after[placed] else after[placed]
        for placed in range(size):
            least[placed] += service[bay] * price_sums[placed]
    added, left = np.full(len(free), 0), size - 1
    for bay in range(len(free) - 1, -1, -1):
        for boxes in range(min(free[bay], left) + 1):
            known = before[bay, left - added[bay]] + bay_cost[bay, added[bay]]
            if before[bay, left - boxes] + bay_cost[bay, boxes] < known:
                added[bay] = boxes
        left -= added[bay]
    return added, least[-1]
