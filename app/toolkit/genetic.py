"""Genetic operators on permutations, compiled for use inside kernels."""

import numpy as np

from app.documents.units import Floats, Ints
from app.toolkit.jit import step
from app.toolkit.kernel_tools import below


@step
def spin_roulette(cumulative_fitness: Floats, rng: np.random.Generator) -> int:
    """Pick an individual with a chance in proportion to its fitness."""
    drawn = rng.random() * cumulative_fitness[-1]
    low, high = 0, len(cumulative_fitness) - 1
    while low < high:
        middle = (low + high) // 2
        if cumulative_fitness[middle] > drawn:
            high = middle
        else:
            low = middle + 1
    return low


@step
def order_crossover(giver: Ints, filler: Ints, start: int, end: int, child: Ints) -> None:
    """Keep `giver[start:end]` in place and fill the rest, left to right, in the filler's order."""
    kept = np.zeros(len(giver), np.bool_)
    for place in range(start, end):
        child[place] = giver[place]
        kept[giver[place]] = True
    place = 0
    for gene in filler:
        if not kept[gene]:
            if place == start:
                place = end
            child[place] = gene
            place += 1


@step
def swap_mutation(genes: Ints, rng: np.random.Generator) -> None:
    one, other = below(rng, len(genes)), below(rng, len(genes))
    genes[one], genes[other] = genes[other], genes[one]
