"""What version 0.1 offered and stored keeps working. Never edit its files: a release adds its own."""

import json
import re
import shutil
from contextlib import closing
from pathlib import Path

import pytest
import sqlalchemy as sa
from alembic import command as alembic
from alembic.config import Config

from app.cli.main import main
from app.problems import PROBLEMS
from app.runtime.settings import Settings
from app.store.database import Database
from app.store.migrate import MIGRATIONS
from tests.problems.solving import changed
from tests.released.breaks import breaks
from tests.support.server import Server

RELEASE = Path(__file__).parent / "0.1"
OPENAPI = json.loads((RELEASE / "openapi.json").read_text())
OFFERED = json.loads((RELEASE / "offered.json").read_text())
STORED = json.loads((RELEASE / "stored.json").read_text())


def copied(sqlite_url, url):
    """The release's own migration makes the tables, and its rows go in as they are."""
    config, tables = Config(), sa.MetaData()
    config.set_main_option("script_location", str(MIGRATIONS))
    with (
        closing(Database(sqlite_url)) as source,
        closing(Database(url)) as target,
        source.reading() as old,
        target.writing() as new,
    ):
        config.attributes["connection"] = new
        alembic.upgrade(config, "0001")
        tables.reflect(new, only=lambda name, _: name != "alembic_version")
        for table in tables.sorted_tables:
            for row in old.execute(table.select()).mappings():
                new.execute(table.insert().values(**row))
    return url


@pytest.fixture(scope="module", params=["sqlite", "postgresql"])
def server(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("released")
    url = f"sqlite:///{shutil.copy(RELEASE / 'quayplan.sqlite', folder)}"
    if request.param == "postgresql":
        url = copied(url, request.getfixturevalue("postgres").new_database())
    with Server(folder, database_url=url) as running:
        running.http.headers["Authorization"] = f"Bearer {STORED['key']}"
        yield running


def test_the_api_breaks_no_client(server):
    assert list(breaks(OPENAPI, server.http.get("/openapi.json").json())) == []


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        (("paths", "/v1/check"), {}, "POST /v1/check is gone"),
        (("paths", "/v1/jobs", "post", "parameters"), [], "query wait is gone"),
        (
            ("components", "schemas", "Job", "properties", "status", "enum"),
            ["queued"],
            "status has lost a value",
        ),
        (
            ("components", "schemas", "Job", "properties", "solver", "type"),
            "integer",
            "solver has another type",
        ),
        (("components", "schemas", "Truck", "required"), ["id", "ready"], "ready is now required"),
        (("components", "schemas", "Truck", "properties", "ready", "maximum"), 5, "tighter maximum"),
        (("components", "schemas", "Truck", "properties", "ready", "default"), 5, "another default"),
        (("components", "schemas", "Trip", "properties"), {}, "pickup is gone"),
    ],
)
def test_a_breaking_change_is_noticed(path, value, words):
    assert words in "\n".join(breaks(OPENAPI, changed(OPENAPI, path, value)))


def test_a_new_optional_field_is_no_break():
    path = ("components", "schemas", "Truck", "properties", "colour")
    assert list(breaks(OPENAPI, changed(OPENAPI, path, {"type": "string"}))) == []


@pytest.mark.parametrize("command", OFFERED["flags"])
def test_every_flag_is_still_there(command, capsys):
    with pytest.raises(SystemExit):
        main([*command.split(), "--help"])
    assert set(OFFERED["flags"][command]) <= set(re.findall(r"--[a-z-]+", capsys.readouterr().out))


def test_every_setting_is_still_there():
    limits = {limit.setting for problem in PROBLEMS.values() for limit in problem.limits}
    assert set(OFFERED["settings"]) <= limits | {f"QUAYPLAN_{name.upper()}" for name in Settings.model_fields}


@pytest.mark.parametrize("kind", STORED["jobs"])
def test_a_stored_job_opens_whole(server, kind):
    stored = STORED["jobs"][kind]
    job, at = server.job(stored["job"]), f"/v1/jobs/{stored['job']['id']}"
    assert stored["job"].items() <= job.items()
    assert stored["solution"].items() <= server.solution(job).items()
    assert server.http.get(f"/v1/instances/{job['instance_id']}").json()["instance"] == stored["instance"]
    assert "event: end" in server.http.get(f"{at}/events").text
    assert [server.http.get(f"{at}/{export}").status_code for export in ("work-list", "report")] == [200, 200]

    again = server.submit(
        {"instance_id": job["instance_id"], "start_from": job["id"], "max_iterations": 1}, wait=60
    )
    assert again["objective"] == pytest.approx(job["objective"])
