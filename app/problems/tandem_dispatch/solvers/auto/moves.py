"""Annealing's two moves, each as its cost, its validity and its application.

In a trade, the AGVs of two nodes exchange all that they do afterwards. In a shift, a few lifts in a row
of one crane start earlier or later.
"""

from typing import NamedTuple

import numpy as np

from app.documents.units import Ints
from app.problems.tandem_dispatch.arrays import TandemArrays
from app.problems.tandem_dispatch.fleet import crane_ready
from app.problems.tandem_dispatch.solvers.auto.chains import Chains, link, overdue
from app.toolkit.jit import hot_step, kernel
from app.toolkit.kernel_tools import allowance, below


class MoveTuning(NamedTuple):
    trades_per_node: int = 4
    """How many trades each node tries in a round. Each lift then tries one shift."""
    rounds_per_sort: int = 5
    """The nodes' order in time changes slowly, so one sort serves this many rounds."""
    most_lifts_shifted: int = 6
    """In one move."""
    few_lifts_exponent: int = 3
    """The draw for the number of lifts is raised to this power, so that most shifts move one."""
    hopeless_cost: int = 12
    """A move that costs this many times the temperature is refused without a random draw."""


TUNING = MoveTuning()


class Prices(NamedTuple):
    """What a millisecond of each costs, where one by which a crane ends later costs 1."""

    agv_late: float
    """An AGV comes after its lift's start."""
    crane_late: float
    """A lift starts before the crane's cycle is over."""
    start: float
    """Any lift starts later. This small price moves spare time to the crane's end, where it counts."""
    deadline: int
    """Only the part of a crane's end that lies past this time costs anything."""


class MoveLimits(NamedTuple):
    longest_shift: int
    """In grains, beyond the first."""
    trade_distance: int
    """How many places apart in time two nodes may be and still trade."""


class Shift(NamedTuple):
    """The lifts from `first` up to but not including `end` start `by` later."""

    first: int
    end: int
    by: int


@kernel
def make_moves(
    arrays: TandemArrays,
    chains: Chains,
    prices: Prices,
    limits: MoveLimits,
    temperature: float,
    by_time: Ints,
    moves: int,
    rng: np.random.Generator,
) -> None:
    """Try at least this many moves. `by_time` holds the nodes, sorted by when their AGVs are free."""
    while moves > 0:
        _sort_again(by_time, chains.free)
        for _ in range(TUNING.rounds_per_sort):
            _try_trades(arrays, chains, prices, limits, temperature, by_time, rng)
            _try_shifts(arrays, chains, prices, limits, temperature, rng)
            moves -= (TUNING.trades_per_node + 1) * len(by_time)


@hot_step
def _sort_again(nodes: Ints, times: Ints) -> None:
    """By insertion, since they are nearly in order."""
    for place in range(1, len(nodes)):
        node = nodes[place]
        while place and times[nodes[place - 1]] > times[node]:
            nodes[place] = nodes[place - 1]
            place -= 1
        nodes[place] = node


@hot_step
def _accepted(cost: float, temperature: float, rng: np.random.Generator) -> bool:
    return cost <= 0 or (cost < TUNING.hopeless_cost * temperature and cost < allowance(rng, temperature))


@hot_step
def _try_trades(
    arrays: TandemArrays,
    chains: Chains,
    prices: Prices,
    limits: MoveLimits,
    temperature: float,
    by_time: Ints,
    rng: np.random.Generator,
) -> None:
    for place in range(len(by_time)):
        for _ in range(TUNING.trades_per_node):
            other_place = place + 1 + below(rng, limits.trade_distance)
            if other_place < len(by_time):
                one, other = by_time[place], by_time[other_place]
                if _accepted(_trade_cost(arrays, chains, prices, one, other), temperature, rng):
                    _apply_trade(chains, one, other)


@hot_step
def _trade_cost(arrays: TandemArrays, chains: Chains, prices: Prices, one: int, other: int) -> float:
    mine, yours = chains.following[one], chains.following[other]
    traded = max(0, overdue(arrays, chains, one, yours)) + max(0, overdue(arrays, chains, other, mine))
    kept = max(0, overdue(arrays, chains, one, mine)) + max(0, overdue(arrays, chains, other, yours))
    return prices.agv_late * (traded - kept)


@hot_step
def _apply_trade(chains: Chains, one: int, other: int) -> None:
    mine, yours = chains.following[one], chains.following[other]
    link(chains, one, yours)
    link(chains, other, mine)


@hot_step
def _try_shifts(
    arrays: TandemArrays,
    chains: Chains,
    prices: Prices,
    limits: MoveLimits,
    temperature: float,
    rng: np.random.Generator,
) -> None:
    for lift in range(len(chains.starts)):
        shift = _draw_shift(arrays, limits, lift, rng)
        if not _shift_is_valid(arrays, chains, shift):
            continue
        if _accepted(_shift_cost(arrays, chains, prices, shift), temperature, rng):
            _apply_shift(arrays, chains, shift)


@hot_step
def _draw_shift(arrays: TandemArrays, limits: MoveLimits, lift: int, rng: np.random.Generator) -> Shift:
    # The draw's sign gives the direction. Its square gives the length, so that most shifts are short.
    draw = 2 * rng.random() - 1
    length = arrays.grain * (1 + int(limits.longest_shift * draw * draw))
    lifts = 1 + int(TUNING.most_lifts_shifted * rng.random() ** TUNING.few_lifts_exponent)
    crane_end = arrays.first_lift[arrays.crane_of[lift] + 1]
    return Shift(lift, min(crane_end, lift + lifts), length if draw > 0 else -length)


@hot_step
def _shift_is_valid(arrays: TandemArrays, chains: Chains, shift: Shift) -> bool:
    """Only one thing has no price: a crane's first lift cannot start before the crane is ready."""
    lift = shift.first
    if lift != arrays.first_lift[arrays.crane_of[lift]]:
        return True
    return bool(chains.starts[lift] + shift.by >= arrays.earliest[lift])


@hot_step
def _shift_cost(arrays: TandemArrays, chains: Chains, prices: Prices, shift: Shift) -> float:
    starts, (first, end, by) = chains.starts, shift
    cost = prices.start * by * (end - first)
    crane_late = _more_late(crane_ready(arrays, starts, first) - starts[first], -by)
    crane = arrays.crane_of[first]
    if end < arrays.first_lift[crane + 1]:
        crane_late += _more_late(starts[end - 1] + arrays.cycle[crane] - starts[end], by)
    else:
        cost += _more_late(starts[end - 1] - prices.deadline, by)
    cost += prices.crane_late * crane_late
    return cost + prices.agv_late * _agvs_more_late(arrays, chains, shift)


@hot_step
def _agvs_more_late(arrays: TandemArrays, chains: Chains, shift: Shift) -> int:
    """A link between two boxes that both shift stays as late as it was."""
    first_box, end_box = arrays.first_box[shift.first], arrays.first_box[shift.end]
    late = 0
    for box in range(first_box, end_box):
        before, after = chains.preceding[box], chains.following[box]
        if not first_box <= before < end_box:
            late += _more_late(overdue(arrays, chains, before, box), -shift.by)
        if not first_box <= after < end_box:
            late += _more_late(overdue(arrays, chains, box, after), shift.by)
    return late


@hot_step
def _more_late(overdue_now: int, by: int) -> int:
    return max(0, overdue_now + by) - max(0, overdue_now)


@hot_step
def _apply_shift(arrays: TandemArrays, chains: Chains, shift: Shift) -> None:
    for lift in range(shift.first, shift.end):
        chains.starts[lift] += shift.by
    for box in range(arrays.first_box[shift.first], arrays.first_box[shift.end]):
        chains.free[box] += shift.by
