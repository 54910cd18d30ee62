"""Child processes: starting one, talking to it, and seeing it end.

A socket joins each child to its parent, and its closing tells either that the other has died. This is no
job for a pool library, whose tasks give one answer: a solver and a worker report as they go.
"""

import contextlib
import pickle
import select
import signal
import socket
import subprocess
import sys
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from multiprocessing.connection import Connection
from queue import Empty, SimpleQueue
from typing import Any

from app.runtime.logs import start_logging
from app.runtime.settings import read_settings


@dataclass(frozen=True)
class Ended:
    """The last message from any child."""

    how: str


class ChildProcess:
    """The parent's side. Sending never waits for the child, however stuck that is."""

    def __init__(self, module: str, *arguments: str) -> None:
        self._socket, theirs = socket.socketpair()
        with theirs:
            self._process = subprocess.Popen(
                # -P, or a folder named `app` in the working directory would be imported instead of ours.
                [sys.executable, "-P", "-m", module, str(theirs.fileno()), *arguments],
                stdin=subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
                # Ctrl-C then reaches only the parent, which stops its children in order.
                start_new_session=True,
            )
        self.pid = self._process.pid
        self._connection = Connection(self._socket.dup().detach())
        self._inbox: SimpleQueue[Any] = SimpleQueue()
        self._outbox: SimpleQueue[bytes | None] = SimpleQueue()
        self._writer = threading.Thread(target=self._write, daemon=True)
        self._writer.start()
        threading.Thread(target=self._read, daemon=True).start()

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def send(self, message: object) -> None:
        """A failure to send shows as `Ended`."""
        self._outbox.put(pickle.dumps(message))

    def hint(self, message: object) -> None:
        """Send a message that may be lost, unless earlier ones still wait to be written."""
        if self._outbox.empty():
            self.send(message)

    def receive(self, timeout: float | None = None) -> Any:
        """The next message, or None if there is none in time."""
        try:
            return self._inbox.get(timeout=timeout)
        except Empty:
            return None

    def ask_to_end(self) -> None:
        """To the child, this looks like its parent's death."""
        with contextlib.suppress(OSError):
            self._socket.shutdown(socket.SHUT_WR)

    def kill(self, patience: float = 0.0) -> None:
        """End the child, once it has had `patience` seconds to end by itself."""
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(patience)
        self._process.kill()
        self._process.wait()

    def _write(self) -> None:
        with contextlib.suppress(OSError):
            while (message := self._outbox.get()) is not None:
                self._connection.send_bytes(message)
                # An upload must not stay in memory until the next message.
                del message

    def _read(self) -> None:
        with contextlib.suppress(EOFError, OSError):
            while True:
                self._inbox.put(self._connection.recv())
        code = self._process.wait()
        self._outbox.put(None)
        self._writer.join()
        self._connection.close()
        self._socket.close()
        self._inbox.put(Ended(f"signal {-code}" if code < 0 else f"exit code {code}"))


class ParentProcess:
    """The child's side. Make it first: it also sets up the child's log and signals."""

    def __init__(self) -> None:
        start_logging(read_settings().log_format)
        # A service manager signals every process at once, and a child must first hand its work back.
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        self._connection = Connection(int(sys.argv[1]))

    def messages(self) -> Iterator[Any]:
        """They end when the parent dies, or asks this process to end."""
        with contextlib.suppress(EOFError, OSError):
            while True:
                yield self._connection.recv()

    def send(self, message: object) -> None:
        """A dead parent shows in `messages`, not here."""
        with contextlib.suppress(OSError):
            self._connection.send(message)

    def hint(self, message: object) -> None:
        """Send a short message that may be lost, unless that would mean waiting for the parent."""
        if select.select([], [self._connection], [], 0)[1]:
            self.send(message)
