"""Simulated annealing on the crane order. Moves swap two runs of boxes, next to each other or apart."""

from typing import NamedTuple

import numpy as np

from app.documents.units import Ints
from app.engine.search import Search
from app.problems.discharge.arrays import CraneOrder, Quay
from app.problems.discharge.schedule import send_first_truck
from app.problems.discharge.solvers.auto.guide import Guide
from app.toolkit.jit import hot_step, kernel
from app.toolkit.kernel_tools import allowance, below, cooled, copy_into
from app.toolkit.precedence import earlier_than, later_than

STEPS_AN_ITERATION = 50_000
# The columns of a state: the crane's waiting so far, the last stacking, the release, the sorted trucks.
WAITED, STACKED, RELEASED, FREE = range(4)


class Walk(NamedTuple):
    """The annealer's current order. Turns count from 1; the depot stands at 0 and N + 1."""

    order: Ints
    turn_of: Ints
    states: Ints
    """After each turn."""
    best: Ints
    best_makespan: Ints
    trial: Ints
    scratch: Ints


class Swap(NamedTuple):
    """Turns [a, b) change places with turns [c, d)."""

    a: int
    b: int
    c: int
    d: int


def anneal(
    quay: Quay, guide: Guide, start: CraneOrder, hot: float, cold: float, search: Search[CraneOrder]
) -> CraneOrder:
    count = len(quay.lift)
    order = np.concatenate(([count], start.order, [count]))
    states = np.zeros((count + 1, FREE + len(quay.truck_ready)), np.int64)
    states[0, FREE:] = quay.truck_ready
    walk = Walk(
        order,
        np.zeros_like(order),
        states,
        order.copy(),
        np.array([start.objective]),
        order.copy(),
        states[0].copy(),
    )
    best = start
    for iterations, progress in search.slices(40):
        _run(quay, guide, walk, cooled(hot, cold, progress), iterations * STEPS_AN_ITERATION, search.rng)
        if walk.best_makespan[0] < best.objective:
            best = CraneOrder(int(walk.best_makespan[0]), walk.best[1:-1].copy())
            search.offer(best)
    return best


@kernel
def _run(
    quay: Quay, guide: Guide, walk: Walk, temperature: float, steps: int, rng: np.random.Generator
) -> None:
    _walk(quay, guide, walk, temperature, steps, rng)


@hot_step
def _walk(
    quay: Quay, guide: Guide, walk: Walk, temperature: float, steps: int, rng: np.random.Generator
) -> None:
    count, size = len(quay.lift), len(walk.scratch)
    first_changed = 1
    while True:
        if first_changed:
            _replay(quay, walk, first_changed)
            steps -= (count + 1 - first_changed) * size
            first_changed = 0
        if steps <= 0:
            return
        steps -= 10
        move = _propose(guide, walk, rng)
        if not 1 <= move.a < move.b <= move.c < move.d <= count + 1:
            continue
        slack = allowance(rng, temperature)
        if _extra_crane_work(quay, walk, move) > slack + _waiting_near(walk, move):
            continue
        steps -= 20
        if not _keeps_precedences(quay, walk, move):
            continue
        limit = walk.states[count, STACKED] + slack
        estimate, work = _makespan_after(quay, walk, move, 2 * size)
        steps -= work * size
        if estimate > limit:
            continue
        estimate, work = _makespan_after(quay, walk, move, count)
        steps -= work * size
        if estimate <= limit:
            _apply(walk, move)
            first_changed = move.a


@hot_step
def _neighbour_turn(guide: Guide, walk: Walk, turn: int, rng: np.random.Generator) -> int:
    """The turn of a box that would follow the one at `turn` cheaply."""
    box = walk.order[turn]
    reach = min(guide.neighbour_count[box], 8 << below(rng, 3))
    return int(walk.turn_of[guide.neighbours[box, int(reach * rng.random() * rng.random())]])


@hot_step
def _propose(guide: Guide, walk: Walk, rng: np.random.Generator) -> Swap:
    count = len(walk.order) - 2
    a, kind = 1 + below(rng, count + 1), rng.random()
    if kind < 0.2:
        b = a + 1 + below(rng, 4)
        c = b + below(rng, 2) * below(rng, 8)
        return Swap(a, b, c, c + 1 + below(rng, 4))
    b = _neighbour_turn(guide, walk, a - 1, rng) if kind > 0.25 else 1 + below(rng, count)
    if kind < 0.5:
        a, b = min(a, b), max(a, b)
        length = 1 + below(rng, 2) * below(rng, 5)
        return Swap(a, a + length, b, b + (length if kind < 0.4 else 1 + below(rng, 5)))
    # Three cuts: two of the three new arcs are cheap ones, or a short run moves.
    c = _neighbour_turn(guide, walk, b - 1, rng) if kind < 0.85 else b + 1 + below(rng, 5)
    if a < b < c:
        return Swap(a, b, b, c)
    if b < c < a:
        return Swap(b, c, c, a)
    return Swap(c, a, a, b)


@hot_step
def _arc(quay: Quay, walk: Walk, turn: int, next_turn: int) -> int:
    box = walk.order[turn]
    if next_turn > len(quay.lift):
        return int(quay.delivery[box])
    return int(quay.cycle[box, walk.order[next_turn]])


@hot_step
def _extra_crane_work(quay: Quay, walk: Walk, move: Swap) -> int:
    a, b, c, d = move
    extra = _arc(quay, walk, a - 1, c) + _arc(quay, walk, b - 1, d)
    extra -= _arc(quay, walk, a - 1, a) + _arc(quay, walk, b - 1, b) + _arc(quay, walk, d - 1, d)
    if b == c:
        return extra + _arc(quay, walk, d - 1, a)
    return extra + _arc(quay, walk, d - 1, b) + _arc(quay, walk, c - 1, a) - _arc(quay, walk, c - 1, c)


@hot_step
def _waiting_near(walk: Walk, move: Swap) -> int:
    """The crane's waiting within a fleet's turn of the cuts: about the most that the move can win back."""
    count, reach = len(walk.states) - 1, len(walk.scratch) - FREE
    waiting = counted = 0
    for cut in (move.a, move.b, move.c, move.d):
        until = min(cut + reach, count)
        waiting += walk.states[until, WAITED] - walk.states[max(cut - 1, counted), WAITED]
        counted = until
    if counted == count:
        waiting += walk.states[count, STACKED] - walk.states[count, RELEASED]
    return waiting


@hot_step
def _keeps_precedences(quay: Quay, walk: Walk, move: Swap) -> bool:
    if len(quay.after.later) == 0:
        return True
    # From the ends that face each other, where a broken precedence is likeliest.
    for turn in range(move.c, move.d):
        for earlier in earlier_than(quay.after, walk.order[turn]):
            if move.a <= walk.turn_of[earlier] < move.c:
                return False
    for turn in range(move.b - 1, move.a - 1 if move.b < move.c else move.b - 1, -1):
        for later in later_than(quay.after, walk.order[turn]):
            if move.b <= walk.turn_of[later] < move.c:
                return False
    return True


@hot_step
def _lift(quay: Quay, state: Ints, previous: int, box: int) -> None:
    lifted = state[RELEASED] + quay.cycle[previous, box]
    released = state[RELEASED] = max(lifted, state[FREE])
    state[WAITED] += released - lifted
    state[STACKED] = max(state[STACKED], released + quay.delivery[box])
    send_first_truck(state[FREE:], released + quay.round_trip[box])


@hot_step
def _makespan_after(quay: Quay, walk: Walk, move: Swap, patience: int) -> tuple[int, int]:
    """The makespan after the move, and the lifts simulated to find it.

    Once a run of boxes merely repeats its old times with a shift, it skips to the run's end. After
    `patience` lifts it skips anyway, with the least shift, and the result is then optimistic.
    """
    state, count, size = walk.scratch, len(quay.lift), len(walk.scratch)
    copy_into(state, walk.states[move.a - 1])
    previous, work = walk.order[move.a - 1], 0
    for start, end in ((move.c, move.d), (move.b, move.c), (move.a, move.b), (move.d, count + 1)):
        for turn in range(start, end):
            _lift(quay, state, previous, walk.order[turn])
            previous, work = walk.order[turn], work + 1
            if (turn - start) & 3 != 3 or end - turn < size:
                continue
            old, last = walk.states[turn], walk.states[end - 1]
            least = most = state[RELEASED] - old[RELEASED]
            for truck in range(FREE, size):
                shift = max(state[truck], state[RELEASED]) - max(old[truck], old[RELEASED])
                least, most = min(least, shift), max(most, shift)
            if (least == most or turn - start >= patience) and last[STACKED] > old[STACKED]:
                state[STACKED] = max(state[STACKED], last[STACKED] + least)
                for column in range(RELEASED, size):
                    state[column] = last[column] + least
                previous = walk.order[end - 1]
                break
    return state[STACKED], work


@hot_step
def _apply(walk: Walk, move: Swap) -> None:
    turn = move.a
    for start, end in ((move.c, move.d), (move.b, move.c), (move.a, move.b)):
        copy_into(walk.trial[turn:], walk.order[start:end])
        turn += end - start
    copy_into(walk.order[move.a :], walk.trial[move.a : move.d])


@hot_step
def _replay(quay: Quay, walk: Walk, first_turn: int) -> None:
    count = len(quay.lift)
    walk.turn_of[count] = count + 1
    for turn in range(first_turn, count + 1):
        walk.turn_of[walk.order[turn]] = turn
        copy_into(walk.states[turn], walk.states[turn - 1])
        _lift(quay, walk.states[turn], walk.order[turn - 1], walk.order[turn])
    if walk.states[count, STACKED] < walk.best_makespan[0]:
        walk.best_makespan[0] = walk.states[count, STACKED]
        copy_into(walk.best, walk.order)
