"""API keys. Only a digest is kept, and a fast one will do: a key is 256 random bits, beyond any guessing."""

import hashlib
import re
import secrets
from datetime import datetime
from typing import NamedTuple

import sqlalchemy as sa

from app.documents.results import Result
from app.store.clock import NOW
from app.store.database import Database
from app.store.errors import NotFoundError
from app.store.tables import api_keys

OWNER_PATTERN = "[a-z0-9][a-z0-9._-]{0,63}"
ID_BYTES = 6


class Key(Result):
    id: str
    owner: str
    created_at: datetime
    revoked_at: datetime | None


class Owners(NamedTuple):
    by_digest: dict[str, str]
    """Of the keys in force."""
    keys_required: bool
    """From the first key on, even if all are revoked."""


def digest_of(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()


def create_key(database: Database, owner: str) -> tuple[Key, str]:
    """The key and its secret. That starts with the id, so that a leaked one can be told and revoked."""
    key_id = secrets.token_hex(ID_BYTES)
    secret = f"qp_{key_id}_{secrets.token_hex(32)}"
    insert = sa.insert(api_keys).values(id=key_id, owner=owner, digest=digest_of(secret), created_at=NOW)
    with database.writing() as connection:
        return Key.model_validate(connection.execute(insert.returning(api_keys)).mappings().one()), secret


def list_keys(database: Database) -> list[Key]:
    with database.reading() as connection:
        rows = connection.execute(sa.select(api_keys).order_by(api_keys.c.created_at)).mappings()
        return [Key.model_validate(row) for row in rows]


def revoke_key(database: Database, key_id: str) -> Key:
    if re.fullmatch("[0-9a-f]+", key_id):
        first_time = sa.func.coalesce(api_keys.c.revoked_at, NOW)
        update = sa.update(api_keys).filter_by(id=key_id).values(revoked_at=first_time)
        with database.writing() as connection:
            if row := connection.execute(update.returning(api_keys)).mappings().first():
                return Key.model_validate(row)
    raise NotFoundError.of("key", key_id)


def read_owners(database: Database) -> Owners:
    with database.reading() as connection:
        rows = connection.execute(sa.select(api_keys)).all()
    return Owners({row.digest: row.owner for row in rows if row.revoked_at is None}, bool(rows))
