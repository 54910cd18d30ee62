"""Lower bounds on the cranes' idle time, or on the makespan."""

from collections.abc import Iterator
from itertools import islice

from app.engine.incumbent import Proof
from app.problems.tandem_dispatch.arrays import Pool
from app.problems.tandem_dispatch.bounds.cuts import shapes, spans
from app.problems.tandem_dispatch.bounds.priced import priced_bounds
from app.problems.tandem_dispatch.bounds.work import crane_bound, work_bound
from app.problems.tandem_dispatch.solvers.rules import nearest_vehicle

_QUICK_STEPS = 60


def bounds(pool: Pool) -> Iterator[Proof]:
    yield crane_bound(pool)
    offsets = shapes(pool)
    yield work_bound(pool, spans(pool, offsets))
    *_, priced = islice(priced_bounds(pool, offsets, nearest_vehicle(pool)), _QUICK_STEPS)
    yield priced
