"""One crane with a few AGVs, solved exactly however long its list.

The order of the lifts is given, so only the AGVs are chosen. After each lift, a partial dispatch is dropped
if another has its AGVs at the same locations, with none of them later and the crane no later either. With
few AGVs, few are left. It gives up if too many are.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import permutations
from operator import le
from typing import NamedTuple

import numpy as np

from app.engine.incumbent import Proof
from app.engine.search import Search
from app.problems.tandem_dispatch.arrays import Dispatch, TandemArrays
from app.problems.tandem_dispatch.schedule import dispatch

_EXPLANATION = "Every choice of AGVs for the one crane was tried or ruled out, and none does better."


class OneCraneTuning(NamedTuple):
    most_agvs: int = 4
    """With more, it is not tried."""
    most_partials: int = 300
    """It gives up if more are left after a lift."""
    trials_per_iteration: int = 50
    """This many take about 0.2 ms."""


TUNING = OneCraneTuning()


class Partial(NamedTuple):
    crane_ready: int
    fleet: tuple[tuple[int, int, int], ...]
    """Each AGV's location, the time when it is free there, and its number, in rising order."""
    chosen: tuple[int, ...]
    """The AGVs of the latest lift."""
    before: int
    """Its place among those of the lift before."""


def solve_one_crane(arrays: TandemArrays, search: Search[Dispatch]) -> None:
    agvs = len(arrays.agv_ready)
    if len(arrays.cycle) > 1 or agvs > TUNING.most_agvs:
        return
    fleet = sorted(zip(arrays.agv_location.tolist(), arrays.agv_ready.tolist(), range(agvs), strict=True))
    by_lift, trials = [[Partial(int(arrays.earliest[0]), tuple(fleet), (), 0)]], 0
    for lift in range(len(arrays.crane_of)):
        if search.stopped() or len(by_lift[-1]) > TUNING.most_partials:
            return
        found = sorted(_extended(arrays, lift, by_lift[-1]))
        by_lift.append(_not_beaten(found))
        whole, trials = divmod(trials + len(found), TUNING.trials_per_iteration)
        search.iterations += whole
    chosen, place = list[int](), 0
    for partials in by_lift[:0:-1]:
        chosen += partials[place].chosen[::-1]
        place = partials[place].before
    best = dispatch(arrays, arrays.earliest, np.array(chosen[::-1]))
    search.offer(best)
    search.prove(Proof("exact_search", best.objective, _EXPLANATION))


def _extended(arrays: TandemArrays, lift: int, partials: list[Partial]) -> Iterator[Partial]:
    own = slice(arrays.first_box[lift], arrays.first_box[lift + 1])
    needs = (arrays.travel[:, arrays.origin[own]] + arrays.lead[own]).T.tolist()
    ends = list(zip(arrays.destination[own].tolist(), arrays.trail[own].tolist(), strict=True))
    for place, partial in enumerate(partials):
        for taken in permutations(partial.fleet, len(ends)):
            arrivals = (free + need[location] for (location, free, _), need in zip(taken, needs, strict=True))
            start, numbers = max(partial.crane_ready, *arrivals), tuple(number for *_, number in taken)
            moved = ((end, start + trail, number) for (end, trail), number in zip(ends, numbers, strict=True))
            fleet = sorted([*moved, *(agv for agv in partial.fleet if agv not in taken)])
            yield Partial(start + int(arrays.cycle[0]), tuple(fleet), numbers, place)


def _not_beaten(in_order: list[Partial]) -> list[Partial]:
    """They come by when their crane is ready, and stay in that order."""
    kept, times_at = [], defaultdict[tuple[int, ...], list[tuple[int, ...]]](list)
    for partial in in_order:
        locations, times, _ = zip(*partial.fleet, strict=True)
        if not any(all(map(le, others, times)) for others in times_at[locations]):
            times_at[locations].append(times)
            kept.append(partial)
    return kept
