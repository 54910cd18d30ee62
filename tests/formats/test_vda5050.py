import json
from pathlib import Path

import pytest

from app.cli.main import main
from app.formats.vda5050 import orders_json
from app.problems import PROBLEMS, read_instance
from tests.problems.solving import solved

INSTANCE = {
    "kind": "agv_routing",
    "speed": 1,
    "headway": 1,
    "nodes": [{"id": "P"}, {"id": "Q", "x": 10, "y": 0}, {"id": "M"}, {"id": "Y"}],
    "lanes": [{"from": a, "to": b, "length": 10} for a, b in ("PQ", "QM", "MY", "YP")],
    "cranes": [{"id": "QC", "node": "Q", "portal_time": 5, "handover_time": 2}],
    "blocks": [{"id": "B", "node": "Y", "front_time": 1, "handover_time": 3}],
    "agvs": [{"id": "V", "node": "P"}],
    "containers": [
        {"id": "a", "operation": "discharge", "crane": "QC", "block": "B", "trolley_time": 7, "yard_time": 1}
    ],
}
STARTS = {"trolley_start": 0, "portal_start": 7, "rack_start": 36, "front_start": 39, "back_start": 40}
VISITS = [("P", 0, 0), ("Q", 10, 12), ("M", 22, 26), ("Y", 36, 39), ("P", 49, 49)]


def exported(document=INSTANCE, visits=VISITS):
    problem, instance = read_instance(document)
    route = {"agv": "V", "visits": [{"node": n, "arrive": a, "depart": d} for n, a, d in visits]}
    plan = problem.read_plan({"moves": [{"container": "a", "agv": "V", **STARTS}], "routes": [route]})
    assert list(problem.violations(instance, plan)) == []
    return json.loads(orders_json(problem, instance, plan))


def outline(order):
    actions = [
        (node["nodeId"], action["actionType"]) for node in order["nodes"] for action in node["actions"]
    ]
    return "".join(node["nodeId"] for node in order["nodes"]), actions


def test_each_leg_is_an_order_and_so_is_the_drive_to_park():
    orders = exported()["orders"]
    assert list(map(outline, orders)) == [("PQ", [("Q", "pick")]), ("QMY", [("Y", "drop")]), ("YP", [])]
    assert [(order["serialNumber"], order["headerId"]) for order in orders] == [("V", 0), ("V", 1), ("V", 2)]
    assert len({order["orderId"] for order in orders}) == 3


def test_an_order_numbers_its_steps_and_names_its_load():
    order = exported()["orders"][1]
    assert [node["sequenceId"] for node in order["nodes"]] == [0, 2, 4]
    edges = [(edge["sequenceId"], edge["startNodeId"], edge["endNodeId"]) for edge in order["edges"]]
    assert edges == [(1, "Q", "M"), (3, "M", "Y")]
    positions = [node.get("nodePosition") for node in order["nodes"]]
    assert positions == [{"x": 10, "y": 0, "mapId": "terminal"}, None, None]
    parameters = {pair["key"]: pair["value"] for pair in order["nodes"][2]["actions"][0]["actionParameters"]}
    assert parameters == {
        "loadId": "a",
        "loadType": "container",
        "stationType": "yard_block",
        "stationName": "B",
    }


def test_the_timetable_keeps_waits_and_handovers():
    export = exported()
    assert [entry["orderId"] for entry in export["timetable"]] == [o["orderId"] for o in export["orders"]]
    assert export["timetable"][1]["visits"][1] == {"node": "M", "arrive": 22, "depart": 26}
    spans = [entry["handover"] for entry in export["timetable"]]
    assert spans == [{"start": 10, "end": 12}, {"start": 36, "end": 39}, None]


def test_an_agv_already_at_its_pickup_gets_an_order_of_one_node():
    orders = exported(INSTANCE | {"agvs": [{"id": "V", "node": "Q"}]}, [("Q", 0, 12), *VISITS[2:4]])["orders"]
    assert list(map(outline, orders)) == [("Q", [("Q", "pick")]), ("QMY", [("Y", "drop")])]
    assert orders[0]["edges"] == []


def test_ids_that_an_order_cannot_take_as_they_are():
    document = json.loads((Path(__file__).with_name("cases") / "order-ids.json").read_text())
    document["agvs"].append({"id": "AGV_1__", "node": "C"})
    problem, instance = read_instance(document)
    export = json.loads(orders_json(problem, instance, problem.read_plan(solved(document).plan)))
    pick, drop = export["orders"]
    assert (pick["serialNumber"], export["timetable"][0]["agv"]) == ("AGV_1__.2", "AGV 1/ä")
    assert [edge["edgeId"] for edge in drop["edges"]] == ["A-B-C", "B-C-A-B", "A-B-C.2"]
    station = pick["nodes"][0]["actions"][0]["actionParameters"][2:]
    assert [pair["value"] for pair in station] == ["quay_crane", "Q"]


@pytest.fixture
def solve_with_orders(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("app.cli.solve.search_left_running", lambda: False)

    def run(document, solver):
        (tmp_path / "in.json").write_text(json.dumps(document))
        return main(["solve", "in.json", "--solver", solver, "--orders", "orders.json"])

    return run


def test_solve_writes_orders(solve_with_orders, tmp_path):
    assert solve_with_orders(INSTANCE, "greedy") == 0
    orders = json.loads((tmp_path / "orders.json").read_text())["orders"]
    assert [outline(order)[0] for order in orders] == ["PQ", "QMY"]


def test_solve_refuses_a_kind_without_routes_before_solving(solve_with_orders, capsys):
    assert solve_with_orders(PROBLEMS["discharge"].example(), "auto") == 2
    printed = capsys.readouterr()
    assert printed.out == ""
    assert "a discharge plan has none" in printed.err
