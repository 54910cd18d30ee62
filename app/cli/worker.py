"""Run workers for servers that share a database and a broker."""

import argparse
import contextlib
import logging
import signal
import time
from typing import TYPE_CHECKING

from app.cli.serve import DEFAULT_WORKERS, add_workers_flag, check_workers_flag
from app.documents.faults import Fault, InputError

if TYPE_CHECKING:
    from app.store.database import Database

log = logging.getLogger("quayplan.worker")

RETRY_SECONDS = 2.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_workers_flag(parser)


def run(args: argparse.Namespace) -> int:
    from app.runtime.broker import check_broker_url
    from app.runtime.logs import start_logging
    from app.runtime.settings import read_settings
    from app.runtime.worker_pool import WorkerPool
    from app.store.database import Database
    from app.store.migrate import migrate

    check_workers_flag(args.workers)
    settings, count = read_settings(), args.workers or DEFAULT_WORKERS
    if not settings.broker_url:
        cause = "must be set; without a broker, `quayplan serve` runs workers of its own"
        raise InputError([Fault("QUAYPLAN_BROKER_URL", cause)])
    check_broker_url(settings.broker_url)
    start_logging(settings.log_format)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with contextlib.suppress(KeyboardInterrupt):
        with contextlib.closing(Database(settings.database_url)) as database:
            # A file that cannot be opened will not come right by waiting.
            if not settings.database_url.startswith("sqlite"):
                _wait_for(database)
            migrate(database)
        with contextlib.closing(WorkerPool(count, "workers.remote")):
            log.info("Taking jobs from %s, %d at a time", settings.database_url, count)
            while True:
                signal.pause()
    return 0


def _wait_for(database: "Database") -> None:
    from sqlalchemy.exc import OperationalError

    while True:
        try:
            database.reading().close()
            return
        except OperationalError as error:
            log.warning("waiting for the database: %s", str(error.orig).partition("\n")[0])
            time.sleep(RETRY_SECONDS)
