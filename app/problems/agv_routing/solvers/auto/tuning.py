"""Finding the dispatcher's weights that suit an instance, by the cross-entropy method."""

import numpy as np

from app.documents.units import Floats
from app.engine.search import Search
from app.problems.agv_routing.arrays import Routing, Terminal, laden_times
from app.problems.agv_routing.builder import build, complete
from app.problems.agv_routing.builder.choosing import USUAL_WEIGHTS, Taste
from app.problems.agv_routing.builder.draft import Draft
from app.toolkit.tuning import Tuner

_SPREAD = np.array([0.3, 0.1, 0.3, 0.3, 0.3, 0.3, 0.3, 0.2, 0.15, 0.15, 0.08, 0.15, 0.15])
_TUNER = Tuner(_SPREAD, narrowing=0.97, least_spread=0.25)


def tune(terminal: Terminal, draft: Draft, search: Search[Routing]) -> Taste:
    taste = Taste(USUAL_WEIGHTS, float(0.05 * laden_times(terminal).mean()), 3)

    def makespan_with(weights: Floats) -> int | None:
        return complete(terminal, draft, taste._replace(weights=weights), 0, search)

    return taste._replace(weights=_TUNER.tune(USUAL_WEIGHTS, makespan_with, search.rng))


def redo_ever_later(terminal: Terminal, draft: Draft, taste: Taste, search: Search[Routing]) -> None:
    """Keep an ever longer start of the best plan, and let the dispatcher try other ways to finish it."""
    count, kept_from, kept, rng = len(terminal.boxes), None, 0, search.rng
    while not search.stopped():
        if search.best is not kept_from:
            kept_from, kept = search.best, 0
        # Short finishes are cheap, so the cut moves fast at first.
        cut = max(kept, int(0.97 * count * search.progress**0.7))
        build(terminal, draft, taste, kept, cut, kept_from.order, kept_from.agvs, rng)
        kept = cut
        weights = taste.weights + rng.normal(0, 0.3, len(_SPREAD)) * _SPREAD
        complete(terminal, draft, taste._replace(weights=weights), kept, search)
