"""Lower bounds on the cranes' idle time, or on the makespan."""

from collections.abc import Iterator

from app.engine.incumbent import Proof
from app.problems.tandem_dispatch.arrays import TandemArrays
from app.problems.tandem_dispatch.bounds.only_order import only_order
from app.problems.tandem_dispatch.bounds.priced import quick_priced_bound
from app.problems.tandem_dispatch.bounds.skews import skews, spans
from app.problems.tandem_dispatch.bounds.work import crane_bound, work_bound
from app.problems.tandem_dispatch.solvers.rules import nearest_vehicle


def bounds(arrays: TandemArrays) -> Iterator[Proof]:
    yield from only_order(arrays)
    yield crane_bound(arrays)
    offsets = skews(arrays)
    yield work_bound(arrays, spans(arrays, offsets))
    yield quick_priced_bound(arrays, offsets, nearest_vehicle(arrays))
