"""Lower bounds from pricing the queue, which leaves a min-cost flow from boxes to bays."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from app.documents.units import Floats, Ints
from app.engine.incumbent import Proof
from app.problems.bay_allocation.arrays import Block
from app.toolkit.jit import kernel

_MOST_STEPS = 600_000_000


class Priced(NamedTuple):
    bound: float
    bays: Ints
    """The flow's own allocation, which is valid."""
    prices: Floats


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


def price_rounds(block: Block, effort: int = 1) -> Iterator[Priced]:
    """Projected gradient ascent with momentum. A price rises where the box's service overruns its gap."""
    rounds = effort * int(np.clip(_MOST_STEPS // (block.bay_cost.size * len(block.arrival)), 4, 60))
    # The queue either never forms or never empties, to begin with.
    never, always = np.zeros(len(block.arrival)), legal_prices(block, np.full(len(block.arrival), np.inf))
    prices = ahead = max(never, always, key=lambda prices: priced(block, prices).bound)
    scale = prices[0] + 20 * block.wait_weight[-1]
    pace, last, run = scale / (block.service[0] + block.gap.mean() + 1), -np.inf, 0
    slowest = pace / 1000
    for _ in range(rounds):
        step = priced(block, ahead)
        yield step
        pace, run = (pace * 1.1, run + 1) if step.bound >= last else (pace * 0.7, run // 2)
        if pace < slowest:
            return
        last, before = step.bound, prices
        prices = legal_prices(block, ahead + pace * (block.service[step.bays] - block.gap))
        ahead = legal_prices(block, prices + run / (run + 3) * (prices - before))


def legal_prices(block: Block, wished: Floats) -> Floats:
    """The nearest prices at which no box's service costs more than the next box's wait plus its service."""
    behind = np.cumsum(block.wait_weight[::-1])[::-1] - block.wait_weight
    rebates = _nearest_rising(np.minimum(wished - behind, 1e12), -behind)
    prices: Floats = behind + np.minimum(rebates, 0)
    return prices


@kernel
def _nearest_rising(values: Floats, floors: Floats) -> Floats:
    """Pool adjacent violators, over floors that rise too."""
    levels, sums, sizes, pools = np.empty(len(values)), np.empty(len(values)), np.full(len(values), 0), 0
    for place in range(len(values)):
        total, size = values[place], 1
        while pools and levels[pools - 1] > max(total / size, floors[place]):
            pools -= 1
            total, size = total + sums[pools], size + sizes[pools]
        levels[pools], sums[pools], sizes[pools] = max(total / size, floors[place]), total, size
        pools += 1
    rising, place = np.empty(len(values)), 0
    for pool in range(pools):
        for _ in range(sizes[pool]):
            rising[place] = levels[pool]
            place += 1
    return rising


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
    return Priced(float(cost + fixed), bays, prices)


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
