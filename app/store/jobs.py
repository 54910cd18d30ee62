"""What clients do to jobs. The workers' side is in `leases`."""

import time
from collections.abc import Sequence

import sqlalchemy as sa
from sqlalchemy.exc import IntegrityError

from app.engine.faults import quote
from app.store.changes import change_job, ending, log_event, read_document, write_document
from app.store.database import Database
from app.store.errors import ConflictError
from app.store.ids import new_id, newest_first, row_with_id
from app.store.instances import drop_if_orphaned, hold_instance, insert_instance
from app.store.packing import Packed
from app.store.records import Idempotency, Job, JobEvent, NewJob
from app.store.tables import job_events, jobs

MOST_IDS = 500


def submit_job(database: Database, new: NewJob) -> Job:
    """Queue the job, or return the one that already has its idempotency key."""
    try:
        with database.writing() as connection:
            return _insert_job(connection, new)
    except IntegrityError:
        if new.idempotency and (earlier := job_with_key(database, new.idempotency)):
            return earlier
        raise


def _insert_job(connection: sa.Connection, new: NewJob) -> Job:
    if isinstance(new.instance, str):
        hold_instance(connection, instance_id := new.instance)
    else:
        instance_id = insert_instance(connection, new.kind, new.instance, new.name, inline=True).id
    key, digest = new.idempotency or (None, None)
    values = {
        "id": new_id(),
        "name": new.name,
        "kind": new.kind,
        "instance_id": instance_id,
        "solver": new.solver,
        "time_limit": new.time_limit,
        "idempotency_key": key,
        "request_digest": digest,
        "status": "queued",
        "cancel_requested": False,
        "attempt": 0,
        "lost_attempts": 0,
        "last_event": 1,
        "created_at": time.time(),
    }
    job = Job.model_validate(connection.execute(sa.insert(jobs).returning(jobs), values).mappings().one())
    write_document(connection, job.id, "options", new.options)
    if new.start_from:
        write_document(connection, job.id, "start_from", new.start_from)
    return log_event(connection, job)


def job_with_key(database: Database, idempotency: Idempotency) -> Job | None:
    query = sa.select(jobs).where(jobs.c.idempotency_key == idempotency.key)
    with database.reading() as connection:
        row = connection.execute(query).mappings().first()
    if row and row["request_digest"] != idempotency.request_digest:
        raise ConflictError(
            f"the Idempotency-Key {quote(idempotency.key)} was used for a different request (job {row['id']})"
        )
    return Job.model_validate(row) if row else None


def cancel_job(database: Database, job_id: str) -> Job:
    """End a queued job, or ask a running one's worker to. A finished job stays as it is."""
    with database.writing() as connection:
        job = Job.model_validate(row_with_id(connection, sa.select(jobs).with_for_update(), "job", job_id))
        if job.status == "running":
            connection.execute(sa.update(jobs).where(jobs.c.id == job_id).values(cancel_requested=True))
        queued = sa.and_(jobs.c.id == job_id, jobs.c.status == "queued")
        return change_job(connection, queued, **ending("cancelled")) or job


def delete_job(database: Database, job_id: str) -> None:
    """A worker that is running it finds its lease gone, and stops."""
    with database.writing() as connection:
        row = row_with_id(connection, sa.select(jobs).with_for_update(), "job", job_id)
        connection.execute(sa.delete(jobs).where(jobs.c.id == job_id))
        if row["instance_id"]:
            drop_if_orphaned(connection, row["instance_id"])


def get_job(database: Database, job_id: str) -> Job:
    with database.reading() as connection:
        return Job.model_validate(row_with_id(connection, sa.select(jobs), "job", job_id))


def get_jobs(database: Database, ids: Sequence[str]) -> dict[str, Job]:
    """Those of the jobs that still exist."""
    batches = (ids[start : start + MOST_IDS] for start in range(0, len(ids), MOST_IDS))
    with database.reading() as connection:
        return {
            row["id"]: Job.model_validate(row)
            for batch in batches
            for row in connection.execute(sa.select(jobs).where(jobs.c.id.in_(batch))).mappings()
        }


def list_jobs(database: Database, /, limit: int, before: str | None, **equal: str | None) -> list[Job]:
    with database.reading() as connection:
        rows = connection.execute(newest_first(jobs, limit, before, **equal)).mappings()
        return [Job.model_validate(row) for row in rows]


def get_solution(database: Database, job_id: str) -> Packed:
    with database.reading() as connection:
        row = row_with_id(connection, sa.select(jobs), "job", job_id)
        solution = read_document(connection, job_id, "solution")
    if solution is None:
        reason = f" ({row['error']})" if row["error"] else ""
        raise ConflictError(f"the job {job_id} has no solution: its status is {row['status']}{reason}")
    return solution


def events_after(database: Database, job_id: str, number: int, limit: int = 500) -> list[JobEvent]:
    query = sa.select(job_events).where(job_events.c.job_id == job_id, job_events.c.number > number)
    with database.reading() as connection:
        rows = connection.execute(query.order_by(job_events.c.number).limit(limit)).mappings()
        return [JobEvent.model_validate(row) for row in rows]
