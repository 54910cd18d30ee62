"""Simulated annealing on the lifts' start times and the AGVs' chains of boxes.

In a valid dispatch, moving one lift moves all that wait for it, which makes every change slow to judge.
So here an AGV or a crane may be late for a lift, and pays a price for each millisecond. A move then touches
only its neighbours and takes constant time at any size: a few lifts shift in time, or two AGVs trade the
rest of their work. As the temperature falls the prices rise, until hardly anything is late. After each
slice of moves, the lifts are served in the order of their times, which always gives a valid dispatch.
"""

from typing import NamedTuple

import numpy as np

from app.engine.search import Search
from app.problems.tandem_dispatch.arrays import LONG_AGO, Dispatch, TandemArrays, trip_times
from app.problems.tandem_dispatch.schedule import dispatch
from app.problems.tandem_dispatch.solvers.auto.chains import agvs_of, to_chains
from app.problems.tandem_dispatch.solvers.auto.moves import MoveLimits, Prices, make_moves
from app.toolkit.kernel_tools import cooled


class AnnealTuning(NamedTuple):
    """Times are in the instance's `time_unit`, prices in its `price_unit`, and temperatures in both."""

    time_unit_share: float = 0.25
    """The time unit is this share of the mean crane cycle or the mean trip, whichever is shorter."""
    price_unit_factor: float = 3.1
    """The price unit is this times the cranes for each AGV, since the AGVs share the cost of the delays."""
    least_price_unit: float = 0.25
    """However many AGVs there are for each crane."""
    most_price_unit: float = 1.6
    """However few."""

    first_temperature: float = 0.62
    """At a heat of 1."""
    last_temperature: float = 0.12
    """At the end of a run."""
    coarse_grains: int = 3
    """An instance is coarse if its time unit has fewer grains than this."""
    coarse_last_temperature: float = 0.17
    """The last temperature of a coarse instance, where even the shortest shift costs much."""

    first_late_price: float = 0.72
    """What an AGV's lateness costs at the start of a run."""
    last_late_price: float = 1.2
    """What it has risen to by the end, before the final rise."""
    final_rise: float = 3
    """That price is multiplied by up to this at the very end, to remove the lateness that is left."""
    final_rise_parts: int = 10
    """The final rise takes the last of this many equal parts of the run."""
    crane_late_price: float = 2.6
    """The least that a crane's lateness costs, not in price units. It rises with the AGVs' price."""
    start_price_factor: float = 0.4
    """A lift's start time costs this times the AGVs for each lift."""
    most_start_price: float = 0.025
    """However few the lifts."""
    deadline_margin: float = 2.5
    """Under `makespan`, a crane's end costs nothing until this long before the best makespan."""

    longest_shift: float = 1.3
    """How far lifts may shift in one move, beyond the first grain."""
    trade_distance_per_agv: float = 0.4
    """This times the AGVs is how many places apart in time two nodes may be and still trade."""
    least_trade_distance: int = 6
    """However few the AGVs."""

    moves_per_iteration: int = 10_000
    """About 0.2 ms of work, like an iteration of the other problems."""
    boxes_per_slice_iteration: int = 10
    """A slice has an iteration for this many boxes, so that the dispatch after it costs little beside it."""
    shortest_slice: int = 10
    """In iterations."""
    longest_slice: int = 100
    """In iterations. The clock is read only between slices."""


TUNING = AnnealTuning()


def anneal(arrays: TandemArrays, heat: float, search: Search[Dispatch]) -> None:
    """One run from the best dispatch so far. `heat`, at most 1, scales the first temperature."""
    chains, limits = to_chains(arrays, search.best), _move_limits(arrays)
    for iterations, progress in search.slices(_slice_size(arrays)):
        temperature = _temperature(arrays, heat, progress)
        prices = _prices(arrays, progress, search.best.objective)
        by_time = np.argsort(chains.free, kind="stable")
        moves = iterations * TUNING.moves_per_iteration
        make_moves(arrays, chains, prices, limits, temperature, by_time, moves, search.rng)
        search.offer(dispatch(arrays, chains.starts, agvs_of(chains)))


def _time_unit(arrays: TandemArrays) -> float:
    typical = min(arrays.cycle.mean(), trip_times(arrays).mean())
    return float(max(TUNING.time_unit_share * typical, arrays.grain))


def _price_unit(arrays: TandemArrays) -> float:
    unit = TUNING.price_unit_factor * len(arrays.cycle) / len(arrays.agv_ready)
    return min(max(unit, TUNING.least_price_unit), TUNING.most_price_unit)


def _slice_size(arrays: TandemArrays) -> int:
    size = len(arrays.lift_of) // TUNING.boxes_per_slice_iteration
    return min(max(size, TUNING.shortest_slice), TUNING.longest_slice)


def _move_limits(arrays: TandemArrays) -> MoveLimits:
    trade_distance = int(TUNING.trade_distance_per_agv * len(arrays.agv_ready))
    return MoveLimits(
        longest_shift=int(TUNING.longest_shift * _time_unit(arrays) / arrays.grain),
        trade_distance=max(TUNING.least_trade_distance, trade_distance),
    )


def _temperature(arrays: TandemArrays, heat: float, progress: float) -> float:
    time_unit = _time_unit(arrays)
    coarse = time_unit < TUNING.coarse_grains * arrays.grain
    last = TUNING.coarse_last_temperature if coarse else TUNING.last_temperature
    first = max(TUNING.first_temperature * heat, last)
    return cooled(first, last, progress) * time_unit * _price_unit(arrays)


def _prices(arrays: TandemArrays, progress: float, best_objective: int) -> Prices:
    unit = _price_unit(arrays)
    final_progress = max(0.0, TUNING.final_rise_parts * progress - (TUNING.final_rise_parts - 1))
    late = cooled(TUNING.first_late_price, TUNING.last_late_price, progress)
    late *= cooled(1, TUNING.final_rise, final_progress)
    start = TUNING.start_price_factor * len(arrays.agv_ready) / len(arrays.crane_of)
    deadline = LONG_AGO
    if arrays.by_makespan:
        deadline = int(best_objective - arrays.handling - TUNING.deadline_margin * _time_unit(arrays))
    return Prices(
        agv_late=late * unit,
        crane_late=TUNING.crane_late_price * max(1.0, late) * max(1.0, unit),
        start=min(TUNING.most_start_price, start) * unit,
        deadline=deadline,
    )
