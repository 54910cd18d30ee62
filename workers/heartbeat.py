"""Telling the servers, through the database, that this worker can take jobs."""

import contextlib
import threading
import time
from collections.abc import Callable

from sqlalchemy.exc import SQLAlchemyError

from app.store.database import Database
from app.store.ids import new_id
from app.store.workers import announce_worker, withdraw_worker

LOOK_SECONDS = 0.2
CLOSE_PATIENCE = 1.0


class Heartbeat:
    def __init__(self, database: Database, seconds: float, ready: Callable[[], bool]) -> None:
        self._database, self._seconds, self._ready = database, seconds, ready
        self._id, self._announced, self._due = new_id(), False, 0.0
        self._closed = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closed.set()
        self._thread.join(CLOSE_PATIENCE)

    def _run(self) -> None:
        while not self._closed.wait(LOOK_SECONDS):
            self._report(self._ready())
        self._report(ready=False)

    def _report(self, ready: bool) -> None:
        # The worker's own loop logs an outage.
        with contextlib.suppress(SQLAlchemyError):
            if ready and time.monotonic() >= self._due:
                announce_worker(self._database, self._id, self._seconds)
                self._announced, self._due = True, time.monotonic() + self._seconds / 4
            elif self._announced and not ready:
                withdraw_worker(self._database, self._id)
                self._announced, self._due = False, 0.0
