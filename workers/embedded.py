"""A worker of `quayplan serve`. It stops, handing its job back, on SIGTERM or when the server is gone."""

import contextlib
import logging
import signal
import socket
import sys
import threading

from sqlalchemy.exc import OperationalError

from app.pool import CHANGED, COLD, WARM
from app.processes import join_parent
from app.settings import read_settings
from app.store.database import Database
from workers.runner import Runner, WarmUpError

log = logging.getLogger("quayplan.worker")

# Finds the jobs that nobody announced, such as those another server queued.
POLL_SECONDS = 0.5


class EmbeddedWorker:
    def __init__(self, server: socket.socket) -> None:
        self._server, self._woken, self._stopping = server, threading.Event(), False
        settings = read_settings()
        self._runner = Runner(
            Database(settings.database_url),
            settings.lease_seconds,
            stopping=lambda: self._stopping,
            on_change=lambda: self._tell(CHANGED),
        )

    def run(self) -> None:
        signal.signal(signal.SIGTERM, self._stop)
        threading.Thread(target=self._listen, daemon=True).start()
        with contextlib.closing(self._runner):
            while not self._stopping:
                self._woken.clear()
                if not self._work() and not self._stopping:
                    self._woken.wait(POLL_SECONDS)

    def _work(self) -> bool:
        if not self._runner.warm:
            self._tell(COLD)
            self._runner.warm_up()
            self._tell(WARM if self._runner.warm else COLD)
        try:
            return self._runner.run_next()
        except OperationalError as error:
            log.error("the database is not available: %s", error.orig)
            return False

    def _stop(self, *_: object) -> None:
        self._stopping = True

    def _listen(self) -> None:
        with contextlib.suppress(OSError):
            while self._server.recv(4096):
                self._woken.set()
        self._stop()
        self._woken.set()

    def _tell(self, news: bytes) -> None:
        with contextlib.suppress(OSError):
            self._server.send(news, socket.MSG_DONTWAIT)


if __name__ == "__main__":
    try:
        EmbeddedWorker(join_parent()).run()
    except WarmUpError as failure:
        log.error("%s", failure)
        sys.exit(1)
