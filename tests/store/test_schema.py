import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from app.engine.faults import InputError
from app.store import jobs
from app.store.migrate import migrate
from app.store.tables import metadata
from tests.support.database import new_job


def test_the_migrations_build_the_tables(database):
    with database.reading() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []


def test_migrating_again_keeps_the_jobs(database):
    job = jobs.submit_job(database, new_job())
    migrate(database)
    assert jobs.get_job(database, job.id) == job


def test_a_newer_database_is_refused(database):
    with database.writing() as connection:
        connection.execute(sa.text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(InputError, match="newer version"):
        migrate(database)
