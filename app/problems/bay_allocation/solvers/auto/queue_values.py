"""With a price on each bay's slots, the boxes are tied only by the queue, and a recursion solves it.

Unlike the linear relaxation it cannot split a box to fit a gap, which closes nearly all that is left.
Time runs in ticks, less the handling time so far, so that each bay's service is whole ticks.
Arrivals between ticks are rounded down, which keeps every value a lower bound.
"""

from typing import NamedTuple

import numpy as np

from app.documents.units import Floats, Ints, common_grain
from app.problems.bay_allocation.arrays import Block
from app.problems.bay_allocation.schedule import waits
from app.toolkit.jit import hot_step, kernel

_MOST_TICKS_A_BAY, _MOST_VALUES = 60, 8_000_000


class Queue(NamedTuple):
    tick: float
    service: Ints
    """Ticks, for each bay."""
    arrival: Floats
    arrival_tick: Ints
    first_tick: int
    wait_weight: Floats
    window_start: Ints
    values: Floats
    """[box, tick - window_start]: the least cost from this box on, if it is handed over then."""
    floor: Floats
    slope: Floats
    """Outside its window, a box's value is at least floor + slope * wait."""


def make_queue(block: Block, bays: Ints, service_prices: Floats) -> Queue:
    """The windows lie around the waits that `bays` gives."""
    count, bay_count = len(block.arrival), len(block.free)
    step = int(block.service[0] - block.service[-1]) // max(bay_count - 1, 1)
    arrival = block.arrival - block.arrival[0] - block.service[-1] * np.arange(count)
    grain = common_grain(arrival, step, block.first_wait)
    ticks_a_bay = max(1, min(step // grain, _MOST_TICKS_A_BAY, _MOST_VALUES // (count * 4 * bay_count)))
    length = step or grain

    def ticks(ms: Ints) -> Ints:
        return ms * ticks_a_bay // length

    width = min(_MOST_VALUES // count, ticks_a_bay * max(4 * bay_count, 100))
    window_start = np.maximum(ticks(arrival), ticks(arrival + waits(block, bays)) - width // 2)
    return Queue(
        length / ticks_a_bay,
        ticks(block.service - block.service[-1]),
        arrival.astype(float),
        ticks(arrival),
        block.first_wait * ticks_a_bay // length,
        block.wait_weight,
        window_start,
        np.zeros((count, width)),
        np.zeros(count),
        block.wait_weight + service_prices,
    )


def revalue(block: Block, queue: Queue, slot_prices: Floats) -> tuple[float, Ints, Ints]:
    """Fill the values for these prices. Returns the bound, each box's bay, and each bay's excess of boxes."""
    prices = np.where(block.free > 0, slot_prices, np.inf)
    service_prices = queue.slope - block.wait_weight
    own = (service_prices[:, None] * block.service + prices).min(axis=1) - service_prices * block.gap
    queue.floor[:] = np.cumsum(own[::-1])[::-1]
    _recurse(queue, prices)
    queue_cost = float(values_at(queue, 0, np.array([queue.first_tick]))[0])
    bays = _follow(queue, prices.reshape(-1, 1))
    profits = block.bay_cost - slot_prices[:, None] * np.arange(block.bay_cost.shape[1])
    oversold = np.bincount(bays, minlength=len(prices)) - profits.argmin(axis=1)
    return block.fixed_cost + queue_cost + float(profits.min(axis=1).sum()), bays, oversold


def within_capacity(block: Block, queue: Queue, slot_prices: Floats) -> Ints:
    """Follow the values, but charge a slot's real cost where that is above its price."""
    costs = np.diff(np.nan_to_num(block.bay_cost, posinf=0), append=0)
    costs[np.arange(costs.shape[1]) >= block.free[:, None]] = np.inf
    return _follow(queue, np.maximum(costs, slot_prices[:, None]))


@hot_step
def _wait(queue: Queue, box: int, tick: int) -> float:
    return float(max(0.0, tick * queue.tick - queue.arrival[box]))


@hot_step
def _value(queue: Queue, box: int, tick: int) -> float:
    if box == len(queue.arrival):
        return 0.0
    tick = max(tick, queue.arrival_tick[box])
    place, width = tick - queue.window_start[box], queue.values.shape[1]
    if 0 <= place < width:
        return float(queue.values[box, place])
    value = queue.floor[box] + queue.slope[box] * _wait(queue, box, tick)
    if place > 0:
        later = _wait(queue, box, tick) - _wait(queue, box, tick - place + width - 1)
        value = max(value, queue.values[box, width - 1] + queue.wait_weight[box] * later)
    return float(value)


@kernel
def values_at(queue: Queue, box: int, ticks: Ints) -> Floats:
    values = np.empty(len(ticks))
    for place in range(len(ticks)):
        values[place] = _value(queue, box, ticks[place])
    return values


@kernel
def _recurse(queue: Queue, prices: Floats) -> None:
    count, width = queue.values.shape
    ahead = np.empty(width + queue.service[0])
    for box in range(count - 1, -1, -1):
        _value_box(queue, prices, box, ahead)


@kernel
def _follow(queue: Queue, prices: Floats) -> Ints:
    """Each box's best bay, where `prices[bay, n]` is the price of the bay's slot n, or of the last given."""
    bays, added, tick = np.full(len(queue.arrival), 0), np.full(len(prices), 0), queue.first_tick
    for box in range(len(bays)):
        tick, least = max(tick, queue.arrival_tick[box]), np.inf
        for bay in range(len(prices)):
            price = prices[bay, min(added[bay], prices.shape[1] - 1)]
            cost = price + _value(queue, box + 1, tick + queue.service[bay])
            if cost < least:
                bays[box], least = bay, cost
        added[bays[box]] += 1
        tick += queue.service[bays[box]]
    return bays


@hot_step
def _value_box(queue: Queue, prices: Floats, box: int, ahead: Floats) -> None:
    start, values = queue.window_start[box], queue.values[box]
    for place in range(len(ahead)):
        ahead[place] = _value(queue, box + 1, start + place)
    for place in range(len(values)):
        values[place] = np.inf
    cheapest = np.inf
    for bay in range(len(prices) - 1, -1, -1):
        # A bay that is both slower and dearer than another is never the best.
        if prices[bay] < cheapest:
            cheapest, after = prices[bay], ahead[queue.service[bay] :]
            for place in range(len(values)):
                through = cheapest + after[place]
                values[place] = through if through < values[place] else values[place]
    for place in range(len(values)):
        values[place] += queue.wait_weight[box] * _wait(queue, box, start + place)
