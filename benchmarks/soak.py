"""Whether a job is ever lost or doubled under random kills: `python -m benchmarks.soak`.

It starts its own PostgreSQL, Redis, two APIs and two workers on loopback, and kills only those. Linux only.
"""

import argparse
import contextlib
import json
import os
import random
import signal
import subprocess
import sys
import sysconfig
import threading
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import httpx2

from app.engine.problem import as_document
from app.problems import PROBLEMS
from tests.support.throwaway import Postgres, Redis, Throwaway, free_port

CLIENTS, LEASE_SECONDS = 8, 3
UNFINISHED = ("queued", "running")


class Command:
    """A `quayplan` process that is started again whenever it is found dead, as by a service manager."""

    def __init__(self, environment: dict[str, str], *words: str) -> None:
        program = Path(sysconfig.get_path("scripts")) / "quayplan"
        self._start = partial(subprocess.Popen, [program, *words], env=environment, stderr=subprocess.DEVNULL)
        self._process = self._start()

    def revive(self) -> None:
        if self._process.poll() is not None:
            self._process = self._start()

    def kill(self, depth: int) -> bool:
        """Kill the process (0), its child (1) or its grandchild (2), if there is one."""
        pid = self._process.pid
        with contextlib.suppress(IndexError, OSError):
            for _ in range(depth):
                lists = [path.read_text() for path in Path(f"/proc/{pid}/task").glob("*/children")]
                pid = int(" ".join(lists).split()[0])
            os.kill(pid, signal.SIGKILL)
            return True
        return False

    def close(self) -> None:
        self._process.terminate()
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(30)
        self._process.kill()


class Clients:
    """They try any API until one answers, as a terminal's system would."""

    def __init__(self, ports: list[int], deadline: float) -> None:
        self._ports, self._deadline = ports, deadline
        self._http = httpx2.Client(timeout=30, trust_env=False)

    def ask(self, method: str, path: str, **request: Any) -> httpx2.Response:
        while time.monotonic() < self._deadline:
            with contextlib.suppress(httpx2.TransportError):
                url = f"http://127.0.0.1:{random.choice(self._ports)}{path}"
                if (reply := self._http.request(method, url, **request)).status_code != 503:
                    return reply.raise_for_status()
            time.sleep(0.1)
        raise TimeoutError

    def run_job(self, number: int) -> None:
        problem = PROBLEMS["discharge"]
        recipe = problem.recipe_type.model_validate({"containers": 30, "trucks": 4, "seed": number})
        instance = as_document(problem.generate(recipe))
        request = {
            "name": str(number),
            "instance": instance,
            "solver": "ga",
            "time_limit": 0.05,
            "threads": 1,
        }
        with contextlib.suppress(TimeoutError):
            job = self.ask("POST", "/v1/jobs", json=request, headers={"Idempotency-Key": str(number)}).json()
            while job["status"] in UNFINISHED:
                job = self.ask("GET", f"/v1/jobs/{job['id']}", params={"wait": 5}).json()

    def all_jobs(self) -> list[dict[str, Any]]:
        page = self.ask("GET", "/v1/jobs", params={"limit": 500}).json()
        jobs = list(page["items"])
        while cursor := page["next_cursor"]:
            page = self.ask("GET", "/v1/jobs", params={"limit": 500, "cursor": cursor}).json()
            jobs += page["items"]
        return jobs

    def valid_endings(self, job: dict[str, Any]) -> int:
        """How many times the job's event log ends it; 0 unless it has succeeded with a valid plan."""
        if job["status"] != "succeeded":
            return 0
        plan = self.ask("GET", f"/v1/jobs/{job['id']}/solution").json()
        if not self.ask("POST", "/v1/check", json={"instance_id": job["instance_id"], "plan": plan}).json()[
            "valid"
        ]:
            return 0
        lines = self.ask("GET", f"/v1/jobs/{job['id']}/events").text.splitlines()
        return sum(
            json.loads(line[5:])["status"] not in UNFINISHED for line in lines if line.startswith("data:")
        )


def crash(server: Throwaway) -> bool:
    server.stop()
    time.sleep(0.5)
    server.start()
    return True


def wreak_havoc(
    faults: dict[str, Callable[[], bool]], commands: list[Command], pause: float, done: threading.Event
) -> Counter[str]:
    """Each fault once in a random order, and again until `done`."""
    kills: Counter[str] = Counter()
    while True:
        for name in random.sample(list(faults), len(faults)):
            finished = done.wait(random.uniform(0, 2 * pause))
            for command in commands:
                command.revive()
            if finished:
                return kills
            kills[name] += faults[name]()


def soak(count: int, seconds: float, pause: float, stack: contextlib.ExitStack) -> bool:
    postgres, redis = stack.enter_context(Postgres()), stack.enter_context(Redis())
    kept = {k: v for k, v in os.environ.items() if not k.startswith("QUAYPLAN_") or k == "QUAYPLAN_CACHE_DIR"}
    environment = kept | {
        "QUAYPLAN_DATABASE_URL": postgres.new_database(),
        "QUAYPLAN_BROKER_URL": redis.url,
        "QUAYPLAN_LEASE_SECONDS": str(LEASE_SECONDS),
    }

    def start(*words: str) -> Command:
        return stack.enter_context(contextlib.closing(Command(environment, *words)))

    ports = [free_port(), free_port()]
    apis = [start("serve", "--port", str(port)) for port in ports]
    workers = [start("worker", "--workers", "1") for _ in range(2)]
    faults: dict[str, Callable[[], bool]] = {
        "API": lambda: random.choice(apis).kill(0),
        "worker command": lambda: random.choice(workers).kill(0),
        "worker": lambda: random.choice(workers).kill(1),
        "solver": lambda: random.choice(workers).kill(2),
        "PostgreSQL": partial(crash, postgres),
        "Redis": partial(crash, redis),
    }
    Clients(ports, time.monotonic() + seconds).ask("GET", "/readyz")
    started, done = time.monotonic(), threading.Event()
    with ThreadPoolExecutor(CLIENTS + 1) as threads:
        havoc = threads.submit(wreak_havoc, faults, apis + workers, pause, done)
        try:
            list(threads.map(Clients(ports, started + seconds).run_job, range(count)))
        finally:
            done.set()
    print(f"{count} jobs in {time.monotonic() - started:.0f} s; kills: {dict(havoc.result())}")
    return audit(Clients(ports, time.monotonic() + seconds), count)


def audit(clients: Clients, count: int) -> bool:
    jobs = clients.all_jobs()
    solved: Counter[str] = Counter()
    with ThreadPoolExecutor(CLIENTS) as threads:
        for job, endings in zip(jobs, threads.map(clients.valid_endings, jobs), strict=True):
            solved[job["name"]] += endings
    stored = Counter(job["name"] for job in jobs)
    lost = sum(solved[str(number)] == 0 for number in range(count))
    doubled = sum(max(solved[name], stored[name]) > 1 for name in stored)
    print(f"statuses: {dict(Counter(job['status'] for job in jobs))}")
    print(f"jobs by attempts: {dict(sorted(Counter(job['attempt'] for job in jobs).items()))}")
    print(f"lost: {lost}, doubled: {doubled}")
    return lost == doubled == 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=1000)
    parser.add_argument("--seconds", type=float, default=600, help="a job unfinished by then counts as lost")
    parser.add_argument("--pause", type=float, default=3, help="mean seconds between kills")
    args = parser.parse_args()
    with contextlib.ExitStack() as stack:
        return 0 if soak(args.jobs, args.seconds, args.pause, stack) else 1


if __name__ == "__main__":
    sys.exit(main())
