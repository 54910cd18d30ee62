"""The boxes that are left at some moment of a plan, and where the others leave the crane and the trucks."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

from app.documents.faults import Fault, quote, refuse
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
    without_dropped,
)
from app.problems.discharge.check import setups, stacked_at
from app.problems.discharge.instance import DischargeInstance
from app.problems.discharge.plan import DischargeMove, DischargePlan


def replan(instance: DischargeInstance, plan: DischargePlan, situation: Situation) -> Remainder:
    refuse_unknown_work(situation, "container", {box.id for box in instance.containers})
    cranes, trucks = corrections(
        situation,
        MachineType(("quay_crane", "crane"), {"crane"}, ("ready", "out")),
        MachineType(("truck", "vehicle"), {truck.id for truck in instance.fleet()}, ("ready", "out")),
    )
    after = without_dropped({box.id: box.after for box in instance.containers}, set(situation.dropped))
    refuse_out_of_order(situation, after)
    begun = _begun(instance, plan, situation)
    left = {name: [box for box in after[name] if box not in begun] for name in after if name not in begun}
    if not left:
        raise NoWorkLeftError
    refuse(_needed_but_out(instance, situation, cranes, trucks))

    kept = [move for move in plan.moves if move.container in begun]
    released = kept[-1].truck_start if kept else instance.crane_ready
    crane_ready = to_ms(ready_at(situation, cranes.get("crane"), released))
    document = {
        "kind": instance.kind,
        "kept": {"now": situation.now, "crane_ready": to_seconds(crane_ready)},
        "trucks": _trucks(instance, kept, situation, trucks),
        "containers": [
            box.model_dump(exclude_unset=True, exclude={"after"})
            | {"first_setup": to_seconds(crane_ready + setup)}
            | ({"after": left[box.id]} if left[box.id] else {})
            for box, setup in zip(instance.containers, _next_setups(instance, kept), strict=True)
            if box.id in left
        ],
        **_setup_times(instance, left),
    }
    moves = [move.model_dump(exclude_none=True) for move in plan.moves if move.container in left]
    return Remainder(document, {"moves": moves})


def choices(_: DischargeInstance, plan: DischargePlan) -> Choices:
    # By turn, since moves that take no time can share a moment.
    trucks = choices_of("truck", ((move.container, move.truck, turn) for turn, move in enumerate(plan.moves)))
    order = [move.container for move in plan.moves]
    return trucks | {
        (name, "crane_order"): before for name, before in zip(order, [None, *order], strict=False)
    }


def _begun(instance: DischargeInstance, plan: DischargePlan, situation: Situation) -> set[str]:
    """The crane sets out for its boxes in turn, so all that these wait for is among them."""
    if situation.begun is not None:
        return set(situation.begun)
    return {
        move.container
        for move, setup in zip(plan.moves, setups(instance, plan), strict=True)
        if to_ms(move.crane_start) - setup < to_ms(situation.now)
    } - set(situation.dropped)


def _needed_but_out(
    instance: DischargeInstance,
    situation: Situation,
    cranes: Mapping[str, MachineState],
    trucks: Mapping[str, MachineState],
) -> Iterator[Fault]:
    if (crane := cranes.get("crane")) and crane.out:
        cause = f"{quote(crane.id)} has boxes left that no other crane can lift; give it a late ready instead"
        yield Fault(f"machines[{situation.machines.index(crane)}].out", cause)
    if sum(truck.out for truck in trucks.values()) == len(instance.fleet()):
        yield Fault("machines", "every truck is out, and boxes are left")


def _next_setups(instance: DischargeInstance, kept: Sequence[DischargeMove]) -> list[int]:
    """The crane's set-up for each box, if that box is the next."""
    if not kept:
        return [max(0, to_ms(box.first_setup) - to_ms(instance.crane_ready)) for box in instance.containers]
    if instance.setup_times is None:
        return [0] * len(instance.containers)
    last = [box.id for box in instance.containers].index(kept[-1].container)
    return [0 if place == last else to_ms(setup) for place, setup in enumerate(instance.setup_times[last])]


def _setup_times(instance: DischargeInstance, left: Collection[str]) -> dict[str, Any]:
    if instance.setup_times is None:
        return {}
    places = [place for place, box in enumerate(instance.containers) if box.id in left]
    rows = (instance.setup_times[place] for place in places)
    return {"setup_times": [[row[place] for place in places] for row in rows]}


def _trucks(
    instance: DischargeInstance,
    kept: Sequence[DischargeMove],
    situation: Situation,
    states: Mapping[str, MachineState],
) -> list[dict[str, Any]]:
    boxes = {box.id: box for box in instance.containers}
    back = {truck.id: truck.ready for truck in instance.fleet()}
    for move in kept:
        box = boxes[move.container]
        back[move.truck] = to_seconds(stacked_at(box, move) + to_ms(box.travel_time))
    return [
        {"id": name, "ready": ready_at(situation, states.get(name), free)}
        for name, free in back.items()
        if not (name in states and states[name].out)
    ]
