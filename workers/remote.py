"""A worker of `quayplan worker`: woken through Celery, and known to the servers by its heartbeat."""

import contextlib
import sys

from app.runtime.processes import ParentProcess
from app.runtime.settings import read_settings
from app.store.database import Database
from workers.consumer import start_consuming
from workers.heartbeat import Heartbeat
from workers.worker import Worker


def main() -> int:
    parent, settings = ParentProcess(), read_settings()
    assert settings.broker_url
    database = Database(settings.database_url)
    worker = Worker(parent, database, settings.lease_seconds)
    start_consuming(settings.broker_url, worker)
    with contextlib.closing(Heartbeat(database, settings.lease_seconds, lambda: worker.ready)):
        return worker.run()


if __name__ == "__main__":
    sys.exit(main())
