"""A fast dispatcher: next goes the box that can be picked up first, at the least waste."""

import numpy as np

from app.problems.agv_routing.arrays import Routing, Terminal
from app.problems.agv_routing.builder import NO_WISHES, build
from app.problems.agv_routing.builder.choosing import Taste
from app.problems.agv_routing.builder.draft import finished, new_draft


def greedy(terminal: Terminal) -> Routing:
    draft = new_draft(terminal)
    build(terminal, draft, Taste(), 0, len(terminal.boxes), NO_WISHES, NO_WISHES, np.random.default_rng(0))
    return finished(draft)
