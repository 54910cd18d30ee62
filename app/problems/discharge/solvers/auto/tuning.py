"""Finding the taste that suits an instance, by trying many narrow beams."""

import numpy as np

from app.engine.search import Search
from app.engine.units import Floats, Ints
from app.problems.discharge.arrays import CraneOrder, Quay
from app.problems.discharge.bounds.paper import least_cycles
from app.problems.discharge.solvers.auto.beam import sweep
from app.problems.discharge.solvers.auto.guide import Guide
from app.problems.discharge.solvers.auto.labels import Taste

# Logarithms of: the odds of the crane's weight, pace over the mean cycle, and the three traits' weights.
FIRST_GUESS = np.log([0.4, 0.72, 0.17, 0.4, 0.19])
_SPREAD = np.array([0.9, 0.15, 0.6, 0.5, 0.6])
_TRIALS, _ELITE, _WIDTH, _BRANCHING = 12, 3, 24, 24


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
    """The cross-entropy method: move to the mean of the best trials, and narrow the spread."""
    knobs, spread = FIRST_GUESS, _SPREAD
    while True:
        trials = knobs + spread * search.rng.normal(size=(_TRIALS, len(knobs)))
        makespans = []
        for trial in trials:
            found = sweep(quay, guide, taste_from(quay, trial, ending), _WIDTH, search, ending).found
            if found is None:
                return knobs
            makespans.append(found.objective)
        knobs, spread = trials[np.argsort(makespans)[:_ELITE]].mean(axis=0), spread * 0.93
