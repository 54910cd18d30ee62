from concurrent.futures import ThreadPoolExecutor

import pytest
import sqlalchemy as sa

from app.store import jobs
from app.store.errors import ConflictError, NotFoundError
from app.store.records import Idempotency
from app.store.tables import metadata
from tests.support.database import new_job


def row_counts(database):
    with database.reading() as connection:
        count = sa.select(sa.func.count())
        return {name: connection.scalar(count.select_from(table)) for name, table in metadata.tables.items()}


def test_a_key_sent_at_once_makes_one_job(database):
    new = new_job(idempotency=Idempotency("key", "digest"))
    with ThreadPoolExecutor(6) as pool:
        ids = set(pool.map(lambda _: jobs.submit_job(database, new).id, range(12)))
    assert len(ids) == 1
    assert set(row_counts(database).values()) == {1}


def test_the_loser_of_a_race_for_a_key_is_refused_if_its_request_differs(database):
    jobs.submit_job(database, new_job(idempotency=Idempotency("key", "one")))
    with pytest.raises(ConflictError, match="different request"):
        jobs.submit_job(database, new_job(idempotency=Idempotency("key", "other")))


def test_an_inline_instance_goes_with_its_last_job(database):
    first = jobs.submit_job(database, new_job())
    second = jobs.submit_job(database, new_job(instance=first.instance_id))
    jobs.delete_job(database, first.id)
    assert row_counts(database)["instances"] == 1
    jobs.delete_job(database, second.id)
    assert set(row_counts(database).values()) == {0}


def test_a_job_cannot_name_an_instance_that_has_gone(database):
    with pytest.raises(NotFoundError):
        jobs.submit_job(database, new_job(instance="0" * 32))
