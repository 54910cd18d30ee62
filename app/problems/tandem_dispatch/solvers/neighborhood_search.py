"""The neighbourhood search of Xing et al. (2012). One iteration tries one column's exchanges.

A solution is a matrix: a row lists one AGV's containers in order, with -1 in empty cells.
"""

from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from app.documents.fields import Count, Document, PositiveCount
from app.documents.units import Ints
from app.engine.search import Search
from app.problems.tandem_dispatch.arrays import Dispatch, Pool
from app.problems.tandem_dispatch.fleet import NEVER, Fleet, new_fleet, objective_of, serve
from app.problems.tandem_dispatch.solvers.rules import STRATEGIES, by_strategy
from app.toolkit.jit import hot_step, kernel

Margin = Annotated[float, Field(strict=True, ge=0, le=10)]


class NeighborhoodSearchParameters(Document):
    taboo_length: Count = 100
    patience: PositiveCount = 3
    """Rounds without improvement before it ends."""
    narrow_filter: Margin = 0.02
    """Candidates within this share of the best go first. The paper gives no value for either filter."""
    wide_filter: Margin = 0.1
    candidates: PositiveCount = 50
    """The most that pass each filter in a round."""


class Candidate(NamedTuple):
    objective: int
    matrix: Ints
    taboo: tuple[frozenset[int], ...]


class _Rounds:
    def __init__(
        self, pool: Pool, parameters: NeighborhoodSearchParameters, search: Search[Dispatch]
    ) -> None:
        self.pool, self.parameters, self.search = pool, parameters, search

    def next_round(self, current: Candidate) -> Candidate | None:
        """Their table 4: exchange between columns, then within columns behind a widening filter."""
        found = []
        for column in range(current.matrix.shape[1] - 1):
            found += self._exchanges(current, column, column + 1)[: 2 * self.parameters.candidates]
        found.sort()
        if not found:
            return self._within_columns(current)
        best, taken = None, 0
        for margin in (self.parameters.narrow_filter, self.parameters.wide_filter):
            passed = [f for f in found[taken:] if f[0] <= found[0][0] * (1 + margin)][
                : self.parameters.candidates
            ]
            taken += len(passed)
            tried = (
                self._within_columns(self._exchanged(current, *f))
                for f in passed
                if not self.search.stopped()
            )
            winner = min(tried, key=lambda candidate: candidate.objective, default=None)
            if winner and winner.objective < current.objective:
                return winner
            best = best or winner
        return best

    def _within_columns(self, current: Candidate) -> Candidate:
        for column in range(current.matrix.shape[1]):
            found = self._exchanges(current, column, column)
            if found and found[0][0] < current.objective:
                current = self._exchanged(current, *found[0])
        return current

    def _exchanges(self, current: Candidate, column: int, other_column: int) -> list[tuple[int, int, int]]:
        """The objective and cells of each exchange that is neither taboo nor a deadlock, best first."""
        (rows, width), cells, found = current.matrix.shape, current.matrix.ravel(), []
        for row in range(rows):
            if self.search.stopped():
                break
            one, others = (
                row * width + column,
                np.arange(row + 1 if column == other_column else 0, rows) * width + other_column,
            )
            objectives = _try_exchanges(self.pool, current.matrix, one, others).tolist()
            for objective, other in zip(objectives, others.tolist(), strict=True):
                if objective < NEVER and frozenset(cells[[one, other]]) not in current.taboo:
                    found.append((objective, one, other))
        self.search.iterations += 1
        return sorted(found)

    def _exchanged(self, current: Candidate, objective: int, one: int, other: int) -> Candidate:
        matrix = current.matrix.copy()
        matrix.flat[[one, other]] = boxes = matrix.flat[[other, one]]
        if objective < self.search.best.objective:
            self.search.offer(Dispatch(*_timed(self.pool, matrix)))
        return Candidate(
            objective, matrix, (frozenset(map(int, boxes)), *current.taboo)[: self.parameters.taboo_length]
        )


def improve(pool: Pool, parameters: NeighborhoodSearchParameters, search: Search[Dispatch]) -> None:
    worst = search.best
    for strategy, _ in zip(STRATEGIES, search.slices(), strict=False):
        found = by_strategy(pool, strategy)
        search.offer(found)
        # The paper starts from the worst of the rule's solutions.
        worst = max(worst, found, key=lambda dispatch: dispatch.objective)
    rounds, current = _Rounds(pool, parameters, search), Candidate(worst.objective, _matrix(pool, worst), ())
    best, stalled = current.objective, 0
    while stalled < parameters.patience and not search.stopped():
        current = rounds.next_round(current) or current
        best, stalled = min(best, current.objective), 0 if current.objective < best else stalled + 1


def warm_up(pool: Pool) -> None:
    matrix = _matrix(pool, by_strategy(pool))
    _timed(pool, matrix)
    _try_exchanges(pool, matrix, 0, np.arange(1))


def _matrix(pool: Pool, schedule: Dispatch) -> Ints:
    loads = np.bincount(schedule.agvs, minlength=len(pool.agv_ready))
    matrix = np.full((len(loads), loads.max()), -1)
    matrix[np.arange(loads.max()) < loads[:, None]] = np.lexsort(
        (schedule.starts[pool.lift_of], schedule.agvs)
    )
    return matrix


@kernel
def _try_exchanges(pool: Pool, matrix: Ints, one: int, others: Ints) -> Ints:
    cells, objectives = matrix.reshape(-1), np.full(len(others), NEVER)
    for place in range(len(others)):
        other = others[place]
        if cells[one] != cells[other]:
            cells[one], cells[other] = cells[other], cells[one]
            objectives[place] = _timed(pool, matrix)[0]
            cells[one], cells[other] = cells[other], cells[one]
    return objectives


@kernel
def _timed(pool: Pool, matrix: Ints) -> tuple[int, Ints, Ints]:
    """The objective is NEVER if the rows deadlock."""
    fleet = new_fleet(pool)
    served = _follow_rows(pool, fleet, matrix, np.full(len(matrix), 0), np.full(len(pool.cycle), 0))
    return (
        objective_of(pool, fleet.starts) if served == len(pool.crane_of) else NEVER,
        fleet.starts,
        fleet.agvs,
    )


@hot_step
def _call_next(fleet: Fleet, matrix: Ints, columns: Ints, agv: int) -> None:
    while columns[agv] < matrix.shape[1]:
        box = matrix[agv, columns[agv]]
        columns[agv] += 1
        if box >= 0:
            fleet.agvs[box] = agv
            return


@hot_step
def _follow_rows(pool: Pool, fleet: Fleet, matrix: Ints, columns: Ints, done: Ints) -> int:
    for agv in range(len(matrix)):
        _call_next(fleet, matrix, columns, agv)
    served, before = 0, -1
    while served > before:
        before = served
        for crane in range(len(done)):
            lift = pool.first_lift[crane] + done[crane]
            if lift < pool.first_lift[crane + 1]:
                one, other = fleet.agvs[pool.first_box[lift]], fleet.agvs[pool.first_box[lift + 1] - 1]
                if min(one, other) >= 0:
                    serve(pool, fleet, lift, one, other)
                    _call_next(fleet, matrix, columns, one)
                    if other != one:
                        _call_next(fleet, matrix, columns, other)
                    done[crane] += 1
                    served += 1
    return served
