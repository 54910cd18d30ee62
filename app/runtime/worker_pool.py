"""Worker processes, as `serve` or `worker` sees them: started, woken, and restarted when they die.

The messages to and from a worker are only hints that save a poll. SQL is the truth.
"""

import logging
import threading
from collections.abc import Callable

from app.runtime.processes import ChildProcess, Ended

log = logging.getLogger("quayplan.pool")

WAKE, CHANGED, WARM, COLD = "wake", "changed", "warm", "cold"
DEFAULT_WORKERS = 2
STOP_PATIENCE = 5.0
SHORTEST_PAUSE, LONGEST_PAUSE = 0.2, 30.0


class WorkerPool:
    def __init__(self, size: int, module: str = "workers.embedded", *arguments: str) -> None:
        self._command = module, *arguments
        self._on_change: Callable[[], None] = lambda: None
        self._workers: set[ChildProcess] = set()
        self._warm: set[ChildProcess] = set()
        self._lock, self._stopping = threading.Lock(), threading.Event()
        self._keepers = [threading.Thread(target=self._keep_one, daemon=True) for _ in range(size)]
        for keeper in self._keepers:
            keeper.start()

    def ready(self) -> bool:
        return bool(self._warm)

    def subscribe(self, on_change: Callable[[], None]) -> None:
        self._on_change = on_change

    def wake(self, job_id: str) -> None:
        for worker in list(self._workers):
            worker.hint(WAKE)

    def close(self) -> None:
        """Have the workers hand their jobs back, and wait for them."""
        with self._lock:
            self._stopping.set()
            workers = list(self._workers)
        for worker in workers:
            worker.ask_to_end()
        for worker in workers:
            worker.kill(STOP_PATIENCE)
        for keeper in self._keepers:
            keeper.join()

    def _keep_one(self) -> None:
        pause = SHORTEST_PAUSE
        while not self._stopping.is_set():
            try:
                was_warm = self._run_worker()
            # A machine that is out of threads raises RuntimeError.
            except (OSError, RuntimeError) as error:
                log.error("could not start a worker: %s", error)
                was_warm = False
            pause = SHORTEST_PAUSE if was_warm else min(2 * pause, LONGEST_PAUSE)
            self._stopping.wait(pause)

    def _run_worker(self) -> bool:
        """Run a worker to its end. Returns whether it ever got warm."""
        with self._lock:
            if self._stopping.is_set():
                return False
            worker = ChildProcess(*self._command)
            self._workers.add(worker)
        was_warm = False
        while not isinstance(news := worker.receive(), Ended):
            if news == CHANGED:
                self._on_change()
            elif news == WARM:
                self._warm.add(worker)
                was_warm = True
            else:
                self._warm.discard(worker)
        self._warm.discard(worker)
        with self._lock:
            self._workers.remove(worker)
        if not self._stopping.is_set():
            log.warning("worker %d ended with %s; starting another", worker.pid, news.how)
        return was_warm
