"""A helper process of the API. It runs one operation at a time, and ends when the API does."""

import contextlib
import gc
import importlib
import logging
from collections.abc import Callable
from typing import Any

from sqlalchemy.exc import OperationalError, SQLAlchemyError

from app.engine.faults import InputError
from app.processes import for_messages, join_parent
from app.settings import read_settings
from app.store.database import Database
from app.store.errors import ConflictError, NotFoundError, QueueFullError, outage

log = logging.getLogger("quayplan.helper")


def main() -> None:
    api = for_messages(join_parent())
    database = Database(read_settings().database_url)
    importlib.import_module("app.api.operations")
    gc.freeze()
    with contextlib.suppress(EOFError, OSError):
        while True:
            api.send(_outcome(database, *api.recv()))


def _outcome(database: Database, operation: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    try:
        return operation(database, *arguments)
    except (InputError, NotFoundError, ConflictError, QueueFullError) as error:
        return error
    except Exception as error:
        if isinstance(error, SQLAlchemyError) and (cause := outage(error)):
            # Rebuilt without its parameters, which cannot be pickled.
            return OperationalError(None, None, RuntimeError(cause))
        log.exception("%s failed", operation.__name__)
        return RuntimeError(f"{operation.__name__} failed in a helper process: {type(error).__name__}")


if __name__ == "__main__":
    main()
