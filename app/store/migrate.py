"""Bringing a database up to this version's schema."""

import logging
import time
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.util import CommandError
from sqlalchemy.exc import DBAPIError, OperationalError

from app.documents.faults import Fault, InputError
from app.store.database import Database, take_turn

MIGRATIONS = Path(__file__).parents[2] / "migrations"
MIGRATING = 1
RETRY_SECONDS = 2.0

log = logging.getLogger("quayplan.worker")


def migrate(database: Database) -> None:
    config = Config()
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    try:
        with database.writing() as connection:
            take_turn(connection, MIGRATING)
            config.attributes["connection"] = connection
            command.upgrade(config, "head")
    except DBAPIError as error:
        raise _unusable(str(error.orig).splitlines()[0]) from None
    except CommandError as error:
        raise _unusable(f"a newer version or another program made it ({error})") from None


def migrate_once_reachable(database: Database) -> None:
    # A file that cannot be opened will not come right by waiting.
    while not database.is_sqlite:
        try:
            database.reading().close()
            break
        except OperationalError as error:
            log.warning("waiting for the database: %s", str(error.orig).partition("\n")[0])
            time.sleep(RETRY_SECONDS)
    migrate(database)


def _unusable(cause: str) -> InputError:
    return InputError([Fault("QUAYPLAN_DATABASE_URL", f"cannot use the database: {cause}")])
