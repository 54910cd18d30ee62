"""Lower bounds from pricing the queue, which leaves a min-cost flow from boxes to bays."""

from collections.abc import Iterator

import numpy as np

from app.engine.incumbent import Proof
from app.problems.bay_allocation.arrays import AllocationArrays
from app.problems.bay_allocation.bounds.flow import cheapest_flow
from app.problems.bay_allocation.bounds.service_prices import price_rounds


def bounds(arrays: AllocationArrays) -> Iterator[Proof]:
    yield Proof(
        "land_side",
        cheapest_flow(arrays, np.zeros(len(arrays.arrival))).bound,
        "Rehandles and gantry travel cost this much in the cheapest slots, even if no AGV ever waits.",
    )
    yield flow_proof(max(flow.bound for flow in price_rounds(arrays)))


def flow_proof(value: float) -> Proof:
    explanation = "Near bays shorten the AGVs' queue and far ones the retrieval; no mix of slots costs less."
    return Proof("flow", value, explanation)
