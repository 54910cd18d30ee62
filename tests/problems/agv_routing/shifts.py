"""Random instances that use every field, and planning them again."""

import random
from itertools import pairwise

from app.documents.options import SolveOptions
from app.documents.situation import Situation
from app.engine.problem import as_document
from app.engine.solve import solve
from app.problems import read_instance
from tests.problems.solving import warm


def random_instance(seed):
    """A ring with short cuts. Some times are 0, and a crane may share its node with a block."""
    rng = random.Random(seed)
    nodes, unit = "abcdefg", rng.choice([1, 0.125, 0.337])

    def time(most=20):
        return round(unit * (rng.random() > 0.1) * rng.randint(1, most), 3)

    def capacity(name):
        return rng.choice([{}, {name: 1}, {name: 1}, {name: 2}, {name: 3}])

    def lane(start, end):
        traffic = rng.choice(["one_way", "two_way", "single_track"])
        return {"from": start, "to": end, "length": 1 + time(), "traffic": traffic} | capacity("capacity")

    cranes = [
        {"id": f"Q{n}", "node": rng.choice("ab"), "portal_time": time(), "ready": time(40)}
        | capacity("platform_capacity")
        for n in range(rng.randint(1, 3))
    ]
    blocks = [
        {"id": f"B{n}", "node": rng.choice("bdde"), "front_time": time(), "ready": time(40)}
        | {"handover_time": rng.choice([0, time(8)]), **capacity("rack_capacity")}
        for n in range(rng.randint(1, 3))
    ]
    boxes = [
        {
            "id": f"C{n}",
            "operation": rng.choice(["discharge", "load"]),
            "crane": rng.choice(cranes)["id"],
            "block": rng.choice(blocks)["id"],
            "trolley_time": time(),
            "yard_time": time(),
            "after": [f"C{m}" for m in range(max(0, n - 4), n) if rng.random() < 0.15],
        }
        for n in range(rng.randint(6, 18))
    ]
    return {
        "kind": "agv_routing",
        "speed": 2,
        "headway": rng.choice([0.5, 3]),
        "nodes": [{"id": node, "parking": rng.random() < 0.15} for node in nodes],
        "lanes": [lane(a, b) for a, b in (*pairwise(nodes + "a"), "ac", "fc")],
        "cranes": [c | {"handover_time": rng.choice([0, min(time(8), c["portal_time"])])} for c in cranes],
        "blocks": blocks,
        "agvs": [
            {"id": f"V{n}", "node": rng.choice("abdg"), "ready": time(40)} for n in range(rng.randint(1, 4))
        ],
        "containers": rng.sample(boxes, len(boxes)),
    }


def work_left(document, plan, **situation):
    """The new instance and the old plan's part for it, as documents."""
    problem, instance = read_instance(document)
    left, start = problem.work_left(instance, problem.read_plan(plan), Situation(**situation))
    return as_document(left), start.model_dump()


def solved_again(document, plan, solver="auto", iterations=20):
    problem, instance = read_instance(document)
    options = SolveOptions(solver=solver, time_limit=60, max_iterations=iterations, threads=1)
    start = problem.read_plan(plan)
    return solve(warm("agv_routing"), instance, options, start_from=start, replaces=start)


def joined(old_plan, left, new_plan):
    """The old plan's kept work, followed by the new plan."""
    names, new_routes = {box["id"] for box in left["containers"]}, {r["agv"]: r for r in new_plan["routes"]}
    old_routes, routes = {route["agv"]: route["visits"] for route in old_plan["routes"]}, []
    for agv in left["agvs"]:
        before = [visit for visit in old_routes.get(agv["id"], []) if visit["arrive"] <= agv["ready"]]
        after = new_routes.get(agv["id"], {"visits": []})["visits"]
        if before and after:
            assert before[-1]["node"] == after[0]["node"]
            before, after = before[:-1], [after[0] | {"arrive": before[-1]["arrive"]}, *after[1:]]
        routes.append({"agv": agv["id"], "visits": before + after})
    kept = [move for move in old_plan["moves"] if move["container"] not in names]
    return {"moves": kept + new_plan["moves"], "routes": routes}
