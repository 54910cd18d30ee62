"""The service beside heavy requests, and with 100,000 stored jobs: `python -m benchmarks.service_load`.

It starts its own server and its own PostgreSQL.
"""

import json
import tempfile
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial
from pathlib import Path

import httpx2
import sqlalchemy as sa

from app.store.database import Database
from app.store.ids import new_id
from app.store.tables import instances, jobs
from benchmarks.service_latency import instance, report, request, serving, timed
from tests.support.throwaway import Postgres

CHECKS, CHECKED_BOXES = 3, 5000
UPLOADS, UPLOAD_BOXES = 8, 2550
STORED_JOBS, LISTINGS = 100_000, 20
FILTERS = (
    "",
    "name=none",
    "status=failed",
    "kind=agv_routing",
    "name=batch&status=failed",
    f"instance_id={'0' * 32}",
)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, Postgres() as postgres:
        for name, url in (("SQLite", f"sqlite:///{folder}/load.db"), ("PostgreSQL", postgres.new_database())):
            with serving(folder, url) as (http, pid):
                print(name)
                job = http.post("/v1/jobs?wait=60", content=request(15, solver="johnson")).json()["id"]
                beside_heavy_requests(http, f"/v1/jobs/{job}")
                print(
                    "peak memory of the server:",
                    Path(f"/proc/{pid}/status").read_text().split("VmHWM:")[1].split()[0],
                    "kB",
                )
                store_copies(url)
                paths = [f"/v1/jobs?{each}" for each in FILTERS] + [
                    "/v1/instances",
                    "/v1/instances?name=none",
                ]
                for path in paths:
                    report(path[:50], [timed(partial(get, http, path)) for _ in range(LISTINGS)], target=0.05)


def get(http: httpx2.Client, path: str) -> None:
    http.get(path).raise_for_status()


def beside_heavy_requests(http: httpx2.Client, job: str) -> None:
    boxes = [
        {"id": f"C{n}", "crane_time": 60 + n % 7, "travel_time": 100 + n % 90} for n in range(CHECKED_BOXES)
    ]
    check = json.dumps(
        {"instance": {"kind": "discharge", "trucks": 4, "containers": boxes}, "plan": {"moves": []}}
    )
    upload, over = json.dumps(instance(UPLOAD_BOXES)).encode(), threading.Event()

    def keep_checking() -> None:
        while not over.is_set():
            http.post("/v1/check", content=check).raise_for_status()

    reads: dict[str, Callable[[], None]] = {
        "status read": partial(get, http, job),
        "small download": partial(get, http, f"{job}/work-list"),
    }
    reads["small download"]()
    times: dict[str, list[float]] = {name: [] for name in reads}
    with ThreadPoolExecutor(CHECKS + UPLOADS) as clients:
        checks = [clients.submit(keep_checking) for _ in range(CHECKS)]
        uploads = [clients.submit(http.post, "/v1/instances", content=upload) for _ in range(UPLOADS)]
        while not all(each.done() for each in uploads):
            for name, read in reads.items():
                times[name].append(timed(read))
                time.sleep(0.005)
        over.set()
    for each in checks:
        each.result()
    for sent in uploads:
        sent.result().raise_for_status()
    for name, seconds in times.items():
        report(
            f"{name}, beside {CHECKS} checks and {UPLOADS} uploads of {len(upload) / 1e6:.0f} MB",
            seconds,
            target=0.2,
        )


def store_copies(url: str) -> None:
    """Of the one job, each with an instance of its own, as jobs that were sent inline have."""
    with closing(Database(url)) as database, database.writing() as connection:
        job = dict(connection.execute(sa.select(jobs)).mappings().one()) | {"name": "batch"}
        inline = dict(connection.execute(sa.select(instances).filter_by(inline=True)).mappings().one())
        ids = [new_id() for _ in range(STORED_JOBS)]
        connection.execute(instances.insert(), [inline | {"id": each} for each in ids])
        connection.execute(jobs.insert(), [job | {"id": each, "instance_id": each} for each in ids])
        if not database.is_sqlite:
            # Autovacuum does this within a minute, and no real table fills any faster.
            connection.exec_driver_sql("ANALYZE")


if __name__ == "__main__":
    main()
