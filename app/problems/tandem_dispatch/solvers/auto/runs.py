"""Where a run of annealing starts. Each aims at a share of the way from the best dispatch to the bound."""

import numpy as np

from app.documents.units import Ints
from app.engine.search import Search
from app.problems.tandem_dispatch.arrays import NONE, Dispatch, TandemArrays
from app.problems.tandem_dispatch.schedule import dispatch
from app.problems.tandem_dispatch.solvers.auto.anneal import Start, anneal
from app.problems.tandem_dispatch.solvers.auto.pacing import paced_starts

_PACING_SHARE = 0.5
"""The most of a run's budget that its timetable may take."""


def paced_run(arrays: TandemArrays, ambition: float, search: Search[Dispatch]) -> None:
    """From a new timetable."""
    if search.stopped():
        return
    with search.phase(_PACING_SHARE) as pacing:
        timetable = paced_starts(arrays, search.best, _target(ambition, search), pacing)
    following_it = dispatch(arrays, timetable, np.full(len(arrays.lift_of), NONE))
    search.offer(following_it)
    with search.phase(1) as run:
        anneal(arrays, Start(following_it, timetable), run)


def squeezed_run(arrays: TandemArrays, ambition: float, heat: float, search: Search[Dispatch]) -> None:
    """From the best dispatch, with all its delays shortened by one share."""
    best = search.best
    undelayed = int(arrays.earliest.max()) + arrays.handling if arrays.by_makespan else 0
    share = (_target(ambition, search) - undelayed) / max(1, best.objective - undelayed)
    grains: Ints = (share * (best.starts - arrays.earliest) / arrays.grain).astype(np.int64)
    anneal(arrays, Start(best, arrays.earliest + arrays.grain * grains, heat), search)


def _target(ambition: float, search: Search[Dispatch]) -> int:
    best = search.best.objective
    return int(best - ambition * (best - max(0.0, search.lower_bound)))
