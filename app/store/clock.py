"""The database's clock. Machines may disagree about the time, and a lease must mean the same to all."""

from typing import Any

import sqlalchemy as sa
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.functions import FunctionElement

# `Database` gives SQLite this function: its own clock stops at milliseconds.
SQLITE_CLOCK = "epoch_seconds"


class _Now(FunctionElement[float]):
    type = sa.Double()
    inherit_cache = True


@compiles(_Now, "sqlite")
def _on_sqlite(*_: Any, **__: Any) -> str:
    return f"{SQLITE_CLOCK}()"


@compiles(_Now)
def _on_postgresql(*_: Any, **__: Any) -> str:
    return "date_part('epoch', statement_timestamp())"


NOW = _Now()
