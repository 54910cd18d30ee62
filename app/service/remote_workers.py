"""The workers on other machines, as `serve` knows them: through Redis, and by their heartbeats."""

import threading
import time
from collections.abc import Callable

from sqlalchemy.exc import SQLAlchemyError

from app.runtime.broker import JobSender, check_broker_url
from app.store.database import Database
from app.store.workers import any_worker_live

LOOK_SECONDS = 0.25
# A database that hangs must not leave an old yes standing.
ANSWER_SECONDS = 5.0


class RemoteWorkers:
    def __init__(self, broker_url: str, database: Database) -> None:
        check_broker_url(broker_url)
        self._database, self._sender = database, JobSender(broker_url)
        self._ready_until, self._closed = 0.0, threading.Event()
        threading.Thread(target=self._watch, daemon=True).start()

    def wake(self, job_id: str) -> None:
        self._sender.send(job_id)

    def ready(self) -> bool:
        return time.monotonic() < self._ready_until

    def subscribe(self, on_change: Callable[[], None]) -> None:
        """These workers announce no changes: the server finds them by polling."""

    def close(self) -> None:
        self._closed.set()
        self._sender.close()

    def _watch(self) -> None:
        while not self._closed.is_set():
            try:
                live = any_worker_live(self._database)
            except SQLAlchemyError:
                live = False
            self._ready_until = time.monotonic() + ANSWER_SECONDS if live else 0.0
            self._closed.wait(LOOK_SECONDS)
