"""The crane's work as a tour through the boxes and a depot (number N) that stands for start and end."""

from typing import NamedTuple

import numpy as np

from app.documents.units import Flags, Ints
from app.engine.incumbent import Proof
from app.problems.discharge.arrays import Quay
from app.toolkit.jit import kernel
from app.toolkit.precedence import legal_order

FORBIDDEN = 1 << 50
# About half a second. The prices are valid, only weaker, if the assignment is cut short.
_MOST_STEPS = 400_000_000


class Prices(NamedTuple):
    """Dual prices of the assignment relaxation: every tour costs their sum plus its arcs' surcharges."""

    leaving: Ints
    entering: Ints
    surcharge: Ints
    successor: Ints
    """The cheapest assignment, with -1 where it was cut short."""

    @property
    def total(self) -> int:
        return int(self.leaving.sum() + self.entering.sum())


def arc_costs(quay: Quay) -> Ints:
    """Crane cycles, the last box's delivery, and FORBIDDEN where `after` rules an arc out."""
    count = len(quay.lift)
    costs = quay.cycle.copy()
    costs[:count, count] = np.where(np.diff(quay.after.later_start) > 0, FORBIDDEN, quay.delivery)
    costs[count, :count][np.diff(quay.after.earlier_start) > 0] = FORBIDDEN
    if len(quay.after.earlier):
        costs[:count, :count][_never_adjacent(quay)] = FORBIDDEN
    np.fill_diagonal(costs, FORBIDDEN)
    return costs


def _never_adjacent(quay: Quay) -> Flags:
    """[i, j] holds if j must go before i, or some box must go between them."""
    count, after = len(quay.lift), quay.after
    follows, follows_later = np.zeros((2, count, count), bool)
    for box in legal_order(after, np.arange(count))[::-1]:
        next_boxes = after.behind(box)
        follows[box] = follows_later[box] = follows[next_boxes].any(axis=0)
        follows[box, next_boxes] = True
    never: Flags = follows.T | follows_later
    return never


def assignment_prices(quay: Quay) -> Prices:
    costs = arc_costs(quay)
    entering = costs.min(axis=0)
    leaving = (costs - entering).min(axis=1)
    successor = _assign(costs, leaving, entering)
    costs -= entering
    costs -= leaving[:, None]
    return Prices(leaving, entering, costs, successor)


def crane_bound(quay: Quay, prices: Prices) -> Proof:
    """The assignment may fall into loops. A tour joins them, which costs a spanning tree of surcharges."""
    late_trucks = max(0, int(quay.truck_ready[0] - quay.cycle[-1].max()))
    return Proof(
        "crane",
        late_trucks + prices.total + _spanning_tree(prices.surcharge),
        "The crane needs this long for its lifts and set-ups, and the last box's trip, "
        "even if it never waits for a truck.",
    )


@kernel
def _assign(costs: Ints, leaving: Ints, entering: Ints) -> Ints:
    """Shortest augmenting paths. OR-Tools' assignment gives no prices, and holds the GIL."""
    size = len(costs)
    successor, owner = np.full(size, -1), np.full(size, -1)
    distance, reached_from, settled = np.full(size, 0), np.full(size, 0), np.full(size, 0)
    steps = 0
    for root in range(size):
        if steps > _MOST_STEPS:
            break
        for column in range(size):
            distance[column], settled[column] = 4 * FORBIDDEN, 0
        row, radius, nearest = root, 0, 0
        while row >= 0:
            steps += size
            base, least = radius - leaving[row], 16 * FORBIDDEN
            for column in range(size):
                if not settled[column]:
                    length = base + costs[row, column] - entering[column]
                    if length < distance[column]:
                        distance[column], reached_from[column] = length, row
                    # Of equally near columns a free one ends the search at once.
                    rank = 2 * distance[column] + (owner[column] >= 0)
                    if rank < least:
                        least, nearest = rank, column
            settled[nearest], radius, row = 1, distance[nearest], owner[nearest]
        leaving[root] += radius
        for column in range(size):
            if settled[column] and owner[column] >= 0:
                entering[column] -= radius - distance[column]
                leaving[owner[column]] += radius - distance[column]
        while nearest >= 0:
            row = reached_from[nearest]
            owner[nearest] = row
            successor[row], nearest = nearest, successor[row]
    return successor


@kernel
def _spanning_tree(surcharge: Ints) -> int:
    size = len(surcharge)
    link = np.full(size, FORBIDDEN)
    newest, total = 0, 0
    for _ in range(size - 1):
        link[newest], nearest = -1, -1
        for node in range(size):
            if link[node] >= 0:
                link[node] = min(link[node], surcharge[newest, node], surcharge[node, newest])
                if nearest < 0 or link[node] < link[nearest]:
                    nearest = node
        newest = nearest
        total += link[newest]
    return total
