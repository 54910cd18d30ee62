"""With one crane and one AGV, there is nothing to decide."""

from collections.abc import Iterator

from app.engine.incumbent import Proof
from app.problems.tandem_dispatch.arrays import TandemArrays
from app.problems.tandem_dispatch.solvers.rules import nearest_vehicle


def only_order(arrays: TandemArrays) -> Iterator[Proof]:
    if len(arrays.cycle) == len(arrays.agv_ready) == 1:
        explanation = "The one AGV must carry the one crane's boxes in their order."
        yield Proof("only_order", nearest_vehicle(arrays).objective, explanation)
