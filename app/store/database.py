"""Connections, and what SQLite needs in order to serve several processes."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import sqlalchemy as sa
from sqlalchemy.exc import ArgumentError

from app.engine.faults import Fault, InputError


class Database:
    def __init__(self, url: str) -> None:
        try:
            parsed = sa.make_url(url)
            self._sqlite = parsed.get_backend_name() == "sqlite"
            if self._sqlite and parsed.database in (None, "", ":memory:"):
                raise ArgumentError("must name a file, because several processes share the database")
            # Parameters hold users' documents, which do not belong in a log.
            self._engine = sa.create_engine(parsed, hide_parameters=True, pool_pre_ping=not self._sqlite)
        except (ArgumentError, ImportError, ValueError) as error:
            raise InputError([Fault("QUAYPLAN_DATABASE_URL", str(error).splitlines()[0])]) from None
        if self._sqlite:
            sa.event.listen(self._engine, "connect", _prepare_sqlite)

    def reading(self) -> sa.Connection:
        return self._engine.connect()

    @contextmanager
    def writing(self) -> Iterator[sa.Connection]:
        with self._engine.begin() as connection:
            if self._sqlite:
                # A transaction that reads first is refused the write lock later, without any wait.
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            yield connection

    def ping(self) -> None:
        with self.reading() as connection:
            connection.execute(sa.text("SELECT version_num FROM alembic_version"))

    def close(self) -> None:
        self._engine.dispose()


def _prepare_sqlite(connection: Any, _: Any) -> None:
    connection.isolation_level = None
    # FULL, so that an accepted job survives a power cut.
    for pragma in ("busy_timeout=30000", "journal_mode=WAL", "synchronous=FULL", "foreign_keys=ON"):
        connection.execute(f"PRAGMA {pragma}").fetchall()
