"""The checker's nine rules and the refusals, on a plan derived by hand."""

import pytest

from app.problems import read_instance
from app.problems.agv_routing.network import driving_ms
from tests.problems.solving import broken_rules, changed, checked, refusal

# quay -10 s- mid -10 s- yard. V1 brings a discharge in while V2 brings a load out.
INSTANCE = {
    "kind": "agv_routing",
    "speed": 2,
    "headway": 3,
    "nodes": [{"id": "quay"}, {"id": "mid"}, {"id": "yard"}, {"id": "island"}],
    "lanes": [
        {"from": "quay", "to": "mid", "length": 20, "traffic": "two_way"},
        {"from": "mid", "to": "yard", "length": 20, "traffic": "two_way"},
    ],
    "cranes": [{"id": "QC", "node": "quay", "portal_time": 5, "handover_time": 2, "platform_capacity": 1}],
    "blocks": [{"id": "B", "node": "yard", "front_time": 4, "handover_time": 1, "rack_capacity": 1}],
    "agvs": [{"id": "V1", "node": "quay"}, {"id": "V2", "node": "yard"}, {"id": "spare", "node": "yard"}],
    "containers": [
        {
            "id": "D",
            "operation": "discharge",
            "crane": "QC",
            "block": "B",
            "trolley_time": 10,
            "yard_time": 6,
        },
        {"id": "L", "operation": "load", "crane": "QC", "block": "B", "trolley_time": 10, "yard_time": 6},
    ],
}


def move(container, agv, *starts):
    steps = ("trolley_start", "portal_start", "rack_start", "front_start", "back_start")
    return {"container": container, "agv": agv, **dict(zip(steps, starts, strict=True))}


def route(agv, *visits):
    return {"agv": agv, "visits": [{"node": node, "arrive": a, "depart": d} for node, a, d in visits]}


PLAN = {
    "moves": [move("D", "V1", 0, 10, 35, 36, 40), move("L", "V2", 37, 32, 10, 6, 0)],
    "routes": [
        route("V1", ("quay", 0, 15), ("mid", 25, 25), ("yard", 35, 35)),
        route("V2", ("yard", 0, 11), ("mid", 21, 22), ("quay", 32, 34)),
    ],
}
V1, V2 = ("routes", 0, "visits"), ("routes", 1, "visits")


def test_the_plan_and_its_metrics_by_hand():
    assert checked(INSTANCE, PLAN).objective == 47
    problem, instance = read_instance(INSTANCE)
    metrics = problem.metrics(instance, problem.read_plan(PLAN))
    assert (metrics.laden_distance, metrics.empty_distance, metrics.traffic_delay) == (80, 0, 1)
    assert (metrics.makespan_from_first_handover, metrics.dual_cycle_share) == (37, 0)
    assert metrics.busiest_lanes[0] == {"from": "quay", "to": "mid", "passes": 2}
    uses = {(use.id, use.type): (use.busy, use.waiting, use.idle) for use in metrics.machines}
    assert (uses["QC", "main_trolley"], uses["V2", "agv"]) == ((20, 27, 0), (23, 11, 13))


@pytest.mark.parametrize(
    ("path", "value", "rules"),
    [
        (("moves", 0, "back_start"), 39.999, {"step_order"}),
        (("moves", 1, "front_start"), 5.999, {"step_order"}),
        (("moves", 0, "trolley_start"), -1, {"machine_not_ready"}),
        (("moves", 0, "portal_start"), 10.001, {"agv_not_there"}),
        (("moves", 1, "portal_start"), 31.999, {"agv_not_there"}),
        (("moves", 1, "agv"), "V1", {"agv_overlap", "agv_not_there"}),
        (("moves", 1, "agv"), "spare", {"agv_not_there"}),
        (("moves", 1, "agv"), "ghost", {"unknown_agv"}),
        ((*V1, 0, "arrive"), -1, {"route_start"}),
        ((*V1, 1, "arrive"), 24.999, {"lane_time", "headway"}),
        ((*V2, 2, "depart"), 31, {"visit_order"}),
        ((*V1, 1, "node"), "island", {"no_lane"}),
        ((*V1, 1, "node"), "moon", {"unknown_node"}),
        (("routes", 1, "agv"), "V1", {"repeated_route"}),
    ],
)
def test_a_changed_plan_breaks_the_rule(path, value, rules):
    assert broken_rules(INSTANCE, changed(PLAN, path, value)) == rules


@pytest.mark.parametrize(
    ("path", "value", "rules"),
    [
        (("blocks", 0, "ready"), 0.001, {"machine_not_ready"}),
        (("containers", 0, "after"), ["L"], {"precedence"}),
        (("containers", 1, "after"), ["D"], set()),
        (("agvs", 0, "ready"), 1, {"route_start"}),
        (("agvs", 0, "node"), "yard", {"route_start"}),
        (("lanes", 0, "traffic"), "single_track", {"head_on"}),
        (("lanes", 0, "capacity"), 1, {"lane_full"}),
        (("lanes", 1, "capacity"), 1, set()),
        (("lanes", 1, "traffic"), "single_track", set()),
        (("headway",), 3.001, {"headway"}),
    ],
)
def test_a_changed_instance_breaks_the_rule(path, value, rules):
    assert broken_rules(changed(INSTANCE, path, value), PLAN) == rules


def test_a_route_ends_off_the_lane_and_parking_makes_room_there():
    def with_spare(*visits):
        return {**PLAN, "routes": [*PLAN["routes"], route("spare", ("yard", 0, 0), *visits)]}

    parked = changed(INSTANCE, ("nodes", 1, "parking"), True)
    assert broken_rules(INSTANCE, with_spare(("mid", 10, 10))) == {"ends_on_lane"}
    assert broken_rules(parked, with_spare(("mid", 10, 10))) == set()
    waiting = with_spare(("mid", 10, 50), ("yard", 60, 60))
    assert (broken_rules(INSTANCE, waiting), broken_rules(parked, waiting)) == ({"headway"}, set())


@pytest.mark.parametrize(
    ("second", "rules"),
    [
        ((10, 50, 75, 76, 80), set()),
        ((9.999, 50, 75, 76, 80), {"machine_overlap", "platform_full"}),
        ((10, 50, 75, 76, 79.999), {"step_order"}),
    ],
)
def test_machines_and_the_platform_hold_one_box(second, rules):
    instance, plan = two_discharges((0, 20, 45, 46, 50), second)
    assert broken_rules(instance, plan) == rules


@pytest.mark.parametrize(("front", "rules"), [(75, set()), (75.001, {"rack_full"})])
def test_the_rack_holds_one_box(front, rules):
    assert broken_rules(*two_discharges((0, 20, 45, front, 90), (10, 50, 75, 80, 100))) == rules


def two_discharges(first, second):
    instance = changed(
        changed(INSTANCE, ("containers", 1, "operation"), "discharge"), ("agvs", 1, "node"), "quay"
    )
    routes = [
        route(agv, ("quay", 0, t), ("mid", t + 10, t + 10), ("yard", t + 20, t + 20))
        for agv, t in (("V1", 25), ("V2", 55))
    ]
    return instance, {"moves": [move("D", "V1", *first), move("L", "V2", *second)], "routes": routes}


def test_lane_times_round_once_with_halves_up():
    assert [driving_ms(*pair) for pair in ((10, 3), (2.001, 2), (0.0035, 1), (1.15, 100))] == [
        3333,
        1001,
        4,
        12,
    ]


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        (
            ("lanes", 1, "traffic"),
            "one_way",
            "no route leads from node 'yard' (block 'B') to node 'quay' (crane 'QC')",
        ),
        (("agvs", 2, "node"), "island", "to node 'island' (agv 'spare')"),
        (("lanes", 1, "to"), "moon", "lanes[1].to: unknown node 'moon'"),
        (("lanes", 1, "to"), "quay", "lanes[1]: lanes[0] already leads from 'mid' to 'quay'"),
        (("lanes", 1, "to"), "mid", "starts and ends at 'mid'"),
        (("lanes", 1, "form"), "mid", "did you mean 'from'?"),
        (("lanes", 1, "length"), 0.0001, "lanes[1].length: at this speed it must take from 0.001 s"),
        (("lanes", 1, "capacity"), 0, "lanes[1].capacity: must be at least 1"),
        (("containers", 0, "after"), ["D"], "forms a cycle"),
        (("containers", 0, "crane"), "B", "containers[0].crane (id 'D'): unknown crane 'B'"),
        (("cranes", 0, "handover_time"), 5.001, "handover_time (id 'QC'): must be at most the portal_time"),
        (("blocks", 0, "node"), "moon", "blocks[0].node (id 'B'): unknown node"),
        (("headway",), 0, "headway: must be at least 0.001"),
        (("speed",), 0, "speed: must be above 0"),
    ],
)
def test_bad_input_is_refused_with_field_and_cause(path, value, words):
    assert words in refusal(changed(INSTANCE, path, value))
