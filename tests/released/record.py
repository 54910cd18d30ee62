"""Pin the present version: `python -m tests.released.record` writes its folder, unless that exists."""

import io
import json
import re
import sqlite3
import tempfile
from contextlib import closing, redirect_stdout, suppress
from pathlib import Path

from app import __version__
from app.cli.main import COMMANDS, main
from app.problems import PROBLEMS
from app.runtime.settings import Settings
from app.store.database import Database
from app.store.keys import create_key
from tests.problems.solving import WITH_A_FLEET, generated
from tests.support.server import Server


def flags_of(command):
    with redirect_stdout(io.StringIO()) as text, suppress(SystemExit):
        main([*command.split(), "--help"])
    return sorted(set(re.findall(r"--[a-z-]+", text.getvalue())))


def settings():
    limits = {limit.setting for problem in PROBLEMS.values() for limit in problem.limits}
    return sorted(limits | {f"QUAYPLAN_{name.upper()}" for name in Settings.model_fields})


def stored_jobs(server):
    """One job of each kind, and one that plans a call again."""
    jobs = {}
    for kind in PROBLEMS:
        instance = generated(kind, **({"lifts": 20} | WITH_A_FLEET[kind] if kind in WITH_A_FLEET else {}))
        jobs[kind] = server.submit({"instance": instance, "name": kind, "max_iterations": 300}, wait=60)
    request = {"now": 600, "max_iterations": 300}
    jobs["replan"] = server.http.post(
        f"/v1/jobs/{jobs['vessel_call']['id']}/replan?wait=60", json=request
    ).json()
    return {
        name: {
            "instance": server.http.get(f"/v1/instances/{job['instance_id']}").json()["instance"],
            "job": job,
            "solution": server.solution(job),
        }
        for name, job in jobs.items()
    }


def record(folder):
    folder.mkdir()
    commands = [
        *COMMANDS,
        *(f"generate {kind}" for kind in PROBLEMS),
        "keys create",
        "keys list",
        "keys revoke",
    ]
    offered = {"flags": {command: flags_of(command) for command in commands}, "settings": settings()}
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "quayplan.db")
        with Server(Path(scratch)) as server:
            openapi, jobs = server.http.get("/openapi.json").json(), stored_jobs(server)
        with closing(Database(f"sqlite:///{path}")) as database:
            _, key = create_key(database, "default")
        with closing(sqlite3.connect(path)) as connection:
            connection.execute("VACUUM INTO ?", [str(folder / "quayplan.sqlite")])
    (folder / "offered.json").write_text(json.dumps(offered, indent=1) + "\n")
    (folder / "openapi.json").write_text(json.dumps(openapi, indent=1) + "\n")
    (folder / "stored.json").write_text(json.dumps({"key": key, "jobs": jobs}) + "\n")


if __name__ == "__main__":
    record(Path(__file__).with_name(__version__.rpartition(".")[0]))
