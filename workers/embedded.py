"""A worker of `quayplan serve`, which wakes it through their socket."""

import sys

from app.processes import join_parent
from app.settings import read_settings
from app.store.database import Database
from workers.worker import Worker

if __name__ == "__main__":
    settings = read_settings()
    sys.exit(Worker(join_parent(), Database(settings.database_url), settings.lease_seconds).run())
