"""Containers that must go before others, in the form that kernels read."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from app.documents.units import Ints
from app.toolkit.jit import kernel, view


class Precedences(NamedTuple):
    """Packed lists. Python reads them with the methods, kernels with `earlier_than` and `later_than`."""

    earlier_start: Ints
    earlier: Ints
    later_start: Ints
    later: Ints

    def before(self, box: int) -> list[int]:
        return list(self.earlier[self.earlier_start[box] : self.earlier_start[box + 1]].tolist())

    def behind(self, box: int) -> list[int]:
        return list(self.later[self.later_start[box] : self.later_start[box + 1]].tolist())


def precedences(after: Mapping[str, Sequence[str]]) -> Precedences:
    numbers = {name: number for number, name in enumerate(after)}
    pairs = [(numbers[first], numbers[then]) for then in after for first in dict.fromkeys(after[then])]
    firsts, thens = np.array(pairs, np.int64).reshape(-1, 2).T
    by_first = np.argsort(firsts, kind="stable")
    edges = np.arange(len(after) + 1)
    return Precedences(
        np.searchsorted(thens, edges),
        firsts.copy(),
        np.searchsorted(firsts[by_first], edges),
        thens[by_first],
    )


@view
def earlier_than(after: Precedences, box: int) -> Ints:
    return after.earlier[after.earlier_start[box] : after.earlier_start[box + 1]]


@view
def later_than(after: Precedences, box: int) -> Ints:
    return after.later[after.later_start[box] : after.later_start[box + 1]]


@kernel
def legal_order(after: Precedences, wish: Ints) -> Ints:
    """Follow the wished order, but hold each box back until all that must go before it have gone."""
    count = len(wish)
    blockers = np.empty(count, np.int64)
    for box in range(count):
        # One more for its own turn, which has not come yet.
        blockers[box] = len(earlier_than(after, box)) + 1
    order = np.empty(count, np.int64)
    placed = released = 0
    for box in wish:
        blockers[box] -= 1
        if blockers[box] == 0:
            order[placed] = box
            placed += 1
        while released < placed:
            for later in later_than(after, order[released]):
                blockers[later] -= 1
                if blockers[later] == 0:
                    order[placed] = later
                    placed += 1
            released += 1
    return order


def order_like(ids: Sequence[str], earlier_order: Sequence[str]) -> Ints:
    """The containers' numbers in the order of an earlier plan, with new containers at the end."""
    numbers = {name: number for number, name in enumerate(ids)}
    return np.array([numbers[name] for name in dict.fromkeys([*earlier_order, *ids]) if name in numbers])
