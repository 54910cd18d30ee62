"""The genetic algorithm of Yu et al. (2021), section 4. A gene is a box's bay; an iteration, a generation."""

from typing import Annotated

import numpy as np
from pydantic import Field

from app.documents.fields import WHOLE, Document, Population, PositiveCount, Share
from app.documents.units import Floats, Ints
from app.engine.search import Search, warm_up_search
from app.problems.bay_allocation.arrays import Allocation, Block
from app.problems.bay_allocation.rehandles import simulate
from app.problems.bay_allocation.schedule import allocation
from app.toolkit.jit import kernel, step
from app.toolkit.kernel_tools import below, copy_into


class AllocationGaParameters(Document):
    """The defaults are the paper's table 1."""

    population: Population = 50
    generations: PositiveCount = 500
    crossover_rate: Share = 0.8
    mutation_rate: Share = 0.09
    self_crossover_rate: Share = 0.09
    """The paper gives no value, so this is its mutation rate."""
    simulation_runs: Annotated[int, Field(strict=True, ge=0, le=1000), WHOLE] = 0
    """Above 0, the GA judges rehandles by this many simulated retrievals. The paper uses 10."""


def spread_evenly(block: Block) -> Allocation:
    """A start that favours no bay, like the paper's random one."""
    slots = np.repeat(np.arange(len(block.free)), block.free)
    return allocation(block, slots[np.arange(len(block.arrival)) * len(slots) // len(block.arrival)])


def improve(block: Block, parameters: AllocationGaParameters, search: Search[Allocation]) -> None:
    rng, runs, size = search.rng, parameters.simulation_runs, parameters.population
    slots = np.repeat(np.arange(len(block.free)), block.free)
    population = np.array([rng.choice(slots, len(block.arrival), replace=False) for _ in range(size)])
    costs = np.array([_cost(block, genes, runs, rng) for genes in population])
    rates = parameters.crossover_rate, parameters.mutation_rate
    for _ in search.slices():
        children, child_costs = _breed(block, population, costs, *rates, runs, rng)
        pool, pool_costs = np.r_[population, children], np.r_[costs, child_costs]
        survivors = np.argsort(pool_costs, kind="stable")[:size]
        population, costs = pool[survivors], pool_costs[survivors]
        # Whatever steered the GA, the instance's own model scores the plan.
        search.offer(allocation(block, population[0].copy()))
        for genes in population[1:]:
            if rng.random() < parameters.self_crossover_rate:
                # The paper keeps these without judging them again.
                pair = rng.integers(len(genes), size=2)
                genes[pair] = genes[pair[::-1]]
        if search.iterations == parameters.generations:
            return


def warm_up(block: Block) -> None:
    improve(block, AllocationGaParameters(population=2, generations=1), warm_up_search(spread_evenly(block)))


@kernel
def _cost(block: Block, genes: Ints, runs: int, rng: np.random.Generator) -> float:
    added, wait, cost = np.full(len(block.free), 0), block.first_wait, 0.0
    for box in range(len(genes)):
        cost += block.wait_weight[box] * wait
        wait = max(0, wait + block.service[genes[box]] - block.gap[box])
        added[genes[box]] += 1
    for bay in range(len(added)):
        cost += block.bay_cost[bay, added[bay]]
        if runs and block.free[bay]:
            simulated = simulate(block.shapes[bay, added[bay]], runs, rng)
            cost += block.rehandle_cost * (simulated - block.rehandles[bay, added[bay]])
    return cost


@step
def _repair(block: Block, genes: Ints, rng: np.random.Generator) -> None:
    """Boxes past a bay's capacity go to a random bay with room."""
    added = np.full(len(block.free), 0)
    for bay in genes:
        added[bay] += 1
    for box in range(len(genes) - 1, -1, -1):
        if added[genes[box]] > block.free[genes[box]]:
            added[genes[box]] -= 1
            while added[genes[box]] >= block.free[genes[box]]:
                genes[box] = below(rng, len(added))
            added[genes[box]] += 1


@kernel
def _breed(
    block: Block,
    parents: Ints,
    costs: Floats,
    crossover_rate: float,
    mutation_rate: float,
    runs: int,
    rng: np.random.Generator,
) -> tuple[Ints, Floats]:
    """One child for each parent. One that does not beat its parents' mean gets an infinite cost."""
    size, count = parents.shape
    children, child_costs = np.empty_like(parents), np.full(size, np.inf)
    for member in range(size):
        child, mate = children[member], member
        copy_into(child, parents[member])
        if rng.random() < crossover_rate:
            mate, cut = below(rng, size), below(rng, count)
            copy_into(child[cut:], parents[mate, cut:])
        if rng.random() < mutation_rate:
            child[below(rng, count)] = below(rng, len(block.free))
        _repair(block, child, rng)
        cost = _cost(block, child, runs, rng)
        if cost < (costs[member] + costs[mate]) / 2:
            child_costs[member] = cost
    return children, child_costs
