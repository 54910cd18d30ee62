import pytest

from tests.problems.solving import checked

BLOCK = {
    "kind": "bay_allocation",
    "stacks": 3,
    "tiers": 3,
    "bay_move_time": 1,
    "rehandle_time": 60,
    "bays": [{"id": "01", "heights": [1, 0, 0]}],
    "containers": [{"id": name, "arrival": 10 * n} for n, name in enumerate("ABC")],
}


@pytest.mark.parametrize(
    ("slots", "wrong"),
    [
        ([(2, 1), (3, 1), (1, 2)], ""),
        ([(3, 1), (2, 1), (3, 2)], ""),
        ([(None, None), (2, None), (None, 2)], ""),
        ([(99, 99), (3, 1), (1, 2)], "A"),
        ([(0, 1), (3, 1), (1, 2)], "A"),
        ([(1, 1), (3, 1), (1, 2)], "A"),
        ([(2, 1), (2, 1), (1, 2)], "B"),
        ([(2, 1), (1, 2), (1, 2)], "B"),
        ([(2, 1), (3, 1), (1, 3)], "C"),
    ],
)
def test_a_slot_that_is_given_must_be_a_lowest_free_one(slots, wrong):
    placements = [
        {"container": box["id"], "bay": "01", "handover": box["arrival"], "stack": stack, "tier": tier}
        for box, (stack, tier) in zip(BLOCK["containers"], slots, strict=True)
    ]
    violations = checked(BLOCK, {"placements": placements}).violations
    assert [(each.rule, each.ids[0]) for each in violations] == [("wrong_slot", name) for name in wrong]
