"""The runners of one Celery worker, each on a thread. They take its tasks, and poll when none comes."""

import logging
import threading
import time
from concurrent.futures import Future, wait
from queue import Empty, SimpleQueue

from app.store.database import Database
from app.store.leases import is_queued
from workers.attempt import TICK
from workers.heartbeat import Heartbeat
from workers.outage import Outage
from workers.runner import Runner
from workers.worker import POLL_SECONDS

log = logging.getLogger("quayplan.worker")

RESTART_SECONDS = 5.0


class Runners:
    def __init__(self, database: Database, count: int, lease_seconds: float) -> None:
        self._database, self._lease_seconds = database, lease_seconds
        self._stopping = False
        self._tasks: SimpleQueue[tuple[str, Future[bool]]] = SimpleQueue()
        self._runners = [
            Runner(database, lease_seconds, stopping=lambda: self._stopping, on_change=lambda: None)
            for _ in range(count)
        ]
        self._threads = [
            threading.Thread(target=self._keep, args=[each], daemon=True) for each in self._runners
        ]
        self._heartbeat: Heartbeat | None = None

    def start(self) -> None:
        self._heartbeat = Heartbeat(self._database, self._lease_seconds, self._ready)
        for thread in self._threads:
            thread.start()

    def see_through(self, job_id: str) -> bool:
        """Run the job, after any that are ahead of it. False if the worker is stopping."""
        outcome: Future[bool] = Future()
        self._tasks.put((job_id, outcome))
        while not wait([outcome], POLL_SECONDS).done:
            if self._stopping and not any(thread.is_alive() for thread in self._threads):
                return False
        return outcome.result()

    def stop(self) -> None:
        """Safe in a signal handler. Running jobs are handed back."""
        self._stopping = True

    def close(self) -> None:
        self.stop()
        for thread in filter(threading.Thread.is_alive, self._threads):
            thread.join()
        if self._heartbeat:
            self._heartbeat.close()

    def _ready(self) -> bool:
        return not self._stopping and any(runner.warm for runner in self._runners)

    def _keep(self, runner: Runner) -> None:
        outage, found_work = Outage(), False
        while not self._stopping:
            try:
                found_work = self._turn(runner, outage, 0 if found_work else POLL_SECONDS)
            except Exception:
                log.exception("a runner failed, and is started again")
                runner.close()
                time.sleep(RESTART_SECONDS)
        runner.close()

    def _turn(self, runner: Runner, outage: Outage, patience: float) -> bool:
        """Returns whether polling found a job, in which case more may have lost their tasks."""
        if not runner.warm:
            runner.warm_up()
        try:
            job_id, outcome = self._tasks.get(timeout=patience)
        except Empty:
            with outage.tolerated():
                return runner.run_next()
            return False
        try:
            while not self._stopping and self._is_still_queued(job_id, runner, outage):
                pass
        finally:
            outcome.set_result(not self._stopping)
        return False

    def _is_still_queued(self, job_id: str, runner: Runner, outage: Outage) -> bool:
        """If it is, run one job. The claim in SQL picks it, and so keeps the order of priorities."""
        with outage.tolerated():
            if not is_queued(self._database, job_id):
                return False
            if runner.run_next():
                return True
        time.sleep(POLL_SECONDS if outage.ongoing else TICK)
        return True
