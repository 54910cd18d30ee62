"""Lower bounds on the makespan."""

from collections.abc import Iterator

from app.engine.incumbent import Proof
from app.problems.discharge.arrays import Quay
from app.problems.discharge.bounds.crane import assignment_prices, crane_bound
from app.problems.discharge.bounds.fleet import fleet_bound
from app.problems.discharge.bounds.paper import equipment_bound, job_bound


def bounds(quay: Quay) -> Iterator[Proof]:
    yield equipment_bound(quay)
    yield job_bound(quay)
    yield fleet_bound(quay)
    yield crane_bound(quay, assignment_prices(quay))
