from concurrent.futures import ThreadPoolExecutor

import pytest

from app.problems import PROBLEMS
from tests.support.samples import boxes, endless_job, quick_job
from tests.support.server import eventually


@pytest.mark.parametrize("kind", PROBLEMS)
def test_a_job_ends_in_a_plan_that_the_checker_accepts(server, kind):
    instance = PROBLEMS[kind].example()
    reply = server.http.post("/v1/jobs?wait=60", json={"instance": instance, "time_limit": 0.5})
    job = reply.json()
    assert (reply.status_code, job["status"], job["attempt"]) == (200, "succeeded", 1)
    assert server.http.get(reply.headers["Location"]).json() == job
    solution = server.solution(job)
    verdict = server.http.post("/v1/check", json={"instance_id": job["instance_id"], "plan": solution}).json()
    assert verdict["valid"]
    assert verdict["objective"] == solution["objective"] == job["objective"]
    bounds = server.http.post("/v1/bounds", json={"instance": instance}).json()
    assert bounds["lower_bound"] <= job["objective"]


def test_a_wait_that_runs_out_answers_202(server):
    reply = server.http.post("/v1/jobs?wait=0.1", json=endless_job())
    assert (reply.status_code, reply.json()["finished_at"]) == (202, None)


def test_cancelling_keeps_the_best_plan(server):
    running = server.with_a_plan(server.submit(endless_job()))
    assert server.solution(running)["objective"] <= running["objective"]
    job = server.cancel(running)
    assert job["status"] == "cancelled"
    assert server.solution(job)["objective"] == job["objective"] <= running["objective"]
    assert server.cancel(job) == job


def test_a_job_cancelled_in_the_queue_never_starts(server):
    server.submit(endless_job())
    job = server.cancel(server.submit(quick_job()))
    assert (job["status"], job["attempt"]) == ("cancelled", 0)
    assert server.http.get(f"/v1/jobs/{job['id']}/solution").status_code == 409


def test_deleting_a_running_job_frees_its_worker(server):
    job = server.with_a_plan(server.submit(endless_job()))
    assert server.http.delete(f"/v1/jobs/{job['id']}").status_code == 204
    assert server.job(job)["status"] == 404
    assert server.submit(quick_job(), wait=60)["status"] == "succeeded"


def test_more_clients_can_wait_than_there_are_threads(server):
    job = server.with_a_plan(server.submit(endless_job()))
    with ThreadPoolExecutor(60) as pool:
        waits = [pool.submit(server.job, job, wait=120) for _ in range(60)]
        eventually(lambda: all(wait.running() for wait in waits))
        assert server.job(job, wait=0.5)["status"] == "running"
        server.cancel(job)
    assert {wait.result()["status"] for wait in waits} == {"cancelled"}


def test_an_idempotency_key_stands_for_one_request(server):
    def post(request):
        return server.http.post("/v1/jobs", json=request, headers={"Idempotency-Key": "shift 7'; --"})

    with ThreadPoolExecutor(6) as pool:
        ids = {reply.json()["id"] for reply in pool.map(post, [quick_job()] * 6)}
    assert ids == {post(dict(reversed(quick_job().items()))).json()["id"]}
    refused = post(quick_job(seed=1))
    assert refused.status_code == 409
    assert "different request" in refused.json()["detail"]


@pytest.mark.parametrize("form", ["id", "solution", "plan"])
def test_start_from_is_never_made_worse(server, form):
    instance = boxes(20)
    good = server.submit({"instance": instance, "solver": "ga", "max_iterations": 300}, wait=60)
    weak = {"instance": instance, "solver": "ga", "max_iterations": 1}
    assert server.submit(weak, wait=60)["objective"] > good["objective"]
    start = {"id": good["id"], "solution": server.solution(good), "plan": server.solution(good)["plan"]}[form]
    assert server.submit({**weak, "start_from": start}, wait=60)["objective"] <= good["objective"]


def test_a_replan_holds_only_the_containers_left(server):
    first = server.submit(quick_job(), wait=60)
    left = {
        "kind": "discharge",
        "trucks": [{"id": "T1", "ready": 500}],
        "containers": boxes(6)["containers"][3:],
    }
    job = server.submit(quick_job(instance=left, start_from=first["id"]), wait=60)
    assert {move["container"] for move in server.solution(job)["plan"]["moves"]} == {"C4", "C5", "C6"}


def test_lists_are_filtered_and_paged(server):
    name = "Ærø 100% '; DROP TABLE jobs"
    ids = [server.submit(quick_job(name=name), wait=60)["id"] for _ in range(3)]
    query = {"name": name, "status": "succeeded", "kind": "discharge", "limit": 2}
    first = server.http.get("/v1/jobs", params=query).json()
    second = server.http.get("/v1/jobs", params={**query, "cursor": first["next_cursor"]}).json()
    assert [job["id"] for job in first["items"] + second["items"]] == ids[::-1]
    assert second["next_cursor"] is None
