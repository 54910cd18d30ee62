"""The solvers' three estimates of a bay's rehandles, and the paper's retrieval simulator."""

import math
from functools import lru_cache
from itertools import combinations_with_replacement

import numpy as np

from app.documents.units import Floats, Ints
from app.toolkit.jit import hot_step, kernel
from app.toolkit.kernel_tools import below, copy_into


def filling(heights: list[int], free: int) -> Ints:
    """The stack heights after 0, 1, ... `free` more boxes, each on the lowest stack."""
    shapes = np.tile(heights, (free + 1, 1))
    for added in range(1, free + 1):
        shapes[added:, shapes[added].argmin()] += 1
    return shapes


def estimate(model: str, shapes: Ints, tiers: int) -> Floats:
    """`quadratic` is equation (1) of Yu et al. (2021), `piecewise` their (2)."""
    stacks, boxes = shapes.shape[1], shapes.sum(axis=1)
    if model == "exact":
        terms, table = _exact_table(stacks, tiers)
        exact: Floats = table[terms[np.arange(stacks), np.sort(shapes)].sum(axis=1)]
        return exact
    quadratic: Floats = boxes * ((4 * stacks + 1) * boxes + 2 * stacks - 4 * stacks**2) / (16 * stacks**2)
    if model == "quadratic":
        return quadratic
    two_tiers = np.maximum(boxes - stacks, 0) * (stacks + 2) / (2 * stacks + 2)
    return np.where(boxes <= 2 * stacks, two_tiers, quadratic)


@lru_cache(maxsize=8)
def _exact_table(stacks: int, tiers: int) -> tuple[Ints, Floats]:
    """Sorted heights number a shape: it is the sum of `terms[stack, height]`."""
    terms = np.array([[math.comb(h + s, s + 1) for h in range(tiers + 1)] for s in range(stacks)])
    every_shape = b"".join(map(bytes, combinations_with_replacement(range(tiers + 1), stacks)))
    shapes = np.frombuffer(every_shape, np.int8).reshape(-1, stacks)
    boxes = shapes.sum(axis=1)
    emptiest_first = np.argsort(boxes)[1 : (boxes <= tiers * stacks - tiers + 1).sum()]
    table = np.zeros(len(shapes))
    _fill_table(shapes[emptiest_first], terms, table, np.empty(stacks - 1, np.int64))
    return terms, table


@hot_step
def _number(terms: Ints, others: Ints, height: int) -> int:
    """Of the shape that has the sorted `others` and one stack of this height."""
    number = lower = 0
    for stack in range(len(others)):
        below_it = others[stack] < height
        lower += below_it
        number += terms[stack + 1 - below_it, others[stack]]
    return int(number + terms[lower, height])


@hot_step
def _raise_lowest(others: Ints) -> None:
    stack = 0
    while stack + 1 < len(others) and others[stack + 1] == others[0]:
        stack += 1
    others[stack] += 1


@kernel
def _fill_table(shapes: np.ndarray, terms: Ints, table: Floats, others: Ints) -> None:
    for row in range(len(shapes)):
        total = outcomes = 0.0
        number = boxes = 0
        for dug in range(shapes.shape[1]):
            height = int(shapes[row, dug])
            number, boxes = number + terms[dug, height], boxes + height
            if dug == 0 or height != shapes[row, dug - 1]:
                for stack in range(len(others)):
                    others[stack] = shapes[row, stack + (stack >= dug)]
                outcomes = 0.0
                for blockers in range(height):
                    if blockers:
                        _raise_lowest(others)
                    outcomes += blockers + table[_number(terms, others, height - blockers - 1)]
            total += outcomes
        table[number] = total / boxes


@hot_step
def _retrieve(heights: Ints, pick: int) -> int:
    stack = 0
    while pick >= heights[stack]:
        pick -= heights[stack]
        stack += 1
    blockers = heights[stack] - 1 - pick
    heights[stack] = pick
    for _ in range(blockers):
        lowest = -1
        for other in range(len(heights)):
            if other != stack and (lowest < 0 or heights[other] < heights[lowest]):
                lowest = other
        heights[lowest] += 1
    return int(blockers)


@kernel
def retrieve(heights: Ints, pick: int) -> int:
    """Take out the bay's box number `pick`, moving each blocker to the lowest other stack. Counts those."""
    return _retrieve(heights, pick)


@kernel
def simulate(shape: Ints, runs: int, rng: np.random.Generator) -> float:
    """The mean rehandles of emptying the bay in `runs` random orders (their section 4.4)."""
    heights, rehandles = np.empty_like(shape), 0
    for _ in range(runs):
        copy_into(heights, shape)
        for left in range(shape.sum(), 0, -1):
            rehandles += _retrieve(heights, below(rng, left))
    return rehandles / runs
