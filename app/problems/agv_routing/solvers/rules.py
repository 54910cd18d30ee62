"""The dispatcher with its usual weights: next goes the box that can be picked up first, at least waste."""

import numpy as np

from app.problems.agv_routing.arrays import Routing, RoutingArrays
from app.problems.agv_routing.builder import NO_WISHES, build
from app.problems.agv_routing.builder.draft import finished, new_draft
from app.problems.agv_routing.builder.scoring import Scoring


def greedy(arrays: RoutingArrays) -> Routing:
    draft = new_draft(arrays)
    build(arrays, draft, Scoring(), 0, len(arrays.boxes), NO_WISHES, NO_WISHES, np.random.default_rng(0))
    return finished(draft)
