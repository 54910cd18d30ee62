"""Processes that do the API's heavy work, which in a thread would hold the GIL against every request."""

import asyncio
from collections.abc import Callable
from typing import Any, Concatenate, ParamSpec, TypeVar, cast

from starlette.concurrency import run_in_threadpool

from app.processes import for_messages, how_it_ended, spawn
from app.store.database import Database

P = ParamSpec("P")
R = TypeVar("R")


class HelperDiedError(RuntimeError):
    pass


class _Helper:
    def __init__(self) -> None:
        self.process, link = spawn("app.api.helper_main")
        self._connection = for_messages(link)

    def call(self, operation: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        try:
            self._connection.send((operation, arguments))
            return self._connection.recv()
        except (EOFError, OSError):
            ending = how_it_ended(self.process.wait())
            raise HelperDiedError(f"the process working on this request ended with {ending}") from None

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()


class Helpers:
    """Processes are started as requests overlap, and then kept."""

    def __init__(self, most: int) -> None:
        self._turns = asyncio.Semaphore(most)
        self._idle: list[_Helper] = []
        self._busy: set[_Helper] = set()

    def prepare(self) -> None:
        """Start the first process ahead of need."""
        if not self._idle and not self._busy:
            self._idle.append(_Helper())

    async def run(
        self, operation: Callable[Concatenate[Database, P], R], *args: P.args, **kwargs: P.kwargs
    ) -> R:
        assert not kwargs
        async with self._turns:
            self._idle = [helper for helper in self._idle if helper.process.poll() is None]
            helper = self._idle.pop() if self._idle else _Helper()
            self._busy.add(helper)
            try:
                outcome = await run_in_threadpool(helper.call, operation, args)
            except BaseException:
                # Its answer, should one still come, must not go to the next request.
                helper.kill()
                raise
            finally:
                self._busy.discard(helper)
            self._idle.append(helper)
        if isinstance(outcome, Exception):
            raise outcome
        return cast(R, outcome)

    def close(self) -> None:
        for helper in (*self._idle, *self._busy):
            helper.kill()
