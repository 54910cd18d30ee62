"""The production stack, with its own processes killed, frozen and stopped under running jobs."""

import json
import os
import signal

import pytest

from tests.support.cluster import Cluster, ends_once
from tests.support.samples import endless_job, quick_job
from tests.support.server import eventually, has_ended


@pytest.fixture(scope="module")
def cluster(tmp_path_factory, postgres, redis):
    urls = {"database_url": postgres.new_database(), "broker_url": redis.url}
    with Cluster(tmp_path_factory.mktemp("cluster"), **urls, lease_seconds=3, log_format="json") as cluster:
        # Started together, they both find an empty database to migrate.
        cluster.worker = cluster.start_worker()
        cluster.api = cluster.start_api()
        cluster.api.wait_until_ready()
        yield cluster


def under_way(api, time_limit=4):
    return api.with_a_plan(api.submit(endless_job(time_limit=time_limit)))


def test_a_job_outlives_its_solver_and_then_its_worker(cluster):
    api, worker = cluster.api, cluster.worker
    before = under_way(api)
    os.kill(worker.solver_pid(), signal.SIGKILL)
    eventually(lambda: api.job(before)["attempt"] == 2)

    solver = worker.solver_pid()
    os.kill(worker.worker_pid(), signal.SIGKILL)
    eventually(lambda: has_ended(solver))
    job = ends_once(api, before)
    assert job["attempt"] == 3
    assert job["objective"] <= before["objective"]


def test_a_job_that_keeps_killing_its_solver_fails_and_blocks_nothing(cluster):
    api = cluster.api
    poison, behind = under_way(api, time_limit=600), api.submit(quick_job())
    for attempt in (1, 2, 3):
        eventually(lambda attempt=attempt: api.job(poison)["attempt"] == attempt)
        os.kill(cluster.worker.solver_pid(), signal.SIGKILL)
    error = ends_once(api, poison, "failed")["error"]
    assert "3 attempts" in error
    assert "signal 9" in error
    ends_once(api, behind)


def test_a_worker_frozen_past_its_lease_cannot_overwrite_its_successor(cluster):
    api, frozen = cluster.api, cluster.worker.worker_pid()
    job = under_way(api)
    os.kill(frozen, signal.SIGSTOP)
    try:
        eventually(lambda: api.http.get("/readyz").status_code == 503)
        successor = cluster.start_worker()
        eventually(lambda: api.job(job)["attempt"] == 2)
    finally:
        os.kill(frozen, signal.SIGCONT)
    eventually(lambda: f"job {job['id']}: attempt 1 dropped" in cluster.worker.log())
    assert ends_once(api, job)["attempt"] == 2
    assert successor.stop() == 0
    assert f"job {job['id']}: succeeded" in successor.log()
    ends_once(api, api.submit(quick_job()))


def test_two_apis_share_their_jobs_and_one_may_be_killed(cluster):
    doomed = cluster.start_api()
    running = under_way(doomed, time_limit=2)
    queued = [api.submit(quick_job()) for api in (doomed, cluster.api) * 3]
    doomed.process.kill()
    assert [ends_once(cluster.api, job)["attempt"] for job in (running, *queued)] == [1] * 7


def test_every_line_of_the_log_is_json_and_a_jobs_lines_carry_its_id(cluster):
    job = ends_once(cluster.api, cluster.api.submit(quick_job()))
    eventually(lambda: f"job {job['id']}: succeeded" in cluster.worker.log())
    entries = [json.loads(line) for line in (cluster.api.log() + cluster.worker.log()).splitlines()]
    assert len([entry for entry in entries if entry.get("job_id") == job["id"]]) == 2
