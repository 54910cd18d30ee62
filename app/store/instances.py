"""Stored instances. They never change."""

import time

import sqlalchemy as sa

from app.store.database import Database
from app.store.errors import ConflictError, NotFoundError
from app.store.ids import new_id, newest_first, row_with_id
from app.store.packing import Packed
from app.store.records import UNFINISHED, InstanceSummary
from app.store.tables import instance_documents, instances, jobs


def add_instance(database: Database, kind: str, document: Packed, name: str | None) -> InstanceSummary:
    with database.writing() as connection:
        return insert_instance(connection, kind, document, name, inline=False)


def insert_instance(
    connection: sa.Connection, kind: str, document: Packed, name: str | None, *, inline: bool
) -> InstanceSummary:
    row = {"id": new_id(), "kind": kind, "name": name, "inline": inline, "created_at": time.time()}
    connection.execute(sa.insert(instances), row)
    connection.execute(sa.insert(instance_documents), {"instance_id": row["id"], "content": document})
    return InstanceSummary.model_validate(row)


def get_instance(database: Database, instance_id: str) -> InstanceSummary:
    with database.reading() as connection:
        row = row_with_id(connection, sa.select(instances), "instance", instance_id)
    return InstanceSummary.model_validate(row)


def get_document(database: Database, instance_id: str) -> Packed:
    query = sa.select(instances.c.id, instance_documents.c.content).join(instance_documents)
    with database.reading() as connection:
        return Packed(row_with_id(connection, query, "instance", instance_id)["content"])


def list_instances(
    database: Database, limit: int, before: str | None, *, kind: str | None = None, name: str | None = None
) -> list[InstanceSummary]:
    query = newest_first(instances, limit, before, kind=kind, name=name, inline=False)
    with database.reading() as connection:
        return [InstanceSummary.model_validate(row) for row in connection.execute(query).mappings()]


def hold_instance(connection: sa.Connection, instance_id: str) -> None:
    """Keep the instance from being deleted until this transaction ends."""
    query = sa.select(instances.c.id).where(instances.c.id == instance_id).with_for_update(read=True)
    if connection.scalar(query) is None:
        raise NotFoundError.of("instance", instance_id)


def delete_instance(database: Database, instance_id: str) -> None:
    with database.writing() as connection:
        row_with_id(connection, sa.select(instances).with_for_update(), "instance", instance_id)
        users = sa.select(jobs.c.id).where(jobs.c.instance_id == instance_id, jobs.c.status.in_(UNFINISHED))
        if job_id := connection.scalar(users.limit(1)):
            raise ConflictError(f"the job {job_id} still needs this instance; cancel it or let it finish")
        connection.execute(sa.delete(instances).where(instances.c.id == instance_id))


def drop_if_orphaned(connection: sa.Connection, instance_id: str) -> None:
    inline = sa.and_(instances.c.id == instance_id, instances.c.inline)
    # Locked first, so that a job being submitted for it is seen below.
    if connection.scalar(sa.select(instances.c.id).where(inline).with_for_update()):
        connection.execute(
            sa.delete(instances).where(inline, ~sa.exists().where(jobs.c.instance_id == instance_id))
        )
