"""The checker, the refusals and the metrics, on a plan derived by hand."""

import pytest

from app.problems import read_instance
from tests.problems.solving import broken_rules, changed, checked, refusal, solved

INSTANCE = {
    "kind": "tandem_dispatch",
    "locations": ["quay", "yard"],
    "travel_times": [[0, 20], [30, 0]],
    "handling_time": 5,
    "agvs": [{"id": "V1", "location": "quay", "ready": 10}, {"id": "V2", "location": "yard"}],
    "cranes": [
        {"id": "idle", "location": "quay", "cycle_time": 5, "lifts": []},
        {
            "id": "QC",
            "location": "quay",
            "cycle_time": 70,
            "ready": 2,
            "lifts": [
                {
                    "operation": "discharge",
                    "containers": [{"id": "A", "block": "yard"}, {"id": "B", "block": "yard"}],
                },
                {"operation": "load", "containers": [{"id": "C", "block": "yard"}]},
            ],
        },
    ],
}
PLAN = {
    "trips": [
        {"container": "C", "agv": "V1", "pickup": 60, "dropoff": 100},
        {"container": "A", "agv": "V1", "pickup": 30, "dropoff": 55},
        {"container": "B", "agv": "V2", "pickup": 30, "dropoff": 55},
    ]
}


def test_both_objectives_by_hand():
    # The tandem lift waits from 2 to 30 for V2, and counts once. The load is on time.
    assert checked(INSTANCE, PLAN).objective == solved(INSTANCE).objective == 28
    assert checked(INSTANCE | {"objective": "makespan"}, PLAN).objective == 105


def test_metrics_by_hand():
    problem, instance = read_instance(INSTANCE)
    metrics = problem.metrics(instance, problem.read_plan(PLAN))
    assert metrics.cranes[1] == {"id": "QC", "idle_time": 28, "finish": 105, "moves_per_hour": 104.85}
    assert metrics.agvs == [
        {"id": "V1", "laden": 70, "empty": 0, "waiting": 25},
        {"id": "V2", "laden": 30, "empty": 30, "waiting": 0},
    ]


@pytest.mark.parametrize(
    ("place", "field", "value", "rules"),
    [
        (0, "pickup", 59.999, {"agv_not_there"}),
        (2, "pickup", 29.999, {"agv_not_there", "tandem_apart"}),
        (1, "dropoff", 54.999, {"trip_too_short"}),
        (0, "pickup", 65.001, {"trip_too_short"}),
        (1, "pickup", 29, {"tandem_apart"}),
        (2, "agv", "V1", {"tandem_one_agv", "agv_not_there"}),
        (0, "dropoff", 99.999, {"crane_not_ready"}),
        (0, "agv", "V9", {"unknown_agv"}),
        (0, "container", "Z", {"unknown_container", "missing_container"}),
    ],
)
def test_each_broken_rule_is_named(place, field, value, rules):
    assert broken_rules(INSTANCE, changed(PLAN, ("trips", place, field), value)) == rules


def test_the_first_lift_waits_for_its_crane_and_an_agv_for_its_ready_time():
    assert broken_rules(changed(INSTANCE, ("cranes", 1, "ready"), 31), PLAN) == {"crane_not_ready"}
    assert broken_rules(changed(INSTANCE, ("agvs", 0, "ready"), 31), PLAN) == {"agv_not_there"}


BOXES = ("cranes", 1, "lifts", 0, "containers")


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        (("agvs",), INSTANCE["agvs"][:1], "cranes[1].lifts[0] (id 'QC'): a tandem lift needs two AGVs"),
        (
            BOXES,
            [{"id": name, "block": "yard"} for name in "XYZ"],
            "lifts[0].containers (id 'QC'): has too many",
        ),
        ((*BOXES, 1, "block"), "moon", "containers[1].block (id 'B'): unknown location 'moon'"),
        ((*BOXES, 1, "id"), "A", "repeats the id of cranes[1].lifts[0].containers[0]"),
        (("agvs", 1, "location"), "moon", "agvs[1].location (id 'V2'): unknown location"),
        (("cranes", 0, "location"), "moon", "cranes[0].location (id 'idle'): unknown location"),
        (("cranes", 1, "lifts"), [], "no crane has a lift"),
        (("cranes", 1, "cycle_time"), 4, "cycle_time (id 'QC'): must be at least the handling_time"),
        (("handling_time",), 0.0004, "handling_time: must be at least 0.001"),
        (("travel_times", 1, 1), 3, "travel_times[1][1]: the diagonal must be 0"),
        (("travel_times", 1), [3], "travel_times[1]: has 1 entries; it needs 2"),
        (("locations", 1), "quay", "locations[1] (id 'quay'): repeats"),
    ],
)
def test_bad_input_is_refused_with_field_and_cause(path, value, words):
    assert words in refusal(changed(INSTANCE, path, value))
