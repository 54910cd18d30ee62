"""The checker, the refusals, and a plan derived by hand."""

import pytest

from tests.problems.solving import broken_rules, changed, checked, refusal, solved

INSTANCE = {
    "kind": "bay_allocation",
    "stacks": 3,
    "tiers": 3,
    "bay_move_time": 3,
    "rehandle_time": 80,
    "handling_time": 4,
    "crane_ready": 1,
    "waterside_weight": 0.5,
    "bays": [
        {"id": "land", "heights": [1, 0, 1]},
        {"id": "full", "stock": 9},
        {"id": "sea", "stock": 3, "capacity": 4},
    ],
    "containers": [{"id": "late", "arrival": 50}, {"id": "A", "arrival": 0}, {"id": "B", "arrival": 0}],
}
PLAN = {
    "placements": [
        {"container": "late", "bay": "land", "handover": 50},
        {"container": "B", "bay": "land", "handover": 11},
        {"container": "A", "bay": "sea", "handover": 1},
    ]
}


def test_the_objective_by_hand():
    # Waits of 1 + 11; two bays go to 4 boxes, 5/8 rehandles each; gantry travel 6 + 6 + 18.
    assert checked(INSTANCE, PLAN).objective == 0.5 * 12 + 0.5 * (100 + 30)
    assert checked(INSTANCE | {"waterside_objective": "makespan"}, PLAN).objective == 0.5 * 50 + 0.5 * 130


def test_a_solution_gives_slots_and_splits_its_cost():
    solution = solved(INSTANCE, "nearest_bay")
    slots = [
        tuple(p[key] for key in ("container", "bay", "stack", "tier")) for p in solution.plan["placements"]
    ]
    assert slots == [("A", "sea", 1, 2), ("B", "land", 2, 1), ("late", "land", 1, 2)]
    assert solution.metrics.cost == {"waterside": 6, "rehandling": 50, "gantry_travel": 15}
    assert [(bay["added"], bay["expected_rehandles"]) for bay in solution.metrics.bays] == [
        (2, 5 / 8),
        (0, None),
        (1, 5 / 8),
    ]


@pytest.mark.parametrize(
    ("place", "field", "value", "rules"),
    [
        (0, "handover", 49.999, {"before_arrival"}),
        (1, "handover", 10.999, {"crane_busy"}),
        (2, "handover", 0.999, {"crane_busy"}),
        (2, "handover", 33, {"crane_busy"}),
        (0, "bay", "sea", {"bay_capacity"}),
        (0, "bay", "full", {"bay_capacity"}),
        (0, "bay", "moon", {"unknown_bay"}),
        (0, "container", "A", {"missing_container", "repeated_container"}),
    ],
)
def test_each_broken_rule_is_named(place, field, value, rules):
    assert broken_rules(INSTANCE, changed(PLAN, ("placements", place, field), value)) == rules


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        (("bays", 0, "capacity"), 3, "3 containers do not fit in the block's 2 free slots"),
        (("bays", 0, "capacity"), 8, "bays[0].capacity (id 'land'): 8 is above 7"),
        (("bays", 0, "stock"), 2, "either stock or heights"),
        (("bays", 0, "heights"), [1], "has 1 entries; it needs 3"),
        (("bays", 0, "heights"), [4, 0, 0], "4 is more than the block's 3 tiers"),
        (("bays", 1, "stock"), 10, "10 is more than the bay's 9 slots"),
        (("bays", 1, "id"), "land", "repeats the id of bays[0]"),
        (("stacks",), 10**9, "stacks: must be at most 20"),
        (("tiers",), 13, "tiers: must be at most 12"),
        (("waterside_weight",), 1.5, "must be at most 1"),
        (("rehandle_model",), "cubic", "rehandle_model: must be 'exact', 'piecewise' or 'quadratic'"),
    ],
)
def test_bad_input_is_refused_with_field_and_cause(path, value, words):
    assert words in refusal(changed(INSTANCE, path, value))


def test_only_the_exact_model_limits_the_bays_shapes():
    huge = INSTANCE | {"stacks": 20, "tiers": 12, "bays": [{"id": "only"}]}
    assert "QUAYPLAN_MAX_ALLOCATION_BAY_SHAPES" in refusal(huge)
    assert solved(huge | {"rehandle_model": "piecewise"}).status == "optimal"
