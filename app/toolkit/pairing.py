"""The transportation problem, which prices the empty trips that a fleet cannot avoid."""

import numpy as np
from ortools.graph.python import min_cost_flow

from app.documents.units import Ints

# The solver holds the GIL, for about 0.2 s at this size.
_MOST_ARCS = 500_000


def cheapest_pairing(supply: Ints, demand: Ints, costs: Ints) -> int:
    """The least cost of meeting all demand at `costs[source, sink]`, or if too large a lower bound."""
    if costs.size <= _MOST_ARCS:
        pairs = cheapest_pairs(supply, demand, costs)
        if pairs is not None:
            return int((pairs * costs).sum())
    return int(costs.min(axis=0) @ demand)


def cheapest_pairs(supply: Ints, demand: Ints, costs: Ints) -> Ints | None:
    """[source, sink]: how many go that way. None if the costs are too large for the solver."""
    sources, sinks = np.indices(costs.shape).reshape(2, -1)
    flow = min_cost_flow.SimpleMinCostFlow()
    arcs = flow.add_arcs_with_capacity_and_unit_cost(
        sources, len(supply) + sinks, demand[sinks], costs.ravel()
    )
    flow.set_nodes_supplies(np.arange(len(supply) + len(demand)), np.r_[supply, -demand])
    if flow.solve_max_flow_with_min_cost() != flow.OPTIMAL:
        return None
    pairs: Ints = flow.flows(arcs).reshape(costs.shape)
    return pairs
