"""Fitting the dispatcher's weights to one instance, by the cross-entropy method.

Which weights are best depends on whether cranes, blocks or AGVs are scarce. So each round builds whole
plans with weights drawn around the present ones, and moves to the mean of the best few. The draws narrow
from round to round. A little noise in each choice makes the plans differ even where the weights do not.
Every plan is offered to the search, so the fitting is a search too.
"""

from typing import NamedTuple

import numpy as np

from app.documents.units import Floats
from app.engine.search import Search
from app.problems.agv_routing.arrays import Routing, RoutingArrays, laden_times
from app.problems.agv_routing.builder import complete
from app.problems.agv_routing.builder.draft import Draft
from app.problems.agv_routing.builder.scoring import Scoring, Weights
from app.toolkit.tuning import Tuner

SPREAD = Weights(
    empty_drive=0.3,
    agv_wait=0.1,
    agv_held=0.3,
    trolley_idle=0.3,
    trolley_after_pickup=0.3,
    front_idle=0.3,
    load_drive=0.3,
    trolley_time=0.2,
    crane_work=0.15,
    queue_work=0.15,
    block_work=0.08,
    crane_urgency=0.15,
    block_urgency=0.15,
)
"""The standard deviation of each weight's draws in the first round."""


class FittingTuning(NamedTuple):
    narrowing: float = 0.97
    """What the spread is multiplied by after each round."""
    least_spread: float = 0.25
    """The share of the first spread below which it never narrows."""
    noise: float = 0.05
    """The most noise in a box's cost, as a share of the mean laden trip."""
    boxes_per_queue: int = 3
    """How many boxes of each queue the dispatcher looks at."""


TUNING = FittingTuning()


def fit_weights(arrays: RoutingArrays, draft: Draft, search: Search[Routing]) -> Scoring:
    draft.held_until[:] = draft.pauses[:] = 0
    noise = float(TUNING.noise * laden_times(arrays).mean())

    def scoring_with(weights: Floats) -> Scoring:
        return Scoring(Weights(*weights.tolist()), noise, TUNING.boxes_per_queue)

    def makespan_with(weights: Floats) -> int | None:
        return complete(arrays, draft, scoring_with(weights), 0, search)

    tuner = Tuner(np.array(SPREAD), TUNING.narrowing, TUNING.least_spread)
    return scoring_with(tuner.tune(np.array(Weights()), makespan_with, search.rng))
