import csv

import pytest

from app.problems import PROBLEMS
from tests.support.samples import boxes, endless_job, quick_job

EXPORTS = ["work-list", "report"]


def test_the_work_list_has_the_lifts_of_the_solution(server):
    job = server.submit(quick_job(name='a"; b'), wait=60)
    reply = server.http.get(f"/v1/jobs/{job['id']}/work-list")
    assert reply.headers["Content-Type"] == "text/csv; charset=utf-8"
    assert reply.headers["Content-Disposition"] == f'attachment; filename="{job["id"]}.csv"'
    rows = csv.DictReader(reply.content.decode("utf-8-sig").splitlines())
    lifts = [(row["container"], float(row["start"])) for row in rows if row["activity"] == "lift"]
    assert lifts == [
        (move["container"], move["crane_start"]) for move in server.solution(job)["plan"]["moves"]
    ]


@pytest.mark.parametrize("export", EXPORTS)
def test_a_running_job_has_exports_and_a_queued_one_has_none(server, export):
    running, queued = server.with_a_plan(server.submit(endless_job())), server.submit(quick_job())
    assert server.http.get(f"/v1/jobs/{running['id']}/{export}").status_code == 200
    reply = server.http.get(f"/v1/jobs/{queued['id']}/{export}")
    assert reply.status_code == 409
    assert "has no solution" in reply.json()["detail"]


@pytest.mark.parametrize("export", EXPORTS)
def test_exports_need_the_instance(server, export):
    stored = server.http.post("/v1/instances", json=boxes(4)).json()["id"]
    job = server.submit({"instance_id": stored, "solver": "johnson"}, wait=60)
    server.http.delete(f"/v1/instances/{stored}").raise_for_status()
    reply = server.http.get(f"/v1/jobs/{job['id']}/{export}")
    assert reply.status_code == 409
    assert "was deleted" in reply.json()["detail"]


def test_the_page_has_a_strict_policy_and_only_its_own_files_are_served(server):
    assert server.http.get("/").headers["Content-Security-Policy"].startswith("default-src 'none'")
    assert server.http.get("/ui/static/..%2Freport.html").status_code == 404


def test_orders_pick_and_drop_every_container(server):
    instance = PROBLEMS["agv_routing"].example()
    job = server.submit({"instance": instance, "solver": "greedy"}, wait=60)
    orders = server.http.get(f"/v1/jobs/{job['id']}/orders").json()["orders"]
    actions = [action for order in orders for action in order["nodes"][-1]["actions"]]
    done = [(action["actionParameters"][0]["value"], action["actionType"]) for action in actions]
    assert sorted(done) == sorted(
        (b["id"], kind) for b in instance["containers"] for kind in ("pick", "drop")
    )


def test_a_plan_without_routes_has_no_orders(server):
    reply = server.http.get(f"/v1/jobs/{server.submit(quick_job(), wait=60)['id']}/orders")
    assert reply.status_code == 409
    assert "a discharge plan has none" in reply.json()["detail"]
