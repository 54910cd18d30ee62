"""Sends webhooks, signed as the Standard Webhooks specification says, at least once each."""

import asyncio
import json
import logging
import os
import random
import ssl
from contextlib import suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime

import httpx2
from sqlalchemy.exc import SQLAlchemyError
from standardwebhooks import Webhook

from app import __version__
from app.documents.faults import InputError
from app.runtime.settings import Settings
from app.service.webhooks.guard import check_webhook, signing_key
from app.store.database import Database
from app.store.deliveries import Delivery, claim_deliveries, record_delivery

log = logging.getLogger("quayplan.webhooks")

POLL_SECONDS = 0.25
PATIENCE = 15
AT_ONCE = 16
RETRY_DELAYS = (2, 10, 60, 300, 1800, 7200, 18_000, 36_000, 36_000)
_GONE = 410


async def keep_delivering(database: Database, settings: Settings) -> None:
    key = signing_key(settings)
    if key is None:
        return
    sending: set[asyncio.Task[None]] = set()
    # A redirect or a proxy from the environment would lead past the operator's list.
    client = httpx2.AsyncClient(
        follow_redirects=False, trust_env=False, timeout=PATIENCE, verify=_authorities()
    )
    async with client, asyncio.TaskGroup() as group:
        while True:
            for delivery in await _due(database, AT_ONCE - len(sending)):
                task = group.create_task(_deliver(client, Webhook(key), database, settings, delivery))
                sending.add(task)
                task.add_done_callback(sending.discard)
            await asyncio.sleep(POLL_SECONDS)


def _authorities() -> ssl.SSLContext | bool:
    """OpenSSL's own context reads these two variables, which the client ignores along with the proxies."""
    named = os.environ.get("SSL_CERT_FILE") or os.environ.get("SSL_CERT_DIR")
    return ssl.create_default_context() if named else True


async def _due(database: Database, most: int) -> list[Delivery]:
    try:
        return list(await asyncio.to_thread(claim_deliveries, database, most, 2 * PATIENCE))
    except SQLAlchemyError as error:
        log.error("could not read the webhooks that are due: %s", type(error).__name__)
        return []


async def _deliver(
    client: httpx2.AsyncClient, signer: Webhook, database: Database, settings: Settings, delivery: Delivery
) -> None:
    asked = 0.0
    try:
        # Again, because the list may have changed since the job was accepted.
        check_webhook(delivery.url, settings)
        status, asked = await _post(client, signer, delivery)
        outcome, again = f"answered {status}", not (200 <= status < 300 or status == _GONE)
    except InputError:
        outcome, again = "its host is no longer on the list", False
    except Exception as error:
        # Whatever one receiver causes must not stop the others' webhooks. The text may hold the URL's token.
        outcome, again = f"failed with {type(error).__name__}", True
    retrying = again and delivery.attempt <= len(RETRY_DELAYS)
    retry_in = max(asked, RETRY_DELAYS[delivery.attempt - 1] * random.uniform(0.8, 1.2)) if retrying else None
    sequel = f"; again in {retry_in:.0f} s" if retry_in else "; giving up" if again else ""
    log.log(
        logging.WARNING if again else logging.INFO,
        "job %s: webhook attempt %d: %s%s",
        *(delivery.job.id, delivery.attempt, outcome, sequel),
        extra={"job_id": delivery.job.id},
    )
    try:
        await asyncio.to_thread(record_delivery, database, delivery, outcome, retry_in)
    except SQLAlchemyError:
        log.error("job %s: could not record its webhook, which will be sent again", delivery.job.id)


async def _post(client: httpx2.AsyncClient, signer: Webhook, delivery: Delivery) -> tuple[int, float]:
    """The status, and the seconds that the receiver asks us to wait."""
    job, now = delivery.job.model_dump(mode="json"), datetime.now(UTC)
    body = json.dumps({"type": f"job.{job['status']}", "timestamp": job["finished_at"], "data": job})
    message_id = f"msg_{delivery.job.id}"
    headers = {
        "content-type": "application/json",
        "user-agent": f"quayplan/{__version__}",
        "webhook-id": message_id,
        "webhook-timestamp": str(int(now.timestamp())),
        "webhook-signature": signer.sign(message_id, now, body),
    }
    # The reply's body is never read, so a receiver cannot fill our memory or hold us with a slow one.
    async with (
        asyncio.timeout(PATIENCE),
        client.stream("POST", delivery.url, content=body, headers=headers) as reply,
    ):
        return reply.status_code, min(_seconds_in(reply.headers.get("retry-after", "")), max(RETRY_DELAYS))


def _seconds_in(retry_after: str) -> float:
    with suppress(ValueError, TypeError, OverflowError):
        if retry_after.isdecimal():
            return float(retry_after)
        return (parsedate_to_datetime(retry_after) - datetime.now(UTC)).total_seconds()
    return 0
