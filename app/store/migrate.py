"""Bringing a database up to this version's schema."""

from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.util import CommandError
from sqlalchemy.exc import DBAPIError

from app.documents.faults import Fault, InputError
from app.store.database import Database, take_turn

MIGRATIONS = Path(__file__).parents[2] / "migrations"
MIGRATING = 1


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


def _unusable(cause: str) -> InputError:
    return InputError([Fault("QUAYPLAN_DATABASE_URL", f"cannot use the database: {cause}")])
