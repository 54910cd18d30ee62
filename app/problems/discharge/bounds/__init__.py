"""Lower bounds on the makespan."""

from collections.abc import Iterator

from app.engine.incumbent import Proof
from app.problems.discharge.arrays import DischargeArrays, is_lean
from app.problems.discharge.bounds.crane import assignment_prices, crane_bound, crane_bound_without_setups
from app.problems.discharge.bounds.fleet import fleet_bound
from app.problems.discharge.bounds.only_order import only_order
from app.problems.discharge.bounds.paper import equipment_bound, job_bound


def bounds(arrays: DischargeArrays) -> Iterator[Proof]:
    yield equipment_bound(arrays)
    yield from only_order(arrays)
    yield job_bound(arrays)
    yield fleet_bound(arrays)
    yield (
        crane_bound_without_setups(arrays)
        if is_lean(arrays)
        else crane_bound(arrays, assignment_prices(arrays))
    )
