from itertools import combinations_with_replacement

import numpy as np
import pytest

from app.problems.bay_allocation.check.rehandles import expected_rehandles
from app.problems.bay_allocation.instance import AllocationInstance
from app.problems.bay_allocation.rehandles import estimate
from app.problems.bay_allocation.simulator import simulate
from tests.problems.bay_allocation import truth


def both(model, heights, tiers):
    """The checker's value and the solvers'."""
    instance = AllocationInstance.model_construct(stacks=len(heights), tiers=tiers, rehandle_model=model)
    return [expected_rehandles(instance, list(heights)), estimate(model, np.array([heights]), tiers)[0]]


@pytest.mark.parametrize(
    ("model", "heights", "value"),
    [
        ("exact", (2, 1, 1), 5 / 8),
        ("exact", (2, 2, 2), 491 / 240),
        ("exact", (3, 2, 2), 2651 / 840),
        ("exact", (2, 0), 1 / 2),
        ("piecewise", (2, 2, 2), 1.875),
        ("quadratic", (1, 0, 0), -17 / 144),
    ],
)
def test_known_values(model, heights, value):
    assert both(model, heights, 3) == pytest.approx([value, value])


@pytest.mark.parametrize("model", ["exact", "piecewise", "quadratic"])
@pytest.mark.parametrize(("stacks", "tiers"), [(1, 3), (2, 6), (3, 1), (4, 4), (6, 3)])
def test_every_shape_agrees_with_the_plain_recursion(model, stacks, tiers):
    for heights in combinations_with_replacement(range(tiers, -1, -1), stacks):
        if sum(heights) <= stacks * tiers - tiers + 1:
            assert both(model, heights, tiers) == pytest.approx([truth.rehandles(model, heights)] * 2)


@pytest.mark.parametrize("heights", [(2, 2, 2), (4, 0, 1, 3), (5, 5, 4, 4, 4, 4)])
def test_the_simulator_is_seeded_and_agrees_with_the_exact_value(heights):
    one, other = (simulate(np.array(heights), 100_000, np.random.default_rng(1)) for _ in range(2))
    assert one == other == pytest.approx(float(truth.exact(heights)), rel=0.01)
