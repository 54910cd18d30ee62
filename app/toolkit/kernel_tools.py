"""Small functions for kernels. numpy's own versions are slow to run or slow to compile."""

import math

import numpy as np

from app.documents.units import Ints
from app.toolkit.jit import hot_step


@hot_step
def below(rng: np.random.Generator, count: int) -> int:
    """A whole number from 0 to count - 1, ten times faster than `rng.integers`."""
    return int(rng.random() * count)


@hot_step
def allowance(rng: np.random.Generator, temperature: float) -> float:
    """How much worse a move may be under annealing. Drawing it first lets an evaluation give up early."""
    return -temperature * math.log(1.0 - rng.random())


@hot_step
def copy_into(target: Ints, source: Ints) -> None:
    for place in range(len(source)):
        target[place] = source[place]


def cooled(hot: float, cold: float, progress: float) -> float:
    return float(hot * (cold / hot) ** progress)
