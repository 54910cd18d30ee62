import contextlib
import subprocess
import sys

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from app.documents.faults import InputError
from app.store import jobs
from app.store.database import Database
from app.store.migrate import migrate
from app.store.records import DEFAULT_OWNER
from app.store.tables import metadata
from tests.support.database import new_job

MIGRATE_ON_CUE = """
import sys
from app.store.database import Database
from app.store.migrate import migrate
database = Database(sys.argv[1])
print(flush=True)
sys.stdin.read()
migrate(database)
"""


def test_the_migrations_build_the_tables(database):
    with database.reading() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []


def test_migrating_again_keeps_the_jobs(database):
    job = jobs.submit_job(database, new_job())
    migrate(database)
    assert jobs.get_job(database, job.id, DEFAULT_OWNER) == job


def test_a_newer_database_is_refused(database):
    with database.writing() as connection:
        connection.execute(sa.text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(InputError, match="newer version"):
        migrate(database)


def test_processes_that_start_at_once_migrate_safely(database_url):
    command = [sys.executable, "-c", MIGRATE_ON_CUE, database_url]
    with contextlib.ExitStack() as stack:
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        starters = [stack.enter_context(subprocess.Popen(command, **pipes)) for _ in range(3)]
        for starter in starters:
            starter.stdout.readline()
        for starter in starters:
            starter.stdin.close()
        assert [starter.wait(120) for starter in starters] == [0, 0, 0]
    with contextlib.closing(Database(database_url)) as database:
        assert jobs.submit_job(database, new_job()).status == "queued"


@pytest.mark.parametrize("scheme", ["postgres", "postgresql"])
def test_the_usual_postgresql_urls_work(postgres_url, scheme):
    with contextlib.closing(Database(f"{scheme}://{postgres_url.partition('://')[2]}")) as database:
        migrate(database)
        assert jobs.list_jobs(database, 1, None) == []


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://nobody:hunter2@127.0.0.1:{port}/none",
        "postgresql://nobody:x@hunter2@127.0.0.1:{port}/none",
        "postgresql://nobody:hunter2/none",
        "postgresql:/nobody:hunter2",
        "mysql://nobody:hunter2@127.0.0.1:{port}/none",
    ],
)
def test_no_error_shows_the_password(postgres, url):
    with pytest.raises(InputError, match="QUAYPLAN_DATABASE_URL") as refusal:
        migrate(Database(url.format(port=postgres.port)))
    assert "hunter2" not in str(refusal.value)
