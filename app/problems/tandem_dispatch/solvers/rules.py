"""The rule of practice, and the two-phase dispatch rule of Xing et al. (2012)."""

from itertools import permutations
from typing import Annotated

import numpy as np
from pydantic import AfterValidator, Field

from app.documents.fields import Document
from app.documents.units import Ints
from app.engine.search import Search
from app.problems.tandem_dispatch.arrays import Dispatch, Pool
from app.problems.tandem_dispatch.fleet import (
    NEVER,
    Fleet,
    crane_ready,
    first_to_arrive,
    new_fleet,
    objective_of,
    serve,
)
from app.toolkit.jit import hot_step, kernel

INDICES = "PWAL"
STRATEGIES = ["".join(order) for order in permutations(INDICES)]


def _strategy(text: str) -> str:
    letters = text.upper().replace("-", "")
    if letters not in STRATEGIES:
        raise ValueError("must be the letters P, W, A and L in some order")
    return letters


class DispatchRuleParameters(Document):
    strategy: Annotated[str, Field(max_length=7), AfterValidator(_strategy)] | None = None
    """The order of the penalty, waiting, arrival and layer indices, such as `PWAL`. By default all 24."""


def nearest_vehicle(pool: Pool) -> Dispatch:
    return Dispatch(*_nearest_vehicle(pool))


def by_strategy(pool: Pool, strategy: str = INDICES) -> Dispatch:
    return Dispatch(*_two_phases(pool, np.array([INDICES.index(letter) for letter in strategy])))


def first_strategy(pool: Pool, parameters: DispatchRuleParameters) -> Dispatch:
    return by_strategy(pool, parameters.strategy or INDICES)


def other_strategies(pool: Pool, parameters: DispatchRuleParameters, search: Search[Dispatch]) -> None:
    """One iteration is one strategy."""
    for strategy, _ in zip([] if parameters.strategy else STRATEGIES[1:], search.slices(), strict=False):
        search.offer(by_strategy(pool, strategy))


@kernel
def _nearest_vehicle(pool: Pool) -> tuple[int, Ints, Ints]:
    """The crane that has been ready longest calls the AGVs that can reach it first."""
    fleet, done = new_fleet(pool), np.full(len(pool.cycle), 0)
    for _ in range(len(pool.crane_of)):
        chosen, earliest = 0, NEVER
        for crane in range(len(done)):
            lift = pool.first_lift[crane] + done[crane]
            if lift < pool.first_lift[crane + 1] and crane_ready(pool, fleet.starts, lift) < earliest:
                chosen, earliest = lift, crane_ready(pool, fleet.starts, lift)
        _, one, other = first_to_arrive(pool, fleet, chosen)
        serve(pool, fleet, chosen, one, other)
        done[pool.crane_of[chosen]] += 1
    return objective_of(pool, fleet.starts), fleet.starts, fleet.agvs


@hot_step
def _last_in_time(arrivals: Ints, start: int, taken: int) -> int:
    latest = -1
    for agv in range(len(arrivals)):
        if agv != taken and arrivals[agv] <= start and (latest < 0 or arrivals[agv] > arrivals[latest]):
            latest = agv
    return latest


@hot_step
def _first_phase(pool: Pool, fleet: Fleet, lift: int, indices: Ints) -> tuple[int, int]:
    """The AGVs with the least penalty, then waiting, then arrival index: the last that are in time."""
    ready = crane_ready(pool, fleet.starts, lift)
    start, one, other = first_to_arrive(pool, fleet, lift)
    start, left, right = max(start, ready), fleet.arrivals[0], fleet.arrivals[1]
    if one == other:
        one = other = _last_in_time(left, start, -1)
        right = left
    else:
        last_left, last_right = _last_in_time(left, start, -1), _last_in_time(right, start, -1)
        for a, b in (
            (last_left, _last_in_time(right, start, last_left)),
            (_last_in_time(left, start, last_right), last_right),
        ):
            if min(a, b) >= 0:
                later = max(left[a], right[b]) - max(left[one], right[other])
                if later > 0 or (later == 0 and left[a] + right[b] > left[one] + right[other]):
                    one, other = a, b
    # The second phase favours a large penalty, and small values of the rest.
    indices[0] = ready - start
    indices[1] = start - max(left[one], right[other])
    indices[2] = abs(left[one] - right[other])
    indices[3] = lift - pool.first_lift[pool.crane_of[lift]]
    return one, other


@kernel
def _two_phases(pool: Pool, strategy: Ints) -> tuple[int, Ints, Ints]:
    fleet, done = new_fleet(pool), np.full(len(pool.cycle), 0)
    indices = np.full((len(done), len(strategy)), 0)
    for _ in range(len(pool.crane_of)):
        _second_phase(pool, fleet, done, indices, strategy)
    return objective_of(pool, fleet.starts), fleet.starts, fleet.agvs


@hot_step
def _second_phase(pool: Pool, fleet: Fleet, done: Ints, indices: Ints, strategy: Ints) -> None:
    best, agvs = -1, (0, 0)
    for crane in range(len(done)):
        lift = pool.first_lift[crane] + done[crane]
        if lift < pool.first_lift[crane + 1]:
            pair, rank = _first_phase(pool, fleet, lift, indices[crane]), 0
            while rank < 3 and indices[crane, strategy[rank]] == indices[best, strategy[rank]]:
                rank += 1
            if best < 0 or indices[crane, strategy[rank]] < indices[best, strategy[rank]]:
                best, agvs = crane, pair
    serve(pool, fleet, pool.first_lift[best] + done[best], agvs[0], agvs[1])
    done[best] += 1
