"""What a `crane_idle` solution tells its reader, on plans derived by hand."""

from tests.problems.solving import generated, solved


def crane(name):
    lifts = [
        {"operation": "discharge", "containers": [{"id": f"{name}{n}", "block": "yard"}]} for n in range(3)
    ]
    return {"id": name, "location": "quay", "cycle_time": 24, "lifts": lifts}


# The one AGV needs 20 s for a round trip. Serving the cranes in turn, it starts the last lift at 100 s, and
# they wait 84 s in all. Serving one after the other, it starts the last at 116 s, and the second waits 68 s.
TRAP = {
    "kind": "tandem_dispatch",
    "locations": ["quay", "yard"],
    "travel_times": [[0, 5], [5, 0]],
    "handling_time": 5,
    "agvs": [{"id": "V", "location": "quay"}],
    "cranes": [crane("A"), crane("B")],
}


def test_a_plan_that_ends_later_than_the_rules_says_so():
    solution = solved(TRAP, max_iterations=2000)
    assert (solution.objective, solution.status, solution.metrics.makespan) == (68, "optimal", 121)
    (note,) = solution.notes
    assert "stands for 68 s, and the work ends 16 s (15%) later than under `nearest_vehicle`" in note
    assert "set `objective` to `makespan`" in note


def test_the_rules_own_plan_and_a_makespan_need_no_warning():
    rule = solved(TRAP, "nearest_vehicle")
    assert (rule.objective, rule.metrics.makespan) == (84, 105)
    assert not any("earliest finish" in note for note in rule.notes)
    assert solved(TRAP | {"objective": "makespan"}, "nearest_vehicle").notes == []


def test_a_crane_left_standing_is_named_even_if_the_rule_ends_no_sooner():
    # With cycles of 20 s, either order ends at 105 s. One crane after the other, the second waits 60 s.
    quick = TRAP | {"cranes": [crane | {"cycle_time": 20} for crane in TRAP["cranes"]]}
    solution = solved(quick, max_iterations=2000)
    assert (solution.objective, solution.metrics.makespan) == (60, 105)
    assert "stands for 60 s, against 30 s for the average crane" in solution.notes[0]


def test_an_open_gap_is_given_in_seconds_a_lift():
    solution = solved(generated("tandem_dispatch", containers=100, agvs=8, cranes=3), "nearest_vehicle")
    lifts = 17 + 17 + 17
    assert solution.notes == [
        f"The gap is worth {solution.absolute_gap / lifts:.1f} s a lift, against a crane cycle of 60.0 s."
    ]
