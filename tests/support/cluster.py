"""Real `quayplan serve` and `quayplan worker` processes around one database and one broker."""

import contextlib
import json
import subprocess
import time

from tests.support.server import Server, children_of, environment, eventually, quayplan_command


class WorkerCommand:
    """One `quayplan worker --workers 1`: a parent, its worker, and that worker's solver."""

    def __init__(self, folder, **settings):
        self._log = folder / f"worker-{time.monotonic_ns()}.log"
        with self._log.open("w") as log:
            command = quayplan_command("worker", "--workers", 1)
            self.process = subprocess.Popen(command, cwd=folder, env=environment(**settings), stderr=log)

    def worker_pid(self):
        return eventually(lambda: children_of(self.process.pid, "workers.remote"))[0]

    def solver_pid(self):
        return eventually(lambda: children_of(self.worker_pid(), "workers.solver_main"))[0]

    def log(self):
        return self._log.read_text()

    def stop(self):
        self.process.terminate()
        try:
            return self.process.wait(30)
        finally:
            self.process.kill()


class Cluster(contextlib.ExitStack):
    """Stops whatever it started, at the end of its `with`."""

    def __init__(self, folder, **settings):
        super().__init__()
        self._folder, self._settings = folder, settings

    def start_api(self, **changes):
        return self.enter_context(Server(self._folder, **self._settings | changes))

    def start_worker(self, **changes):
        worker = WorkerCommand(self._folder, **self._settings | changes)
        self.callback(worker.stop)
        return worker


def ends_once(server, job, status="succeeded"):
    """Wait for the job, and insist on one ending and a valid plan. Returns the job."""
    job = server.job(job, wait=180)
    assert job["status"] == status, job
    stream = server.http.get(f"/v1/jobs/{job['id']}/events").text
    events = [json.loads(line[5:]) for line in stream.splitlines() if line.startswith("data:")]
    assert [event["status"] for event in events if event["status"] not in ("queued", "running")] == [status]
    check = {"instance_id": job["instance_id"], "plan": server.solution(job)}
    verdict = server.http.post("/v1/check", json=check).json()
    assert (verdict["valid"], verdict["objective"]) == (True, job["objective"])
    return job
