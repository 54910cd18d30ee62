"""Temperatures for annealing, drawn from what its moves would lose.

An instance's mean times say little about that: one long drive among many short ones makes every mean huge.
"""

import numpy as np

from app.documents.units import Floats


def usual_loss(losses: Floats, share: float, least: float) -> float:
    """The loss that this share of the losing moves stay below, or `least` if that is more."""
    losing = losses[losses > 0]
    return max(least, float(np.quantile(losing, share, method="lower"))) if len(losing) else least
