import numba
import numpy as np

from app.toolkit.genetic import order_crossover, spin_roulette
from app.toolkit.precedence import legal_order, order_like, precedences


def test_order_crossover_keeps_a_run_and_fills_in_the_other_parents_order():
    child = np.empty(6, np.int64)
    cross = numba.njit(lambda a, b, child: order_crossover(a, b, 2, 4, child))
    cross(np.arange(6), np.array([3, 5, 0, 2, 4, 1]), child)
    assert child.tolist() == [5, 0, 2, 3, 4, 1]


def test_the_roulette_follows_fitness():
    spin = numba.njit(lambda wheel, rng: [spin_roulette(wheel, rng) for _ in range(8000)])
    counts = np.bincount(spin(np.cumsum([1.0, 0.0, 3.0]), np.random.default_rng(0)))
    assert counts[1] == 0
    assert 2.7 < counts[2] / counts[0] < 3.3


def test_a_wished_order_bends_only_where_it_must():
    after = precedences({"a": ["c", "c"], "b": [], "c": [], "d": ["a"]})
    assert legal_order(after, np.array([3, 0, 2, 1])).tolist() == [2, 0, 3, 1]
    assert legal_order(after, np.array([2, 1, 0, 3])).tolist() == [2, 1, 0, 3]


def test_an_earlier_order_drops_what_is_gone_and_adds_what_is_new():
    assert order_like(["a", "b", "c"], ["c", "gone", "a", "c"]).tolist() == [2, 0, 1]
