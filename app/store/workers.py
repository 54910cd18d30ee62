"""Heartbeats, by which a server knows that some worker elsewhere can take a job."""

import sqlalchemy as sa

from app.store.clock import NOW
from app.store.database import Database
from app.store.tables import workers


def announce_worker(database: Database, worker_id: str, seconds: float) -> None:
    """Count the worker as live for this long, and forget those that went silent."""
    silent = sa.select(workers.c.id).where(workers.c.seen_until < NOW).with_for_update(skip_locked=True)
    with database.writing() as connection:
        renewal = sa.update(workers).where(workers.c.id == worker_id).values(seen_until=NOW + seconds)
        if not connection.execute(renewal).rowcount:
            connection.execute(sa.insert(workers).values(id=worker_id, seen_until=NOW + seconds))
        connection.execute(sa.delete(workers).where(workers.c.id.in_(silent)))


def withdraw_worker(database: Database, worker_id: str) -> None:
    with database.writing() as connection:
        connection.execute(sa.delete(workers).where(workers.c.id == worker_id))


def any_worker_live(database: Database) -> bool:
    with database.reading() as connection:
        return bool(connection.scalar(sa.select(sa.exists().where(workers.c.seen_until >= NOW))))
