"""Child processes, each joined to its parent by a socket whose closing tells either that the other died."""

import signal
import socket
import subprocess
import sys
from multiprocessing.connection import Connection

from app.logs import start_logging
from app.settings import read_settings


def spawn(module: str) -> tuple[subprocess.Popen[bytes], socket.socket]:
    ours, theirs = socket.socketpair()
    with theirs:
        process = subprocess.Popen(
            # -P, or a folder named `app` in the working directory would be imported instead of ours.
            [sys.executable, "-P", "-m", module, str(theirs.fileno())],
            stdin=subprocess.DEVNULL,
            pass_fds=[theirs.fileno()],
            # Ctrl-C then reaches only the parent, which stops its children in order.
            start_new_session=True,
        )
    return process, ours


def join_parent() -> socket.socket:
    """The child's side of `spawn`."""
    start_logging(read_settings().log_format)
    # A service manager signals every process at once, and a child must last until its work is handed back.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    return socket.socket(fileno=int(sys.argv[1]))


def for_messages(link: socket.socket) -> Connection:
    return Connection(link.detach())


def how_it_ended(code: int) -> str:
    return f"signal {-code}" if code < 0 else f"exit code {code}"
