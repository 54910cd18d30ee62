"""The bi-level genetic algorithm of Yang et al. (2018), section 4. One iteration is one generation.

A chromosome has three layers: the order of the discharges, of the loads, and of the AGVs. The AGVs take
boxes in turn, half of them starting with a discharge, and each alternates while both kinds last.
"""

import numpy as np

from app.documents.fields import Document, Population, PositiveCount, Share
from app.documents.units import Floats, Ints
from app.engine.search import Search, warm_up_search
from app.problems.agv_routing.arrays import LOADING, Routing, Terminal
from app.problems.agv_routing.builder import replay
from app.problems.agv_routing.builder.draft import Draft, new_draft
from app.problems.agv_routing.solvers.bilevel_ga.paths import evolve_paths

Chromosome = list[Ints]


class BilevelGaParameters(Document):
    """The defaults are the paper's, except for the last, which it leaves open."""

    population: Population = 20
    generations: PositiveCount = 500
    crossover_rate: Share = 0.8
    mutation_rate: Share = 0.01
    """For each gene."""
    least_deviation: Share = 0.0001
    """It stops when the makespans' standard deviation falls below this share of their mean."""


def listed_order(terminal: Terminal) -> Routing:
    return _decode(terminal, new_draft(terminal), _layers(terminal))


def improve(terminal: Terminal, parameters: BilevelGaParameters, search: Search[Routing]) -> None:
    rng, size = search.rng, parameters.population
    with search.phase(0.3) as lower_level:
        draft = new_draft(terminal, _lower_level(terminal, parameters, lower_level))
    population = [[rng.permutation(layer) for layer in _layers(terminal)] for _ in range(size)]
    for _ in search.slices():
        makespans = np.empty(size)
        for member, chromosome in enumerate(population):
            if search.should_interrupt():
                return
            routing = _decode(terminal, draft, chromosome)
            search.offer(routing)
            makespans[member] = max(routing.objective, 1)
        if (
            search.iterations >= parameters.generations
            or makespans.std() < parameters.least_deviation * makespans.mean()
        ):
            return
        parents = rng.choice(size, (size - 1, 2), p=1 / makespans / (1 / makespans).sum())
        children = [_child(population[one], population[other], parameters, rng) for one, other in parents]
        population = [population[makespans.argmin()], *children]


def warm_up(terminal: Terminal) -> None:
    improve(
        terminal, BilevelGaParameters(population=2, generations=1), warm_up_search(listed_order(terminal))
    )


def _layers(terminal: Terminal) -> Chromosome:
    loading = terminal.boxes[:, LOADING]
    return [np.flatnonzero(loading == 0), np.flatnonzero(loading), np.arange(len(terminal.agv_node))]


def _lower_level(terminal: Terminal, parameters: BilevelGaParameters, search: Search[Routing]) -> Floats:
    """Free-flow times do not depend on the upper level, so it runs once."""
    roads, rates = terminal.roads, (parameters.crossover_rate, parameters.mutation_rate)
    # Stations for which there is no time get nearly shortest paths.
    priorities: Floats = 1 / (1.0 + roads.drive)
    steps = parameters.population * (len(roads.off_lane) + len(roads.station_node) * roads.most_hops)
    generations = min(parameters.generations, 10_000_000 // steps)
    for station in range(len(priorities) if generations else 0):
        if search.stopped():
            break
        population = search.rng.random((parameters.population, priorities.shape[1]))
        priorities[station] = evolve_paths(roads, station, population, generations, *rates, search.rng)
    return priorities


def _decode(terminal: Terminal, draft: Draft, chromosome: Chromosome) -> Routing:
    discharges, loads, fleet = chromosome
    count = len(terminal.boxes)
    trip, place = np.divmod(np.arange(count), len(fleet))
    loading = (trip + (2 * place >= len(fleet))) % 2 == 1
    # Once either kind has run out, the other takes every turn.
    loading &= np.cumsum(loading) <= len(loads)
    loading |= np.cumsum(~loading) > len(discharges)
    order, agvs = np.empty((2, count), np.int64)
    order[loading], order[~loading] = loads, discharges
    agvs[order] = fleet[place]
    return replay(terminal, draft, order, agvs)


def _child(
    one: Chromosome, other: Chromosome, parameters: BilevelGaParameters, rng: np.random.Generator
) -> Chromosome:
    child = [layer.copy() for layer in one]
    if rng.random() < parameters.crossover_rate:
        # Their figure 9. The AGVs' layer is not crossed.
        for layer, mate in zip(child[:2], other, strict=False):
            taken = (
                np.searchsorted(np.sort(rng.integers(len(layer) + 1, size=4)), np.arange(len(layer)), "right")
                % 2
                == 1
            )
            layer[~taken] = layer[~np.isin(layer, mate[taken])]
            layer[taken] = mate[taken]
    for layer in child:
        for place in np.flatnonzero(rng.random(len(layer)) < parameters.mutation_rate):
            pair = [place, rng.integers(len(layer))]
            layer[pair] = layer[pair[::-1]]
    return child
