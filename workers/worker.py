"""An embedded worker's loop. It stops, handing its job back, on SIGTERM or when its parent is gone."""

import logging
import signal
import threading

from app.runtime.processes import ParentProcess
from app.runtime.worker_pool import CHANGED, COLD, WARM
from app.store.database import Database
from workers.outage import Outage
from workers.runner import Runner, WarmUpError

log = logging.getLogger("quayplan.worker")

# Finds the jobs whose announcement was lost, or never made.
POLL_SECONDS = 0.5


class Worker:
    def __init__(self, parent: ParentProcess, database: Database, lease_seconds: float) -> None:
        self._parent, self._stopping = parent, False
        self._woken, self._outage = threading.Event(), Outage()
        self._runner = Runner(
            database, lease_seconds, stopping=lambda: self._stopping, on_change=lambda: parent.hint(CHANGED)
        )

    def run(self) -> int:
        """Returns the exit code."""
        signal.signal(signal.SIGTERM, self._stop)
        threading.Thread(target=self._listen, daemon=True).start()
        try:
            while not self._stopping:
                self._woken.clear()
                if not self._work() and not self._stopping:
                    self._woken.wait(POLL_SECONDS)
        except WarmUpError as failure:
            log.error("%s", failure)
            return 1
        finally:
            self._runner.close()
        return 0

    def _work(self) -> bool:
        if not self._runner.warm:
            self._parent.hint(COLD)
            self._runner.warm_up()
            self._parent.hint(WARM if self._runner.warm else COLD)
        with self._outage.tolerated():
            return self._runner.run_next()
        return False

    def _stop(self, *_: object) -> None:
        self._stopping = True

    def _listen(self) -> None:
        for _ in self._parent.messages():
            self._woken.set()
        self._stop()
        self._woken.set()
