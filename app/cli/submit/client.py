"""Requests to the service, retried while it is down or full."""

import argparse
import os
import random
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import Any

import httpx2

from app.documents.faults import Fault, InputError

KEY_SETTING = "QUAYPLAN_API_KEY"
# Well inside the 60 s after which proxies commonly drop a silent connection.
WAIT = 25
LONGEST_PAUSE = 5.0
# With more requests than this failing on a service that answers, the fault is not with the files.
MOST_GIVEN_UP = 3


class UnreachableError(Exception):
    """The service stayed down or full. The run ends."""


class RefusedError(Exception):
    """The service will not do this for one file. The others go on."""

    def __init__(self, cause: str, status: int | None = None, faults: Any = None) -> None:
        super().__init__(cause)
        self.status, self.faults = status, faults or []


def service_url(text: str) -> str:
    with suppress(httpx2.InvalidURL, ValueError):
        url = httpx2.URL(text)
        plain = not (url.userinfo or url.query or url.fragment)
        if url.scheme in ("http", "https") and url.host and plain and 0 < (url.port or 80) < 65536:
            return text.rstrip("/")
    # Not quoted, in case it holds a password.
    raise argparse.ArgumentTypeError("must be like http://HOST:PORT, with no password or query")


def api_key() -> str:
    key = os.environ.get(KEY_SETTING, "").strip()
    if not (key.isascii() and key.isprintable()):
        raise InputError([Fault(KEY_SETTING, "holds characters that no key has")])
    return key


class Client:
    """Threads may share it. Every request that it sends is safe to repeat."""

    def __init__(self, url: str, key: str, patience: float) -> None:
        self._url, self._patience = url, patience
        self._http = httpx2.Client(
            base_url=url,
            headers={"Authorization": f"Bearer {key}"} if key else {},
            timeout=httpx2.Timeout(WAIT + 60, connect=10),
            limits=httpx2.Limits(max_connections=None),
            # A proxy from the environment cannot reach this machine's loopback.
            trust_env=httpx2.URL(url).host not in ("localhost", "127.0.0.1", "::1"),
        )
        self.stopped = threading.Event()
        self.on_retry: Callable[[str], None] = lambda _: None
        self._awaited: list[str] = []
        self._given_up: list[str] = []

    def close(self) -> None:
        self.stopped.set()
        self._http.close()

    def finished(self, job: dict[str, Any]) -> dict[str, Any]:
        with self._awaiting(job["id"]):
            while job["status"] in ("queued", "running"):
                asked = time.monotonic()
                job = self.request("GET", f"/v1/jobs/{job['id']}", params={"wait": WAIT})
                # A service that is stopping answers at once.
                if job["status"] in ("queued", "running"):
                    self.stopped.wait(asked + 1 - time.monotonic())
        return job

    def request(self, method: str, path: str, **details: Any) -> dict[str, Any]:
        since, pause = None, 0.2
        while not self.stopped.is_set():
            status, asked_for = None, 0.0
            try:
                reply = self._http.request(method, path, **details)
            except httpx2.RequestError as error:
                cause = f"no answer ({str(error).rstrip('.') or type(error).__name__})"
            else:
                status, asked_for = reply.status_code, _retry_after(reply)
                if status not in (408, 429) and status < 500:
                    return self._read(reply, method)
                cause = f"{status} {_document(reply).get('detail') or reply.reason_phrase}"
            # Our own jobs will make room in the queue, however long they take.
            if status == 429 and self._awaited:
                since, left = None, max(self._patience, LONGEST_PAUSE)
            else:
                since = since or time.monotonic()
                if (left := since + self._patience - time.monotonic()) <= 0:
                    raise self._giving_up(cause, status)
            self.on_retry(f"{self._url}: {cause}; retrying")
            self.stopped.wait(min(left, max(asked_for, pause * random.uniform(0.5, 1))))
            pause = min(2 * pause, LONGEST_PAUSE)
        raise UnreachableError("stopped")

    def _giving_up(self, cause: str, status: int | None) -> Exception:
        cause = f"{cause}; gave up after {self._patience:g} s (--patience)"
        self._given_up.append(cause)
        if status != 429 and len(self._given_up) <= MOST_GIVEN_UP:
            with suppress(httpx2.RequestError):
                if self._http.get("/v1/jobs", params={"limit": 1}, timeout=10).is_success:
                    return RefusedError(cause)
        return UnreachableError(f"{self._url}: {cause}")

    def _read(self, reply: httpx2.Response, method: str) -> dict[str, Any]:
        status, document = reply.status_code, _document(reply)
        if reply.is_success and ("plan" in document or {"id", "status"} <= document.keys()):
            return document
        detail = str(document.get("detail") or reply.reason_phrase)
        if status == 401:
            raise InputError([Fault(KEY_SETTING, f"is missing, or not a valid key of {self._url}")])
        if status == 403:
            raise InputError([Fault("--url", f"{self._url} refuses access: {detail}")])
        if reply.is_redirect:
            raise InputError([Fault("--url", f"{self._url} redirects to {reply.headers.get('Location')}")])
        if status in (400, 409, 413, 422) or (status == 404 and method == "GET"):
            raise RefusedError(detail, status, document.get("faults"))
        raise InputError([Fault("--url", f"{self._url} does not answer like quayplan ({status} {detail})")])

    @contextmanager
    def _awaiting(self, job_id: str) -> Iterator[None]:
        self._awaited.append(job_id)
        try:
            yield
        finally:
            self._awaited.remove(job_id)


def _document(reply: httpx2.Response) -> dict[str, Any]:
    with suppress(ValueError):
        if isinstance(document := reply.json(), dict):
            return document
    return {}


def _retry_after(reply: httpx2.Response) -> float:
    text = reply.headers.get("Retry-After", "")
    with suppress(ValueError, TypeError):
        if text.isdecimal():
            return float(text)
        return float((parsedate_to_datetime(text) - datetime.now(UTC)).total_seconds())
    return 0.0
