"""Stored instances. They never change."""

from typing import Any

import sqlalchemy as sa

from app.store.clock import NOW
from app.store.database import Database
from app.store.errors import ConflictError
from app.store.ids import new_id, newest_first, row_with_id
from app.store.packing import Packed
from app.store.records import UNFINISHED, InstanceSummary
from app.store.tables import instance_documents, instances, jobs


def add_instance(
    database: Database, kind: str, document: Packed, name: str | None, owner: str
) -> InstanceSummary:
    with database.writing() as connection:
        return insert_instance(connection, kind, document, name, owner, inline=False)


def insert_instance(
    connection: sa.Connection, kind: str, document: Packed, name: str | None, owner: str, *, inline: bool
) -> InstanceSummary:
    values = {"id": new_id(), "owner": owner, "kind": kind, "name": name, "inline": inline}
    insert = sa.insert(instances).values(created_at=NOW).returning(instances)
    row = connection.execute(insert, values).mappings().one()
    connection.execute(sa.insert(instance_documents), {"instance_id": row["id"], "content": document})
    return InstanceSummary.model_validate(row)


def get_instance(database: Database, instance_id: str, owner: str) -> InstanceSummary:
    with database.reading() as connection:
        row = row_with_id(connection, _owned_by(owner), "instance", instance_id)
    return InstanceSummary.model_validate(row)


def get_document(database: Database, instance_id: str, owner: str) -> Packed:
    query = (
        sa.select(instances.c.id, instance_documents.c.content)
        .join(instance_documents)
        .where(instances.c.owner == owner)
    )
    with database.reading() as connection:
        return Packed(row_with_id(connection, query, "instance", instance_id)["content"])


def list_instances(
    database: Database,
    limit: int,
    before: str | None,
    *,
    owner: str,
    kind: str | None = None,
    name: str | None = None,
) -> list[InstanceSummary]:
    query = newest_first(instances, limit, before, owner=owner, kind=kind, name=name, inline=False)
    with database.reading() as connection:
        return [InstanceSummary.model_validate(row) for row in connection.execute(query).mappings()]


def hold_instance(connection: sa.Connection, instance_id: str, owner: str) -> None:
    """Keep the instance from being deleted until this transaction ends."""
    row_with_id(connection, _owned_by(owner).with_for_update(read=True), "instance", instance_id)


def delete_instance(database: Database, instance_id: str, owner: str) -> None:
    with database.writing() as connection:
        row_with_id(connection, _owned_by(owner).with_for_update(), "instance", instance_id)
        users = sa.select(jobs.c.id).where(jobs.c.instance_id == instance_id, jobs.c.status.in_(UNFINISHED))
        if job_id := connection.scalar(users.limit(1)):
            raise ConflictError(f"the job {job_id} still needs this instance; cancel it or let it finish")
        connection.execute(sa.delete(instances).where(instances.c.id == instance_id))


def _owned_by(owner: str) -> sa.Select[Any]:
    return sa.select(instances).where(instances.c.owner == owner)
