"""Stopping a long command in good order."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

# The main thread never blocks for longer: a signal that arrives just before a wait does not end that wait.
LONGEST_WAIT = 0.2
REPEAT_SECONDS = 0.05


@contextmanager
def terminating_like_ctrl_c() -> Iterator[None]:
    """SIGTERM or Ctrl-C raises KeyboardInterrupt once, so that a repeat cannot cut the tidying short."""
    stopping = False
    report = sys.unraisablehook

    def stop(*_: object) -> None:
        nonlocal stopping
        if not stopping:
            stopping = True
            raise KeyboardInterrupt

    def repeat_if_dropped(dropped: "sys.UnraisableHookArgs") -> None:
        """Python drops an exception that is raised while a finalizer runs."""
        nonlocal stopping
        if dropped.exc_type is not KeyboardInterrupt:
            report(dropped)
            return
        threading.Timer(REPEAT_SECONDS, os.kill, [os.getpid(), signal.SIGINT]).start()
        stopping = False

    before = {number: signal.signal(number, stop) for number in (signal.SIGINT, signal.SIGTERM)}
    sys.unraisablehook = repeat_if_dropped
    try:
        yield
    finally:
        sys.unraisablehook = report
        for number, handler in before.items():
            signal.signal(number, handler)
