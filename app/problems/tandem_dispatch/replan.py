"""The lifts that are left at some moment of a plan, and where the others leave the cranes and the AGVs."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

from app.documents.faults import Fault, quote, refuse, unknown_reference
from app.documents.situation import MachineState, Situation
from app.documents.units import to_ms, to_seconds
from app.engine.replanning import (
    Choices,
    MachineType,
    NoWorkLeftError,
    Remainder,
    choices_of,
    corrections,
    ready_at,
    refuse_out_of_order,
    refuse_unknown_work,
)
from app.fleet.legs import Leg
from app.problems.tandem_dispatch.check import legs, lift_starts
from app.problems.tandem_dispatch.instance import TandemCrane, TandemInstance
from app.problems.tandem_dispatch.plan import TandemPlan

_FIELDS = ("ready", "location", "out")


def replan(instance: TandemInstance, plan: TandemPlan, situation: Situation) -> Remainder:
    names = {box.id for *_, box in instance.lifted()}
    refuse_unknown_work(situation, "container", names)
    cranes, agvs = corrections(
        situation,
        MachineType(("quay_crane", "crane"), {crane.id for crane in instance.cranes}, _FIELDS),
        MachineType(("agv", "vehicle"), {agv.id for agv in instance.agvs}, _FIELDS),
    )
    refuse(_unknown_locations(instance, situation))
    dropped = set(situation.dropped)
    trips = [leg for leg in legs(instance, plan) if leg.containers[0] not in dropped]
    if situation.begun is None:
        kept = _set_out_for(instance, trips, dropped, to_ms(situation.now))
    else:
        kept = _listed(instance, situation)
    left = names - kept - dropped
    if not left:
        raise NoWorkLeftError
    refuse(_needed_but_out(instance, situation, left, cranes, agvs))

    document = instance.model_dump(mode="json", exclude_unset=True, exclude={"agvs", "cranes"}) | {
        "kept": {"now": situation.now},
        "agvs": _agvs(instance, [leg for leg in trips if leg.containers[0] in kept], situation, agvs),
        "cranes": [
            _machine(situation, cranes, crane.id, crane.location, _free_after(crane, starts, kept))
            | {"cycle_time": crane.cycle_time, "lifts": _lifts_left(crane, left)}
            for crane, starts in zip(instance.cranes, lift_starts(instance, plan), strict=True)
            if not _is_out(cranes, crane.id)
        ],
    }
    return Remainder(document, {"trips": [t.model_dump() for t in plan.trips if t.container in left]})


def choices(_: TandemInstance, plan: TandemPlan) -> Choices:
    return choices_of("agv", ((trip.container, trip.agv, trip.pickup) for trip in plan.trips))


def _lifts(instance: TandemInstance, dropped: Collection[str]) -> Iterator[tuple[list[str], list[str]]]:
    """The boxes of each lift and those of its crane's lift before, with nothing dropped among them."""
    for crane in instance.cranes:
        before: list[str] = []
        for lift in crane.lifts:
            if boxes := [box.id for box in lift.containers if box.id not in dropped]:
                yield boxes, before
                before = boxes


def _set_out_for(
    instance: TandemInstance, trips: Sequence[Leg], dropped: Collection[str], now: int
) -> set[str]:
    """The boxes that an AGV has left for, and all that they wait for."""
    waits_for = {name: boxes + before for boxes, before in _lifts(instance, dropped) for name in boxes}
    last_trip: dict[str, tuple[str, ...]] = {}
    for leg in trips:
        waits_for[leg.containers[0]] += last_trip.get(leg.vehicle, ())
        last_trip[leg.vehicle] = leg.containers
    kept: set[str] = set()
    pending = [leg.containers[0] for leg in trips if leg.pickup.start - leg.empty < now]
    while pending:
        if (name := pending.pop()) not in kept:
            kept.add(name)
            pending += waits_for[name]
    return kept


def _listed(instance: TandemInstance, situation: Situation) -> set[str]:
    """The boxes of `begun`. One box of a tandem lift stands for both."""
    begun, lifts = set(situation.begun or ()), list(_lifts(instance, set(situation.dropped)))
    after = {name: before if begun.isdisjoint(before) else [] for boxes, before in lifts for name in boxes}
    refuse_out_of_order(situation, after)
    return {name for boxes, _ in lifts if not begun.isdisjoint(boxes) for name in boxes}


def _unknown_locations(instance: TandemInstance, situation: Situation) -> Iterator[Fault]:
    for place, state in enumerate(situation.machines):
        if state.location is not None:
            at = f"machines[{place}].location"
            yield from unknown_reference(at, "location", state.location, instance.locations, state.id)


def _needed_but_out(
    instance: TandemInstance,
    situation: Situation,
    left: Collection[str],
    cranes: Mapping[str, MachineState],
    agvs: Mapping[str, MachineState],
) -> Iterator[Fault]:
    for crane in instance.cranes:
        if _is_out(cranes, crane.id) and _lifts_left(crane, left):
            cause = f"{quote(crane.id)} has lifts left that no other crane can do; "
            cause += "drop their boxes, or give it a late ready instead"
            yield Fault(f"machines[{situation.machines.index(cranes[crane.id])}].out", cause)
    if all(_is_out(agvs, agv.id) for agv in instance.agvs):
        yield Fault("machines", "every AGV is out, and boxes are left")


def _is_out(states: Mapping[str, MachineState], name: str) -> bool:
    return name in states and states[name].out


def _machine(
    situation: Situation, states: Mapping[str, MachineState], name: str, location: str, free: int
) -> dict[str, Any]:
    state = states.get(name)
    return {
        "id": name,
        "location": state.location if state and state.location else location,
        "ready": ready_at(situation, state, to_seconds(free)),
    }


def _agvs(
    instance: TandemInstance, kept: Sequence[Leg], situation: Situation, states: Mapping[str, MachineState]
) -> list[dict[str, Any]]:
    ends = {agv.id: (agv.location, to_ms(agv.ready)) for agv in instance.agvs}
    ends |= {leg.vehicle: (leg.dropoff.location, leg.dropoff.end) for leg in kept}
    return [_machine(situation, states, agv, *end) for agv, end in ends.items() if not _is_out(states, agv)]


def _free_after(crane: TandemCrane, starts: Sequence[int], kept: Collection[str]) -> int:
    ends = (
        start + to_ms(crane.cycle_time)
        for lift, start in zip(crane.lifts, starts, strict=True)
        if any(box.id in kept for box in lift.containers)
    )
    return max(ends, default=to_ms(crane.ready))


def _lifts_left(crane: TandemCrane, left: Collection[str]) -> list[dict[str, Any]]:
    return [
        {"operation": lift.operation, "containers": boxes}
        for lift in crane.lifts
        if (boxes := [box.model_dump() for box in lift.containers if box.id in left])
    ]
