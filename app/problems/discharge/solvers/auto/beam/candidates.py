"""Listing the lifts that could follow the labels of a layer, each with its score."""

from typing import NamedTuple

import numpy as np

from app.documents.units import Floats, Ints
from app.problems.discharge.arrays import DischargeArrays
from app.problems.discharge.solvers.auto.beam.labels import LAST, is_liftable
from app.problems.discharge.solvers.auto.beam.scoring import Scoring, score_lift
from app.problems.discharge.solvers.auto.lookups import Lookups
from app.toolkit.jit import hot_step, kernel

NO_BOX = -1


class Candidates(NamedTuple):
    """Each is a label of the present layer, its parent, and a box to lift next."""

    parent: Ints
    box: Ints
    score: Floats


@kernel
def list_candidates(
    arrays: DischargeArrays,
    lookups: Lookups,
    scoring: Scoring,
    layer: Ints,
    is_open: Ints,
    forced_box: int,
    boxes_left: int,
    to_beat: int,
    out: Candidates,
) -> tuple[int, bool]:
    """Try `forced_box` after each label, or if that is NO_BOX, the open boxes that may go next.

    Returns how many candidates it wrote, and whether it tried every such box.
    """
    # The loop is a hot step, so that it runs without reference counting.
    return _list_candidates(arrays, lookups, scoring, layer, is_open, forced_box, boxes_left, to_beat, out)


@hot_step
def _list_candidates(
    arrays: DischargeArrays,
    lookups: Lookups,
    scoring: Scoring,
    layer: Ints,
    is_open: Ints,
    forced_box: int,
    boxes_left: int,
    to_beat: int,
    out: Candidates,
) -> tuple[int, bool]:
    forced = forced_box != NO_BOX
    listed, tried_all = 0, True
    for parent in range(len(layer)):
        label, tried = layer[parent], 0
        previous = label[LAST]
        for rank in range(1 if forced else lookups.neighbour_count[previous]):
            box = forced_box if forced else lookups.neighbours[previous, rank]
            if not (forced or (is_open[box] and is_liftable(arrays, label, box))):
                continue
            if tried == scoring.branching:
                tried_all = False
                break
            tried += 1
            score = score_lift(arrays, lookups, scoring, label, box, boxes_left, to_beat)
            if score < np.inf:
                out.parent[listed], out.box[listed], out.score[listed] = parent, box, score
                listed += 1
            if tried > boxes_left:
                break
    return listed, tried_all
