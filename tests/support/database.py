"""A migrated database, and jobs to put in it."""

import contextlib

import pytest

from app.store.database import Database
from app.store.migrate import migrate
from app.store.packing import pack
from app.store.records import DEFAULT_OWNER, Checkpoint, NewJob


@pytest.fixture
def database(database_url):
    with contextlib.closing(Database(database_url)) as opened:
        migrate(opened)
        yield opened


def new_job(**changes):
    fields = {
        "owner": DEFAULT_OWNER,
        "kind": "discharge",
        "instance": pack({}),
        "solver": "auto",
        "time_limit": 1,
        "options": pack({}),
    }
    return NewJob(**fields | changes)


def checkpoint(objective):
    return Checkpoint(objective, 50, objective / 50 - 1, pack({"objective": objective}))
