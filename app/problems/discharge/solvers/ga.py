"""The genetic algorithm of Cao, Shi and Lee (2010), section 3. One iteration is one generation."""

import numpy as np

from app.documents.fields import Document, Population, PositiveCount, Share
from app.documents.units import Floats, Ints
from app.engine.search import Search
from app.problems.discharge.arrays import CraneOrder, Quay
from app.problems.discharge.schedule import crane_order, makespan
from app.toolkit.genetic import order_crossover, spin_roulette, swap_mutation
from app.toolkit.jit import kernel
from app.toolkit.kernel_tools import below, copy_into
from app.toolkit.precedence import legal_order


class DischargeGaParameters(Document):
    """The paper gives no values, so these defaults are textbook ones."""

    population: Population = 100
    crossover_rate: Share = 0.8
    mutation_rate: Share = 0.2
    generations: PositiveCount | None = None
    """By default it runs until the time limit."""


def listed_order(quay: Quay) -> CraneOrder:
    return crane_order(quay, np.arange(len(quay.lift)))


def improve(quay: Quay, parameters: DischargeGaParameters, search: Search[CraneOrder]) -> None:
    population = np.array([search.rng.permutation(len(quay.lift)) for _ in range(parameters.population)])
    population[0] = search.best.order
    rates = parameters.crossover_rate, parameters.mutation_rate
    for _ in search.slices():
        makespans = _score(quay, population)
        search.offer(crane_order(quay, population[makespans.argmin()]))
        if search.iterations == parameters.generations:
            return
        population = _breed(population, np.cumsum(1 / np.maximum(makespans, 1)), *rates, search.rng)
        # Fitness of 1 / makespan barely tells plans apart, so without this the best is soon lost.
        population[0] = search.best.order


def warm_up(quay: Quay) -> None:
    population = listed_order(quay).order[None, :]
    _breed(population, 1 / _score(quay, population), 0.5, 0.5, np.random.default_rng(0))


@kernel
def _score(quay: Quay, population: Ints) -> Ints:
    makespans = np.empty(len(population), np.int64)
    for member in range(len(population)):
        makespans[member] = makespan(quay, legal_order(quay.after, population[member]))
    return makespans


@kernel
def _breed(
    parents: Ints, wheel: Floats, crossover_rate: float, mutation_rate: float, rng: np.random.Generator
) -> Ints:
    children = np.empty_like(parents)
    size, count = parents.shape
    for pair in range(0, size, 2):
        one, other = parents[spin_roulette(wheel, rng)], parents[spin_roulette(wheel, rng)]
        crossing = rng.random() < crossover_rate
        a, b = below(rng, count), below(rng, count)
        for member in range(pair, min(pair + 2, size)):
            if crossing:
                order_crossover(one, other, min(a, b), max(a, b) + 1, children[member])
            else:
                copy_into(children[member], one)
            if rng.random() < mutation_rate:
                swap_mutation(children[member], rng)
            one, other = other, one
    return children
