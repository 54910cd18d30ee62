"""A worker of `quayplan serve`, which wakes it through their socket."""

import sys

from app.runtime.processes import ParentProcess
from app.runtime.settings import read_settings
from app.store.database import Database
from workers.worker import Worker

if __name__ == "__main__":
    settings = read_settings()
    sys.exit(Worker(ParentProcess(), Database(settings.database_url), settings.lease_seconds).run())
