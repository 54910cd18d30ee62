"""The runner's handle on a solver process. No call blocks on the process, however stuck it is."""

import contextlib
import threading
from concurrent.futures import ThreadPoolExecutor
from queue import Empty, SimpleQueue

from app.processes import for_messages, how_it_ended, spawn
from workers.messages import Died, Report, Solve, Stop


class SolverProcess:
    def __init__(self, module: str = "workers.solver_main") -> None:
        self._process, link = spawn(module)
        self._connection = for_messages(link)
        self._reports: SimpleQueue[Report] = SimpleQueue()
        self._sender = ThreadPoolExecutor(1)
        self._receiver = threading.Thread(target=self._receive, daemon=True)
        self._receiver.start()

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def send(self, message: Solve | Stop) -> None:
        """A failure to send shows as a `Died` report."""
        self._sender.submit(self._connection.send, message)

    def next_report(self, timeout: float) -> Report | None:
        try:
            return self._reports.get(timeout=timeout)
        except Empty:
            return None

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()
        self._sender.shutdown()
        self._receiver.join()
        self._connection.close()

    def _receive(self) -> None:
        with contextlib.suppress(EOFError, OSError):
            while True:
                self._reports.put(self._connection.recv())
        self._reports.put(Died(f"the solver process ended with {how_it_ended(self._process.wait())}"))
