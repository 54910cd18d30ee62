"""Raising the priced bound further by branching.

At the best prices a crane is still a blend of several schedules, which no plan can be. So one lift is made
early in one branch and late in another, each with prices of its own.
"""

from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

import numpy as np

from app.documents.units import Floats, Ints
from app.problems.tandem_dispatch.arrays import TandemArrays
from app.problems.tandem_dispatch.bounds.ascent import Ascent, Climb, ascend, steps_a_round
from app.problems.tandem_dispatch.bounds.grid import Grid, Windows


class BranchTuning(NamedTuple):
    steps: int = 25
    """For each branch, from the prices of the one that it came from."""
    step_length: float = 0.3
    """As a share of the first length."""
    most_prices: int = 8_000_000
    """Branching ends when the open branches hold this many prices."""


TUNING = BranchTuning()


class _Branch(NamedTuple):
    bound: float
    age: int
    """Of equal bounds, the newest is split first."""
    prices: Floats
    direction: Floats
    halves: list[Windows]


def branched_bounds(
    arrays: TandemArrays, grid: Grid, root: Ascent, bound: float, known: int
) -> Iterator[float]:
    """Each time it splits the branch with the lowest bound, which is then a bound for all."""
    ages, steps = count(0, -1), min(steps_a_round(grid), TUNING.steps)
    branches = [_Branch(bound, next(ages), root.prices, root.direction, [root.windows])]
    while bound < known and branches[0].halves and len(branches) * grid.supply.size < TUNING.most_prices:
        branch = heappop(branches)
        for windows in branch.halves:
            half = root._replace(
                windows=windows, prices=branch.prices.copy(), direction=branch.direction.copy()
            )
            half.tally.fill(0)
            climb = Climb(bound, TUNING.step_length)
            for _ in range(TUNING.steps // steps):
                climb = ascend(arrays, grid, half, climb, known, steps)
                yield bound
            halves = split(arrays, windows, half.tally)
            heappush(branches, _Branch(climb.bound, next(ages), half.prices, half.direction, halves))
        bound = min(branches[0].bound, known)
    yield bound


def split(arrays: TandemArrays, windows: Windows, tally: Ints) -> list[Windows]:
    """The early and the late half, or none if every delay is settled.

    A crane never makes up a delay. So an early lift hurries those before it, and a late one holds up those
    after it. The cut is where both halves move the tallied delays furthest, since both bounds must rise.
    """
    least, most = windows
    cuts = np.arange(tally.shape[1])
    is_open = (least[:, None] <= cuts) & (cuts < most[:, None])
    if not is_open.any():
        return []
    up_to_cut = tally.cumsum(axis=1)
    past_cut = up_to_cut[:, -1:] - up_to_cut
    hurried = _sums_before(past_cut[:, ::-1].cumsum(axis=1)[:, ::-1])
    held_up = _sums_before(up_to_cut.cumsum(axis=1))
    if_early = hurried[1:] - hurried[arrays.first_lift[arrays.crane_of]]
    if_late = held_up[arrays.first_lift[arrays.crane_of + 1]] - held_up[:-1]
    lift, cut = divmod(int(np.where(is_open, if_early * if_late, -1).argmax()), len(cuts))

    on_crane, lifts = arrays.crane_of == arrays.crane_of[lift], np.arange(len(least))
    early = np.where(on_crane & (lifts <= lift), np.minimum(most, cut), most)
    late = np.where(on_crane & (lifts >= lift), np.maximum(least, cut + 1), least)
    return [Windows(least, early), Windows(late, most)]


def _sums_before(by_lift: Ints) -> Floats:
    """Over the lifts before each, with one more row for all of them."""
    sums = np.zeros((len(by_lift) + 1, by_lift.shape[1]))
    np.cumsum(by_lift, axis=0, out=sums[1:])
    return sums
