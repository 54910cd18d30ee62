"""Waiting for jobs. However many clients wait, they share one query and hold no thread."""

import asyncio
import contextlib
import logging
from collections.abc import Callable

from anyio import to_thread
from sqlalchemy.exc import SQLAlchemyError

from app.store.database import Database
from app.store.errors import NotFoundError
from app.store.jobs import get_jobs
from app.store.records import Job

log = logging.getLogger("quayplan.watcher")

# Sees the changes that nobody announced, such as those made by another server's workers.
POLL_SECONDS = 0.25
# Under a burst of changes, one query answers for many.
REST_SECONDS = 0.003


class Watcher:
    def __init__(self, database: Database) -> None:
        self.closed = False
        self._database, self._loop = database, asyncio.get_running_loop()
        self._poked = asyncio.Event()
        self._waiting: dict[asyncio.Future[Job | None], Job] = {}

    def poke(self) -> None:
        """Say that some job has changed. Any thread may call it."""
        with contextlib.suppress(RuntimeError):  # The loop has closed.
            self._loop.call_soon_threadsafe(self._poked.set)

    async def finished(self, job: Job, seconds: float) -> Job:
        """The job once it has finished, or as it stands after `seconds`."""
        return await self._until(job, seconds, lambda latest: latest.finished)

    async def changed(self, job: Job, seconds: float) -> Job:
        return await self._until(job, seconds, lambda latest: latest.last_event > job.last_event)

    async def _until(self, job: Job, seconds: float, enough: Callable[[Job], bool]) -> Job:
        deadline = self._loop.time() + seconds
        while not enough(job) and not self.closed and (left := deadline - self._loop.time()) > 0:
            change: asyncio.Future[Job | None] = self._loop.create_future()
            self._waiting[change] = job
            # The job may have changed between its reading and now.
            self._poked.set()
            try:
                await asyncio.wait([change], timeout=left)
            finally:
                del self._waiting[change]
            if (latest := change.result() if change.done() else job) is None:
                raise NotFoundError(f"the job {job.id} has been deleted")
            job = latest
        return job

    async def run(self) -> None:
        while True:
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(POLL_SECONDS):
                    await self._poked.wait()
            self._poked.clear()
            if self._waiting:
                await self._tell_changes()
                await asyncio.sleep(REST_SECONDS)

    async def _tell_changes(self) -> None:
        waiting = dict(self._waiting)
        try:
            jobs = await to_thread.run_sync(get_jobs, self._database, list({j.id for j in waiting.values()}))
        except SQLAlchemyError as error:
            log.error("could not read the jobs being waited for: %s", error)
            return
        for change, seen in waiting.items():
            latest = jobs.get(seen.id)
            if not change.done() and (latest is None or latest.last_event > seen.last_event):
                change.set_result(latest)

    def close(self) -> None:
        """End every wait now, so that none holds up a stop."""
        self.closed = True
        for change, seen in self._waiting.items():
            if not change.done():
                change.set_result(seen)
