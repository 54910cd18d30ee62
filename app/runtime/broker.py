"""Waking workers on other machines, through Celery on Redis.

A message names no job. It only saves a worker the wait for its next look at the database, so it may be
lost or doubled, and a dead Redis makes no server unready.
"""

import logging
import re
import ssl
import threading
import time
from typing import Any
from urllib.parse import urlsplit

from celery import Celery

from app.documents.faults import Fault, InputError

log = logging.getLogger("quayplan.broker")

QUEUE, WAKE_TASK = "quayplan", "quayplan.wake"
# A woken worker goes on until no job is queued, so a longer backlog would wake nobody new.
MOST_MESSAGES = 100
RETRY_SECONDS = 1.0


def check_broker_url(broker_url: str) -> None:
    """The message does not quote the URL, and Celery never sees one whose password it might log as a host."""
    try:
        url = urlsplit(broker_url)
        usable = url.hostname and url.port != 0 and re.fullmatch(r"rediss?://[^/?#;\s]+(/\d*)?", broker_url)
    except ValueError:
        usable = False
    if not usable:
        cause = "must be redis://[:PASSWORD@]HOST[:PORT][/NUMBER] or rediss://..., password percent-encoded"
        raise InputError([Fault("QUAYPLAN_BROKER_URL", cause)])


def celery_app(broker_url: str) -> Any:
    app = Celery("quayplan", broker=broker_url, set_as_current=False)
    app.conf.update(
        task_default_queue=QUEUE,
        task_ignore_result=True,
        task_publish_retry=False,
        # Celery exits if Redis dies while it holds an unacknowledged message and has spare prefetch.
        task_acks_late=False,
        worker_disable_prefetch=True,
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_transport_options={
            # An acknowledgement that fails with Redis would stop the consumer for good, silently.
            "ack_emulation": False,
            # Without these, a frozen Redis holds its callers for ever.
            "max_retries": 0,
            "socket_timeout": 2,
            "socket_connect_timeout": 2,
        },
    )
    if broker_url.startswith("rediss:"):
        # Celery's default is to accept any certificate.
        app.conf.broker_use_ssl = {"ssl_cert_reqs": ssl.CERT_REQUIRED}
    return app


class WakeSender:
    """Sends wake messages from a thread of its own, so that no caller waits for Redis."""

    def __init__(self, broker_url: str) -> None:
        self._app = celery_app(broker_url)
        self._owed, self._closed, self._change = 0, False, threading.Condition()
        self._failing = False
        threading.Thread(target=self._run, daemon=True).start()

    def wake(self) -> None:
        with self._change:
            self._owed = min(self._owed + 1, MOST_MESSAGES)
            self._change.notify()

    def close(self) -> None:
        with self._change:
            self._closed = True
            self._change.notify()

    def _run(self) -> None:
        while not self._closed:
            try:
                with self._app.connection_for_write() as connection:
                    self._publish_through(connection)
            # Celery, kombu and redis each raise their own, and none is a reason to stop trying.
            except Exception as error:
                if not self._failing:
                    log.warning("Redis is not available, so workers find jobs by polling: %s", error)
                self._failing = True
                time.sleep(RETRY_SECONDS)

    def _publish_through(self, connection: Any) -> None:
        channel = connection.default_channel
        if self._failing:
            log.info("Redis is available again")
        self._failing = False
        while self._next_owed():
            if channel.queue_declare(QUEUE).message_count < MOST_MESSAGES:
                self._app.send_task(WAKE_TASK, connection=connection)
            with self._change:
                self._owed -= 1

    def _next_owed(self) -> bool:
        with self._change:
            self._change.wait_for(lambda: self._owed or self._closed)
        return not self._closed
