"""Making room where a timetable asks more of the AGVs than annealing can arrange.

Lateness that stays in one period as the temperature falls would in the end delay one lift after another.
It costs less to postpone all later lifts a little, while the search is still warm enough to use the room.
"""

import numpy as np

from app.documents.units import Floats, Ints
from app.problems.tandem_dispatch.arrays import TandemArrays
from app.problems.tandem_dispatch.solvers.auto.chains import Chains, Layout


def relief_by_turn(arrays: TandemArrays, layout: Layout, chains: Chains, step: float) -> tuple[Ints, Floats]:
    """Each lift's turn in time; and by turn, the steps of lateness that postponing from there would end."""
    places, boxes, before = layout.places, layout.boxes, chains.preceding[layout.boxes]
    starts = chains.starts[places]
    turn_of = np.full(len(chains.starts), -1)
    turn_of[places[np.argsort(starts, kind="stable")]] = np.arange(len(places))
    agv_late = chains.free[before] + chains.travel[chains.row[before] + arrays.origin] - chains.due[boxes]
    crane_late = chains.starts[places - 1] + chains.cycle[places] - starts
    late = np.clip(np.r_[agv_late, crane_late] / step, 0, 1)
    since, until = turn_of[np.r_[before // 2, places - 1]] + 1, turn_of[np.r_[boxes // 2, places]] + 1
    changes = np.bincount(since, late, len(places) + 1) - np.bincount(until, late, len(places) + 1)
    return turn_of[places], np.cumsum(changes)[:-1]


def with_whole_cycles(arrays: TandemArrays, starts: Floats) -> Floats:
    """Postpone each lift that comes too soon for its crane. Shifts cannot, on a crane that never waits."""
    by_crane = np.split(np.maximum(starts - arrays.earliest, 0), arrays.first_lift[1:-1])
    delays: Floats = np.concatenate([np.maximum.accumulate(own) for own in by_crane])
    return arrays.earliest + delays
