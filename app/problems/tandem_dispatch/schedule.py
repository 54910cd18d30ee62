"""From wished lift times and AGVs to a valid dispatch, and between a dispatch and a plan."""

import numpy as np

from app.documents.units import Ints, to_ms, to_seconds
from app.problems.tandem_dispatch.arrays import Dispatch, Pool
from app.problems.tandem_dispatch.fleet import first_to_arrive, new_fleet, objective_of, serve
from app.problems.tandem_dispatch.instance import TandemInstance
from app.problems.tandem_dispatch.plan import TandemPlan, Trip
from app.toolkit.jit import kernel


def dispatch(pool: Pool, wished_starts: Ints, wished_agvs: Ints) -> Dispatch:
    """Serve the lifts in order of their wished starts. One with no known AGVs gets the first to arrive."""
    cranes_in_turn = pool.crane_of[np.argsort(wished_starts, kind="stable")]
    return Dispatch(*_serve_in_turn(pool, cranes_in_turn, wished_agvs))


@kernel
def _serve_in_turn(pool: Pool, cranes_in_turn: Ints, wished_agvs: Ints) -> tuple[int, Ints, Ints]:
    fleet, done = new_fleet(pool), np.full(len(pool.cycle), 0)
    for crane in cranes_in_turn:
        lift = pool.first_lift[crane] + done[crane]
        done[crane] += 1
        first, last = pool.first_box[lift], pool.first_box[lift + 1] - 1
        one, other = wished_agvs[first], wished_agvs[last]
        if min(one, other) < 0 or (one == other and first != last):
            _, one, other = first_to_arrive(pool, fleet, lift)
        serve(pool, fleet, lift, one, other)
    return objective_of(pool, fleet.starts), fleet.starts, fleet.agvs


def adopt(instance: TandemInstance, pool: Pool, plan: TandemPlan) -> Dispatch:
    trips = {trip.container: trip for trip in plan.trips}
    numbers = {agv.id: number for number, agv in enumerate(instance.agvs)}
    starts, agvs = np.full(len(pool.crane_of), -1), np.full(len(pool.lift_of), -1)
    for number, (_, lift, box) in enumerate(instance.lifted()):
        if trip := trips.get(box.id):
            starts[pool.lift_of[number]] = to_ms(
                trip.pickup if lift.operation == "discharge" else trip.dropoff
            )
            agvs[number] = numbers.get(trip.agv, -1)
    # A new lift follows the one before it.
    for delays in np.split(
        shifts := np.where(starts < 0, -(1 << 50), starts - pool.earliest), pool.first_lift[1:-1]
    ):
        delays[:] = np.maximum.accumulate(delays)
    return dispatch(pool, pool.earliest + shifts, agvs)


def to_plan(instance: TandemInstance, pool: Pool, schedule: Dispatch) -> TandemPlan:
    """A load is picked up just in time, so that its AGV waits in the yard and not under the crane."""
    starts = schedule.starts[pool.lift_of]
    times = zip((starts - pool.lead).tolist(), (starts + pool.trail - pool.handling).tolist(), strict=True)
    trips = [
        Trip(
            container=box.id,
            agv=instance.agvs[agv].id,
            pickup=to_seconds(pickup),
            dropoff=to_seconds(dropoff),
        )
        for (*_, box), agv, (pickup, dropoff) in zip(
            instance.lifted(), schedule.agvs.tolist(), times, strict=True
        )
    ]
    return TandemPlan(trips=trips)
