"""A command stops on one signal, whenever that arrives."""

import socket
import subprocess
import sys

from tests.support.server import environment

# To the main thread this is a signal that came just before its wait: noted, but waking nobody.
SIGNAL_BESIDE_THE_WAIT = """
import signal, sys, threading, time
from app.cli.main import main

def signal_this_thread():
    while threading.active_count() < 3:
        time.sleep(0.05)
    time.sleep(0.5)
    signal.raise_signal(signal.SIGTERM)

threading.Thread(target=signal_this_thread, daemon=True).start()
sys.exit(main())
"""

SIGNAL_IN_A_FINALIZER = """
import signal, time
from app.cli.signals import LONGEST_WAIT, terminating_like_ctrl_c

class Garbage:
    def __del__(self):
        signal.raise_signal(signal.SIGTERM)

with terminating_like_ctrl_c():
    try:
        Garbage()
        while True:
            time.sleep(LONGEST_WAIT)
    except KeyboardInterrupt:
        signal.raise_signal(signal.SIGTERM)
        print("tidied")
"""


def python(script, *arguments, **settings):
    command = [sys.executable, "-c", script, *arguments]
    return subprocess.run(command, env=environment(**settings), capture_output=True, text=True, timeout=60)


def test_a_signal_that_wakes_nobody_stops_a_worker(tmp_path, redis):
    urls = {"database_url": f"sqlite:///{tmp_path / 'quayplan.db'}", "broker_url": redis.url}
    assert python(SIGNAL_BESIDE_THE_WAIT, "worker", "--workers", "1", **urls).returncode == 0


def test_a_signal_that_wakes_nobody_stops_a_batch(quayplan, ship):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        url = f"http://127.0.0.1:{silent.getsockname()[1]}"
        ended = python(SIGNAL_BESIDE_THE_WAIT, "submit", "ship.json", "--url", url, "--output", "out")
    assert ended.returncode == 130, ended.stderr


def test_a_signal_in_a_finalizer_is_not_lost_and_a_repeat_does_not_cut_the_tidying():
    ended = python(SIGNAL_IN_A_FINALIZER)
    assert (ended.returncode, ended.stdout, ended.stderr) == (0, "tidied\n", "")
