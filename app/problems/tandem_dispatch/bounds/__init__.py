"""Lower bounds on the cranes' idle time, or on the makespan."""

from collections.abc import Iterator
from itertools import islice

from app.engine.incumbent import Proof
from app.problems.tandem_dispatch.arrays import TandemArrays
from app.problems.tandem_dispatch.bounds.priced import TUNING, priced_bounds
from app.problems.tandem_dispatch.bounds.skews import skews, spans
from app.problems.tandem_dispatch.bounds.work import crane_bound, work_bound
from app.problems.tandem_dispatch.solvers.rules import nearest_vehicle


def bounds(arrays: TandemArrays) -> Iterator[Proof]:
    yield crane_bound(arrays)
    offsets = skews(arrays)
    yield work_bound(arrays, spans(arrays, offsets))
    *_, priced = islice(priced_bounds(arrays, offsets, nearest_vehicle(arrays)), TUNING.quick_steps)
    yield priced
