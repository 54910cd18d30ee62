"""The crane's work as a tour through the boxes and a depot (number N) that stands for start and end.

In a tour every box has one successor, so the cheapest assignment of successors is a lower bound.
Solving that assignment also gives a price for leaving and for entering each box.
What an arc costs beyond those two prices is its surcharge, which is never negative.
"""

from typing import NamedTuple

import numpy as np

from app.documents.units import Flags, Ints
from app.engine.incumbent import Proof
from app.problems.discharge.arrays import DischargeArrays, cycles_after
from app.toolkit.jit import hot_step, kernel
from app.toolkit.precedence import legal_order

FORBIDDEN = 1 << 50
_NONE = -1
_EXPLANATION = (
    "The crane needs this long for its lifts and set-ups, and the last box's trip, "
    "even if it never waits for a truck."
)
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


def arc_costs(arrays: DischargeArrays) -> Ints:
    """Crane cycles, the last box's delivery, and FORBIDDEN where `after` rules an arc out."""
    count = len(arrays.lift)
    costs = cycles_after(arrays, np.arange(count + 1))
    costs[:count, count] = np.where(np.diff(arrays.after.later_start) > 0, FORBIDDEN, arrays.delivery)
    from_depot, between_boxes = costs[count, :count], costs[:count, :count]
    from_depot[np.diff(arrays.after.earlier_start) > 0] = FORBIDDEN
    if len(arrays.after.earlier):
        between_boxes[_never_adjacent(arrays)] = FORBIDDEN
    np.fill_diagonal(costs, FORBIDDEN)
    return costs


def _never_adjacent(arrays: DischargeArrays) -> Flags:
    """[i, j] holds if j must go before i, or some box must go between them."""
    count, after = len(arrays.lift), arrays.after
    follows, follows_later = np.zeros((2, count, count), bool)
    for box in legal_order(after, np.arange(count))[::-1]:
        next_boxes = after.behind(box)
        follows[box] = follows_later[box] = follows[next_boxes].any(axis=0)
        follows[box, next_boxes] = True
    never: Flags = follows.T | follows_later
    return never


def assignment_prices(arrays: DischargeArrays) -> Prices:
    costs = arc_costs(arrays)
    entering = costs.min(axis=0)
    leaving = (costs - entering).min(axis=1)
    successor = _assign(costs, leaving, entering)
    costs -= entering
    costs -= leaving[:, None]
    return Prices(leaving, entering, costs, successor)


def crane_bound_without_setups(arrays: DischargeArrays) -> Proof:
    """Every order takes the same time, but for the wait before its first box and the trip of its last."""
    may_start, may_end = (
        np.diff(start) == 0 for start in (arrays.after.earlier_start, arrays.after.later_start)
    )
    waits = np.maximum(arrays.cycle[-1, :-1], arrays.truck_ready[0]) - arrays.lift
    return Proof(
        "crane",
        int(waits[may_start].min() + arrays.lift.sum() + arrays.delivery[may_end].min()),
        _EXPLANATION,
    )


def crane_bound(arrays: DischargeArrays, prices: Prices) -> Proof:
    """The assignment may fall into loops. A tour joins them, which costs a spanning tree of surcharges."""
    late_trucks = max(0, int(arrays.truck_ready[0] - arrays.cycle[-1].max()))
    return Proof(
        "crane",
        late_trucks + prices.total + _spanning_tree(prices.surcharge),
        _EXPLANATION,
    )


class _Paths(NamedTuple):
    """Dijkstra's search from one row of the costs. Each array has an entry for each column."""

    distance: Ints
    reached_from: Ints
    settled: Ints


@kernel
def _assign(costs: Ints, leaving: Ints, entering: Ints) -> Ints:
    """Shortest augmenting paths. OR-Tools' assignment gives no prices, and holds the GIL."""
    size = len(costs)
    successor, predecessor = np.full(size, _NONE), np.full(size, _NONE)
    paths = _Paths(np.full(size, 0), np.full(size, 0), np.full(size, 0))
    steps = 0
    for root in range(size):
        if steps > _MOST_STEPS:
            break
        column, rows_scanned = _nearest_free_column(costs, leaving, entering, predecessor, root, paths)
        steps += rows_scanned * size
        _update_prices(leaving, entering, predecessor, root, paths, paths.distance[column])
        _reassign_along_path(successor, predecessor, paths, column)
    return successor


@hot_step
def _nearest_free_column(
    costs: Ints, leaving: Ints, entering: Ints, predecessor: Ints, root: int, paths: _Paths
) -> tuple[int, int]:
    """Fills `paths`. Returns the column, and how many rows it scanned."""
    size, (distance, reached_from, settled) = len(costs), paths
    for column in range(size):
        distance[column], settled[column] = 4 * FORBIDDEN, 0
    row, radius, nearest, rows_scanned = root, 0, 0, 0
    while row >= 0:
        rows_scanned += 1
        base, least = radius - leaving[row], 16 * FORBIDDEN
        for column in range(size):
            if not settled[column]:
                length = base + costs[row, column] - entering[column]
                if length < distance[column]:
                    distance[column], reached_from[column] = length, row
                # Of equally near columns a free one ends the search at once.
                rank = 2 * distance[column] + (predecessor[column] >= 0)
                if rank < least:
                    least, nearest = rank, column
        settled[nearest] = 1
        radius, row = distance[nearest], predecessor[nearest]
    return nearest, rows_scanned


@hot_step
def _update_prices(
    leaving: Ints, entering: Ints, predecessor: Ints, root: int, paths: _Paths, path_length: int
) -> None:
    """Afterwards the path's arcs have no surcharge, and no other arc has a negative one."""
    leaving[root] += path_length
    for column in range(len(entering)):
        row = predecessor[column]
        if paths.settled[column] and row >= 0:
            change = path_length - paths.distance[column]
            entering[column] -= change
            leaving[row] += change


@hot_step
def _reassign_along_path(successor: Ints, predecessor: Ints, paths: _Paths, column: int) -> None:
    while column >= 0:
        row = paths.reached_from[column]
        predecessor[column] = row
        successor[row], column = column, successor[row]


@kernel
def _spanning_tree(surcharge: Ints) -> int:
    """Prim's algorithm. `link` is each node's cheapest arc to or from the tree, or -1 once it is in it."""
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
