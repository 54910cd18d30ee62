"""Finding the taste that suits an instance, by trying many narrow beams."""

import numpy as np

from app.documents.units import Floats, Ints
from app.engine.search import Search
from app.problems.discharge.arrays import CraneOrder, Quay
from app.problems.discharge.bounds.paper import least_cycles
from app.problems.discharge.solvers.auto.beam import sweep
from app.problems.discharge.solvers.auto.guide import Guide
from app.problems.discharge.solvers.auto.labels import Taste
from app.toolkit.tuning import Tuner

# Logarithms of: the odds of the crane's weight, pace over the mean cycle, and the three traits' weights.
FIRST_GUESS = np.log([0.4, 0.72, 0.17, 0.4, 0.19])
_TUNER = Tuner(spread=np.array([0.9, 0.15, 0.6, 0.5, 0.6]), narrowing=0.93)
_WIDTH, _BRANCHING = 24, 24


def taste_from(quay: Quay, knobs: Floats, ending: Ints) -> Taste:
    odds, pace, *weights = np.exp(knobs)
    cycles = least_cycles(quay)
    open_boxes = np.ones(len(cycles), bool)
    open_boxes[ending] = False

    def standard(values: Ints | Floats) -> Floats:
        scores: Floats = open_boxes * (values - values[open_boxes].mean()) / (values[open_boxes].std() or 1)
        return scores

    trips = standard(quay.round_trip)
    traits = np.column_stack([standard(cycles), trips, standard(abs(trips))]) * weights * cycles.mean() ** 0.5
    return Taste(float(odds / (1 + odds)), int(pace * cycles.mean()), traits.astype(np.int64), _BRANCHING)


def tune(quay: Quay, guide: Guide, ending: Ints, search: Search[CraneOrder]) -> Floats:
    def makespan_with(knobs: Floats) -> int | None:
        found = sweep(quay, guide, taste_from(quay, knobs, ending), _WIDTH, search, ending).found
        return None if found is None else found.objective

    return _TUNER.tune(FIRST_GUESS, makespan_with, search.rng)
