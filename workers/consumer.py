"""The Celery side of a worker. On a thread of its own, it can hold up no job and no stop."""

import logging
import threading
import time

from app.runtime.broker import RETRY_SECONDS, WAKE_TASK, WakeSender, celery_app
from workers.worker import Worker

log = logging.getLogger("quayplan.worker")


def start_consuming(broker_url: str, worker: Worker) -> None:
    sender = WakeSender(broker_url)

    def wake() -> None:
        if not worker.idle:
            # It found a job by polling, or is still warming up. Another worker may be free.
            sender.wake()
        # While this blocks, Celery leaves the next messages to other workers.
        worker.drain()

    def consume() -> None:
        app = celery_app(broker_url)
        # Celery looks a task up in the thread's current app, whichever app received it.
        app.set_current()
        app.task(wake, name=WAKE_TASK, shared=False)
        while True:
            try:
                # Unlike `app.Worker`, this leaves signals and logging alone.
                app.WorkController(
                    pool_cls="solo",
                    concurrency=1,
                    without_gossip=True,
                    without_heartbeat=True,
                    without_mingle=True,
                ).start()
            except (Exception, SystemExit):
                log.exception("the Celery consumer failed; starting another")
            time.sleep(RETRY_SECONDS)

    threading.Thread(target=consume, daemon=True).start()
