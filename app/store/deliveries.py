"""Webhooks still to send. A row is written with its job's ending, so none is lost to a restart."""

from collections.abc import Sequence
from typing import NamedTuple

import sqlalchemy as sa

from app.store.clock import NOW
from app.store.database import Database
from app.store.records import Job
from app.store.tables import deliveries, jobs


class Delivery(NamedTuple):
    job: Job
    url: str
    attempt: int


def claim_deliveries(database: Database, most: int, lease_seconds: float) -> Sequence[Delivery]:
    """Take those that are due. If their sender dies, they are due again after the lease."""
    due = (
        sa.select(deliveries.c.job_id)
        .where(deliveries.c.due_at <= NOW)
        .order_by(deliveries.c.due_at)
        .limit(most)
    )
    with database.reading() as connection:
        if connection.scalar(due) is None:
            return []
    with database.writing() as connection:
        ids = connection.scalars(due.with_for_update(skip_locked=True)).all()
        taken = deliveries.c.job_id.in_(ids)
        connection.execute(
            sa.update(deliveries)
            .where(taken)
            .values(attempts=deliveries.c.attempts + 1, due_at=NOW + lease_seconds)
        )
        rows = connection.execute(
            sa.select(jobs, deliveries.c.attempts).join_from(jobs, deliveries).where(taken)
        )
        return [Delivery(Job.model_validate(row), row["webhook"], row["attempts"]) for row in rows.mappings()]


def record_delivery(database: Database, delivery: Delivery, outcome: str, retry_in: float | None) -> None:
    this_attempt = sa.and_(deliveries.c.job_id == delivery.job.id, deliveries.c.attempts == delivery.attempt)
    due_at = None if retry_in is None else NOW + retry_in
    with database.writing() as connection:
        connection.execute(
            sa.update(deliveries).where(this_attempt).values(outcome=outcome[:200], due_at=due_at)
        )
