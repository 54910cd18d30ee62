"""The Celery app that `celery -A workers` finds. Each job is a task that carries the job's id."""

import warnings
from contextlib import suppress
from typing import Any

from celery import bootsteps, signals
from celery.exceptions import SecurityWarning

from app.documents.faults import InputError
from app.runtime.broker import SOLVE_TASK, celery_app, required_broker_url, send_job
from app.runtime.logs import start_logging
from app.runtime.settings import read_settings
from app.store.database import Database
from app.store.migrate import migrate_once_reachable
from workers.runners import Runners

# Celery looks for the next task only when its loop wakes, and a thread that ends does not wake it.
LOOP_SECONDS = 0.02
POOLS = ("celery.concurrency.thread", "celery.concurrency.solo")

settings = read_settings()
app = celery_app(required_broker_url(settings))
app.set_default()
# Messages are JSON, so running as root is no more of a risk here than for the rest of the service.
warnings.filterwarnings("ignore", category=SecurityWarning)


class RunnersStep(bootsteps.StartStopStep):  # type: ignore[misc]
    """It starts before Celery connects, so jobs run even if Redis is down."""

    requires = ("celery.worker.components:Timer",)
    runners: Runners

    def create(self, worker: Any) -> None:
        if worker.pool_cls.__module__ not in POOLS:
            raise SystemExit("quayplan: --pool must be threads; each job gets a process of its own anyway")
        database = Database(settings.database_url)
        try:
            migrate_once_reachable(database)
        except InputError as error:
            raise SystemExit(f"quayplan: {error}") from None
        RunnersStep.runners = Runners(database, worker.concurrency, settings.lease_seconds)
        signals.worker_shutting_down.connect(lambda **_: self.runners.stop(), weak=False)

    def start(self, worker: Any) -> None:
        worker.timer.call_repeatedly(LOOP_SECONDS, lambda: None)
        self.runners.start()

    def close(self, worker: Any) -> None:
        self.runners.close()


def solve(job_id: str) -> None:
    if not RunnersStep.runners.see_through(job_id):
        # Celery, kombu and redis each raise their own. Without its task, the job is still found by polling.
        with suppress(Exception):
            send_job(app, job_id)


app.steps["worker"].add(RunnersStep)
app.task(solve, name=SOLVE_TASK, shared=False)
signals.setup_logging.connect(lambda **_: start_logging(settings.log_format), weak=False)
