"""The instance as the solvers see it. Lifts are numbered crane by crane, and containers lift by lift."""

from typing import NamedTuple

import numpy as np

from app.documents.units import Ints, common_grain, to_ms, to_ms_array
from app.problems.tandem_dispatch.instance import TandemInstance


class Pool(NamedTuple):
    travel: Ints
    handling: int
    by_makespan: bool
    grain: int

    first_lift: Ints
    """For each crane that has lifts, and one past the end."""
    cycle: Ints

    crane_of: Ints
    earliest: Ints
    """Each lift's start if its crane never waits."""
    first_box: Ints
    """For each lift, and one past the end."""

    lift_of: Ints
    origin: Ints
    lead: Ints
    """How long before its lift starts the box's AGV must be at the origin."""
    destination: Ints
    trail: Ints
    """How long after its lift starts the AGV is free at the destination."""

    agv_location: Ints
    agv_ready: Ints


class Dispatch(NamedTuple):
    objective: int
    starts: Ints
    """Of each lift."""
    agvs: Ints
    """Of each container."""


def to_arrays(instance: TandemInstance) -> Pool:
    place = {name: number for number, name in enumerate(instance.locations)}
    travel, handling = to_ms_array(instance.travel_times), to_ms(instance.handling_time)
    cranes = [crane for crane in instance.cranes if crane.lifts]
    first_lift = np.cumsum([0, *(len(crane.lifts) for crane in cranes)])
    crane_of = np.repeat(np.arange(len(cranes)), np.diff(first_lift))
    cycle, ready = to_ms_array([c.cycle_time for c in cranes]), to_ms_array([c.ready for c in cranes])
    first_box = np.cumsum([0, *(len(lift.containers) for crane in cranes for lift in crane.lifts)])
    quay, yard, loading = np.array(
        [
            (place[crane.location], place[box.block], lift.operation == "load")
            for crane, lift, box in instance.lifted()
        ]
    ).T
    origin, destination = np.where(loading, [yard, quay], [quay, yard])
    carrying = handling + travel[origin, destination]
    agv_ready = to_ms_array([agv.ready for agv in instance.agvs])
    return Pool(
        travel=travel,
        handling=handling,
        by_makespan=instance.objective == "makespan",
        grain=common_grain(travel, handling, cycle, ready, agv_ready),
        first_lift=first_lift,
        cycle=cycle,
        crane_of=crane_of,
        earliest=ready[crane_of] + cycle[crane_of] * (np.arange(len(crane_of)) - first_lift[crane_of]),
        first_box=first_box,
        lift_of=np.repeat(np.arange(len(crane_of)), np.diff(first_box)),
        origin=origin,
        lead=loading * carrying,
        destination=destination,
        trail=handling + (1 - loading) * carrying,
        agv_location=np.array([place[agv.location] for agv in instance.agvs]),
        agv_ready=agv_ready,
    )
