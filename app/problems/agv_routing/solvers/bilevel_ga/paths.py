"""The lower level: for each station, node priorities that spell short paths to it (their figure 8)."""

import numpy as np

from app.documents.units import Floats, Ints
from app.problems.agv_routing.builder.router import walk_by_priority
from app.problems.agv_routing.roads import HEAD, TIME, Roads
from app.toolkit.genetic import spin_roulette
from app.toolkit.jit import kernel, step
from app.toolkit.kernel_tools import below


@step
def _driving(roads: Roads, priorities: Floats, station: int, origins: Ints) -> float:
    """Their (22), summed over the origins. A path may take up to twice the shortest time."""
    total = 1
    for node in origins:
        latest, time = 2 * roads.drive[station, node], 0
        for _ in range(roads.most_hops):
            if node == roads.station_node[station]:
                break
            spare = latest - time - roads.drive[station, node]
            arc = walk_by_priority(roads, priorities, station, node, spare, roads.arcs, -1)
            node, time = roads.arcs[arc, HEAD], time + roads.arcs[arc, TIME]
        total += time + roads.drive[station, node]
    return float(total)


@kernel
def evolve_paths(
    roads: Roads,
    station: int,
    population: Floats,
    generations: int,
    crossover_rate: float,
    mutation_rate: float,
    rng: np.random.Generator,
) -> Floats:
    """Two-point crossover and two-point mutation. Returns the best priorities."""
    size, nodes = population.shape
    children, wheel, best = np.empty_like(population), np.empty(size), 0
    for generation in range(generations + 1):
        least = np.inf
        for member in range(size):
            time = _driving(roads, population[member], station, roads.station_node)
            wheel[member] = 1 / time + (wheel[member - 1] if member else 0)
            if time < least:
                best, least = member, time
        if generation == generations:
            break
        for member in range(size):
            one, other = (spin_roulette(wheel, rng), spin_roulette(wheel, rng)) if member else (best, best)
            a, b, crossing = below(rng, nodes), below(rng, nodes), rng.random() < crossover_rate
            for node in range(nodes):
                children[member, node] = population[
                    other if crossing and min(a, b) <= node <= max(a, b) else one, node
                ]
            for _ in range(2 * (member > 0 and rng.random() < mutation_rate * nodes)):
                children[member, below(rng, nodes)] = rng.random()
        population, children = children, population
    fittest: Floats = population[best]
    return fittest
