"""Stopping a long command in good order."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def terminating_like_ctrl_c() -> Iterator[None]:
    """SIGTERM or Ctrl-C raises KeyboardInterrupt once, so that a repeat cannot cut the tidying short."""
    stopping = False

    def stop(*_: object) -> None:
        nonlocal stopping
        if not stopping:
            stopping = True
            raise KeyboardInterrupt

    before = {number: signal.signal(number, stop) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
