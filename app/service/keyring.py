"""The keys in force, read again at most once a second however many requests ask."""

import asyncio
import time

from app.store.database import Database
from app.store.keys import Owners, read_owners

FRESH_SECONDS = 1.0


class Keyring:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._reading: asyncio.Task[Owners] | None = None
        self._began = 0.0

    async def owners(self, fresh_seconds: float = FRESH_SECONDS) -> Owners:
        """Raises if the database cannot be read: old knowledge might admit a revoked key."""
        reading, stale = self._reading, time.monotonic() - self._began > fresh_seconds
        if reading is None or (reading.done() and (stale or reading.exception())):
            self._began = time.monotonic()
            reading = self._reading = asyncio.create_task(asyncio.to_thread(read_owners, self._database))
        return await asyncio.shield(reading)
