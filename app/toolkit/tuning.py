"""Fitting a heuristic's weights to one instance, by the cross-entropy method.

Each round draws some trials around the present weights, and moves to the mean of the best few.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from app.documents.units import Floats


class Tuner(NamedTuple):
    spread: Floats
    """The standard deviation of each weight's trials in the first round."""
    narrowing: float
    """What the spread is multiplied by after each round."""
    least_spread: float = 0.0
    """The share of the first spread below which it never narrows."""
    trials: int = 12
    """In each round."""
    elite: int = 3
    """How many of a round's best trials set the next weights."""

    def tune(
        self, weights: Floats, objective_of: Callable[[Floats], float | None], rng: np.random.Generator
    ) -> Floats:
        """Run until `objective_of` gives None, as it must once its search has stopped."""
        spread = self.spread
        while True:
            trials, objectives = weights + spread * rng.normal(size=(self.trials, len(weights))), []
            for trial in trials:
                if (objective := objective_of(trial)) is None:
                    return weights
                objectives.append(objective)
            weights = trials[np.argsort(objectives, kind="stable")[: self.elite]].mean(axis=0)
            spread = np.maximum(spread * self.narrowing, self.spread * self.least_spread)
