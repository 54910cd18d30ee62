"""Spending a budget on beams, with weights that suit the instance."""

from typing import NamedTuple

import numpy as np

from app.engine.search import Search
from app.problems.agv_routing.arrays import Routing, RoutingArrays, laden_times
from app.problems.agv_routing.solvers.auto.beam import Beam
from app.problems.agv_routing.solvers.auto.beam.outlook import Weights


class RunsTuning(NamedTuple):
    usual_laden_share: float = 0.66
    """The fleet has its usual weight if laden trips take this share of its time, up to the lower bound."""
    fleet_factors: tuple[float, float] = (0.1, 1.3)
    """That weight goes with the square of the share, but only between these multiples."""
    noise: float = 0.15
    """The standard deviation of the change to the logarithm of some weights, in each beam but the first."""
    least_rest: float = 0.1
    """Another beam runs while this share of the budget is left."""
    most_beams: int = 20
    """Further ones would hardly differ."""


TUNING = RunsTuning()
_VARIED = ("blur", "all_cranes", "fleet", "crane_balance", "quay_balance", "jam")


def run_beams(arrays: RoutingArrays, beam: Beam, share: float, search: Search[Routing]) -> float:
    """One beam takes the whole share, unless it reaches its greatest width. Returns the least makespan."""
    start, least = search.progress, np.inf
    due, weights = start + share * (1 - start), _suited(arrays, search.lower_bound)
    for _ in range(TUNING.most_beams):
        if search.stopped() or due - search.progress <= TUNING.least_rest * (due - start):
            break
        makespan = beam.run(weights, due, search)
        least = least if makespan is None else min(least, makespan)
        usual = _suited(arrays, search.lower_bound)
        factors = np.exp(search.rng.normal(0, TUNING.noise, len(_VARIED))).tolist()
        weights = usual._replace(
            **{name: getattr(usual, name) * by for name, by in zip(_VARIED, factors, strict=True)}
        )
    return least


def _suited(arrays: RoutingArrays, lower_bound: float) -> Weights:
    laden_share = laden_times(arrays).sum() / len(arrays.agv_ready) / max(1, lower_bound - arrays.now)
    factor = np.clip((laden_share / TUNING.usual_laden_share) ** 2, *TUNING.fleet_factors)
    return Weights(fleet=float(Weights().fleet * factor))
