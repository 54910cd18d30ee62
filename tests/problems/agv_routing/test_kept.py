"""The checker and the refusals on `kept`, with the plan of `test_rules` begun 100 s later."""

import pytest

from app.problems import read_instance
from tests.problems.agv_routing.test_rules import INSTANCE, move, route
from tests.problems.solving import broken_rules, changed, checked, refusal, solved

PLAN = {
    "moves": [move("D", "V1", 100, 111, 136, 137, 141), move("L", "V2", 137, 132, 110, 106, 100)],
    "routes": [
        route("V1", ("quay", 100, 116), ("mid", 126, 126), ("yard", 136, 137)),
        route("V2", ("yard", 100, 111), ("mid", 121, 122), ("quay", 132, 134)),
    ],
}
ON_RACK = {"id": "L", "back_start": 0, "front_start": 6}


def keeping(document=INSTANCE, **kept):
    return document | {"kept": {"now": 100} | kept}


def booking(resource, owner, start, end):
    return {"container": "old", "resource": resource, "owner": owner, "start": start, "end": end}


def from_yard(depart, agv="gone"):
    return route(
        agv, ("yard", 0, depart), ("mid", depart + 10, depart + 10), ("quay", depart + 20, depart + 20)
    )


@pytest.mark.parametrize(
    ("kept", "rules"),
    [
        ({}, set()),
        ({"now": 100.001}, {"before_now"}),
        ({"bookings": [booking("main_trolley", "QC", 110, 137)]}, set()),
        ({"bookings": [booking("main_trolley", "QC", 90, 101)]}, {"machine_overlap"}),
        ({"bookings": [booking("portal_trolley", "QC", 90, 112)]}, {"machine_overlap"}),
        ({"bookings": [booking("front_yard_crane", "B", 90, 107)]}, {"machine_overlap"}),
        ({"bookings": [booking("back_yard_crane", "B", 146, 150)]}, {"machine_overlap"}),
        ({"bookings": [booking("platform", "QC", 90, 111)]}, {"platform_full"}),
        ({"bookings": [booking("rack", "B", 90, 111)]}, {"rack_full"}),
        ({"routes": [from_yard(108)]}, set()),
        ({"routes": [from_yard(108.001)]}, {"headway"}),
        ({"containers": [{"id": "D", "trolley_ready": 100.001}]}, {"precedence"}),
        ({"containers": [{"id": "L", "back_start": 99}]}, {"kept_step"}),
    ],
)
def test_the_checker_honours_kept_work(kept, rules):
    document = keeping(**kept)
    assert broken_rules(document, PLAN) == rules
    assert checked(document, solved(document).plan).valid


@pytest.mark.parametrize(
    ("lane", "kept_route", "rule"),
    [
        ({"capacity": 1}, from_yard(104), "lane_full"),
        ({"traffic": "single_track"}, from_yard(122), "head_on"),
    ],
)
def test_a_kept_route_holds_its_lanes(lane, kept_route, rule):
    document = changed(INSTANCE, ("lanes", 1), INSTANCE["lanes"][1] | lane)
    assert broken_rules(keeping(document), PLAN) == set()
    assert broken_rules(keeping(document, routes=[kept_route]), PLAN) == {rule}


def test_no_agv_sets_out_before_now():
    early = route("spare", ("yard", 0, 50), ("mid", 60, 60), ("quay", 70, 70))
    assert broken_rules(keeping(), PLAN | {"routes": [*PLAN["routes"], early]}) == {"before_now"}


def test_kept_yard_steps_are_repeated_in_the_move_and_are_no_tasks():
    document = keeping(changed(INSTANCE, ("blocks", 0, "ready"), 120), containers=[ON_RACK])
    plan = changed(PLAN, ("moves", 1), move("L", "V2", 137, 132, 110, 6, 0))
    assert broken_rules(document, plan) == set()
    assert broken_rules(document, changed(plan, ("moves", 1, "front_start"), 7)) == {"kept_step"}
    problem, instance = read_instance(document)
    tasks = problem.tasks(instance, problem.read_plan(plan))
    assert {task.container for task in tasks if task.machine == "B"} == {"D"}


@pytest.mark.parametrize("solver", ["auto", "greedy", "bilevel_ga", "rolling_horizon"])
def test_a_load_leaves_a_full_rack_before_a_discharge_arrives(solver):
    document = keeping(INSTANCE | {"agvs": INSTANCE["agvs"][:1]}, containers=[ON_RACK])
    discharge, load = solved(document, solver, max_iterations=5).plan["moves"]
    assert load["rack_start"] < discharge["rack_start"]


@pytest.mark.parametrize(
    ("kept", "text"),
    [
        ({"routes": [route("V1", ("quay", 0, 0), ("mid", 10, 10))]}, "must start and end at nodes with room"),
        ({"routes": [route("V1", ("quay", 0, 0), ("yard", 10, 10))]}, "no lane leads from 'quay' to 'yard'"),
        ({"routes": [changed(from_yard(0), ("visits", 2, "arrive"), 19)]}, "takes 10 s"),
        ({"routes": [changed(from_yard(0), ("visits", 2, "depart"), 19)]}, "is before the arrival"),
        ({"routes": [from_yard(0), from_yard(10)]}, "previous kept route"),
        ({"routes": [from_yard(0), from_yard(1, "other")]}, "conflict at node 'yard'"),
        ({"routes": [from_yard(90, "V1")]}, "agvs[0].ready (id 'V1'): is before its kept route ends"),
        ({"bookings": [booking("rack", "QC", 0, 1)]}, "unknown block 'QC'"),
        ({"bookings": [booking("rack", "B", 1, 1)]}, "must be after the start"),
        ({"bookings": [booking("main_trolley", "QC", 0, 1)] * 2}, "the main trolley of 'QC' has room for 1"),
        ({"bookings": [booking("rack", "B", 200, 201)], "containers": [ON_RACK]}, "the rack of 'B' has room"),
        ({"containers": [{"id": "X"}]}, "unknown container 'X'"),
        ({"containers": [ON_RACK, ON_RACK]}, "repeats the id"),
        ({"containers": [{"id": "D", "back_start": 0}]}, "applies only to a load"),
        ({"containers": [{"id": "L", "front_start": 0}]}, "is required with a front_start"),
        ({"containers": [{"id": "L", "back_start": 100}]}, "must start before kept.now"),
        ({"containers": [ON_RACK | {"front_start": 5}]}, "before the back crane's step ends"),
        ({"containers": [ON_RACK]}, "the rack of 'B' is full of loads that come after"),
    ],
)
def test_impossible_kept_work_is_refused(kept, text):
    assert text in refusal(keeping(changed(INSTANCE, ("containers", 1, "after"), ["D"]), **kept))
