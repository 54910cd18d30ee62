"""The checker and the refusals."""

import pytest

from tests.problems.solving import broken_rules, changed, checked, refusal

INSTANCE = {
    "kind": "discharge",
    "trucks": [{"id": "early"}, {"id": "late", "ready": 30}],
    "containers": [
        {"id": "A", "crane_time": 10, "travel_time": 20, "stack_time": 5, "first_setup": 2},
        {"id": "B", "crane_time": 10, "travel_time": 1},
        {"id": "C", "crane_time": 10, "travel_time": 4, "after": ["A"]},
    ],
    "setup_times": [[-1, 3, 0], [0, 1e9, 4], [0, 0, 0]],
}
MOVES = [
    {"container": "A", "truck": "early", "crane_start": 2, "truck_start": 12},
    {"container": "B", "truck": "late", "crane_start": 15, "truck_start": 30},
    {"container": "C", "truck": "early", "crane_start": 34, "truck_start": 57, "colour": "red"},
]


def plan_with(turn, **changes):
    return {"moves": [move | changes if n == turn else move for n, move in enumerate(MOVES)]}


def test_a_plan_that_is_tight_on_every_rule_is_valid():
    verdict = checked(INSTANCE, {"moves": MOVES})
    assert (verdict.valid, verdict.objective) == (True, 61)


@pytest.mark.parametrize(
    ("plan", "rules"),
    [
        (plan_with(0, crane_start=1.999), {"crane_setup"}),
        (plan_with(2, crane_start=33.999), {"crane_setup"}),
        (plan_with(0, crane_start=2.001), {"lift_unfinished"}),
        (plan_with(1, truck_start=29.999), {"truck_away"}),
        (plan_with(2, truck_start=56.999), {"truck_away"}),
        (plan_with(2, truck="T1"), {"unknown_truck"}),
        (plan_with(2, container="D"), {"unknown_container", "missing_container"}),
        (plan_with(2, container="B"), {"repeated_container", "missing_container"}),
        ({"moves": []}, {"missing_container"}),
        (plan_with(2, truck_start=56.9995), set()),
    ],
)
def test_each_broken_rule_is_named(plan, rules):
    assert broken_rules(INSTANCE, plan) == rules


def test_a_box_may_not_go_before_its_after():
    moves = [
        {"container": name, "truck": "early", "crane_start": 100 * turn, "truck_start": 100 * turn + 10}
        for turn, name in enumerate("CAB")
    ]
    (violation,) = checked(INSTANCE, {"moves": moves}).violations
    assert (violation.rule, violation.ids, violation.times) == ("precedence", ["C", "A"], [0, 100])


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        (("containers", 1, "id"), "A", "containers[1].id (id 'A'): repeats the id of containers[0]"),
        (("containers", 1, "after"), ["Z"], "containers[1].after[0] (id 'B'): unknown container 'Z'"),
        (("containers", 0, "after"), ["C"], "forms a cycle: 'A' after 'C' after 'A'"),
        (("containers", 1, "after"), ["B"], "forms a cycle: 'B' after 'B'"),
        (
            ("containers", 1, "crane_time"),
            -1,
            "containers[1].crane_time (id 'B'): must be at least 0, not -1",
        ),
        (("containers", 1, "crane_time"), float("nan"), "must be a finite number"),
        (("containers", 1, "crane_time"), 1e15, "must be at most 10,000,000"),
        (("containers", 1, "crane_time"), True, "must be a number, not True"),
        (("containers", 1, "travel_tme"), 1, "unknown field; did you mean 'travel_time'?"),
        (("containers",), [], "containers: has 0 entries; it needs at least 1"),
        (("setup_times", 1), [0, 0], "setup_times[1]: has 2 entries; it needs 3"),
        (("setup_times",), [[0]], "setup_times: has 1 rows; it needs 3"),
        (("setup_times", 1, 2), -4, "setup_times[1][2]: must be at least 0"),
        (("setup_times", 1, 2), float("inf"), "setup_times[1][2]: must be a finite number"),
        (("trucks",), 0, "trucks: must be at least 1, not 0"),
        (("trucks",), [], "trucks: has 0 entries"),
        (("trucks",), 10**6, "over the limit of 2000 (QUAYPLAN_MAX_DISCHARGE_TRUCKS)"),
        (("trucks", 1, "id"), "early", "trucks[1].id (id 'early'): repeats"),
        (("trucks", 1, "redy"), 1, "trucks[1].redy (id 'late'): unknown field; did you mean 'ready'?"),
        (("kind",), "dischrage", "did you mean 'discharge'?"),
    ],
)
def test_bad_input_is_refused_with_field_and_cause(path, value, words):
    assert words in refusal(changed(INSTANCE, path, value))
