"""Worker processes, as `serve` or `worker` sees them: started, woken, and restarted when they die.

The bytes on a worker's socket are only hints that save a poll. SQL is the truth.
"""

import contextlib
import logging
import socket
import subprocess
import threading
from collections.abc import Callable

from app.processes import how_it_ended, spawn

log = logging.getLogger("quayplan.pool")

WAKE, CHANGED, WARM, COLD = b"!", b"*", b"+", b"-"
STOP_PATIENCE = 5.0
SHORTEST_PAUSE, LONGEST_PAUSE = 0.2, 30.0


class WorkerPool:
    def __init__(self, size: int, module: str = "workers.embedded") -> None:
        self._module = module
        self._on_change: Callable[[], None] = lambda: None
        self._workers: dict[socket.socket, subprocess.Popen[bytes]] = {}
        self._warm: set[socket.socket] = set()
        self._lock, self._stopping = threading.Lock(), threading.Event()
        self._keepers = [threading.Thread(target=self._keep_one, daemon=True) for _ in range(size)]
        for keeper in self._keepers:
            keeper.start()

    def ready(self) -> bool:
        return bool(self._warm)

    def subscribe(self, on_change: Callable[[], None]) -> None:
        self._on_change = on_change

    def wake(self) -> None:
        for link in list(self._workers):
            with contextlib.suppress(OSError):
                link.send(WAKE, socket.MSG_DONTWAIT)

    def close(self) -> None:
        """Have the workers hand their jobs back, and wait for them."""
        with self._lock:
            self._stopping.set()
            workers = dict(self._workers)
        for link in workers:
            with contextlib.suppress(OSError):
                link.shutdown(socket.SHUT_WR)
        for process in workers.values():
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(STOP_PATIENCE)
            process.kill()
        for keeper in self._keepers:
            keeper.join()

    def _keep_one(self) -> None:
        pause = SHORTEST_PAUSE
        while not self._stopping.is_set():
            try:
                was_warm = self._run_worker()
            except OSError as error:
                log.error("could not start a worker: %s", error)
                was_warm = False
            pause = SHORTEST_PAUSE if was_warm else min(2 * pause, LONGEST_PAUSE)
            self._stopping.wait(pause)

    def _run_worker(self) -> bool:
        """Run a worker to its end. Returns whether it ever got warm."""
        with self._lock:
            if self._stopping.is_set():
                return False
            process, link = spawn(self._module)
            self._workers[link] = process
        was_warm = False
        with link, contextlib.suppress(ConnectionError):
            while news := link.recv(1):
                if news == CHANGED:
                    self._on_change()
                elif news == WARM:
                    self._warm.add(link)
                    was_warm = True
                else:
                    self._warm.discard(link)
        self._warm.discard(link)
        code = process.wait()
        with self._lock:
            del self._workers[link]
        if not self._stopping.is_set():
            log.warning("worker %d ended with %s; starting another", process.pid, how_it_ended(code))
        return was_warm
