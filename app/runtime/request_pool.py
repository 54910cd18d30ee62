"""Processes for requests with heavy work, which in a thread would hold the GIL against every other."""

import asyncio
from collections.abc import Callable
from typing import Any, Concatenate, ParamSpec, TypeVar, cast

from anyio import to_thread

from app.runtime.processes import ChildProcess, Ended

P = ParamSpec("P")
R = TypeVar("R")


class ProcessDiedError(RuntimeError):
    pass


class RequestPool:
    """Processes of `module` are started as requests overlap, and then kept."""

    def __init__(self, module: str, most: int) -> None:
        self._module = module
        self._turns = asyncio.Semaphore(most)
        self._idle: list[ChildProcess] = []
        self._busy: set[ChildProcess] = set()

    def prepare(self) -> None:
        """Start the first process ahead of need."""
        if not self._idle and not self._busy:
            self._idle.append(ChildProcess(self._module))

    async def run(self, operation: Callable[Concatenate[Any, P], R], *args: P.args, **kwargs: P.kwargs) -> R:
        """The process supplies the operation's first argument."""
        assert not kwargs
        async with self._turns:
            self._idle = [child for child in self._idle if child.alive]
            child = self._idle.pop() if self._idle else ChildProcess(self._module)
            self._busy.add(child)
            try:
                outcome = await to_thread.run_sync(_call, child, operation, args)
            except BaseException:
                # Its answer, should one still come, must not go to the next request.
                child.kill()
                raise
            finally:
                self._busy.discard(child)
            self._idle.append(child)
        if isinstance(outcome, Exception):
            raise outcome
        return cast(R, outcome)

    def close(self) -> None:
        for child in (*self._idle, *self._busy):
            child.kill()


def _call(child: ChildProcess, operation: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    child.send((operation, arguments))
    outcome = child.receive()
    if isinstance(outcome, Ended):
        raise ProcessDiedError(f"the process working on this request ended with {outcome.how}")
    return outcome
