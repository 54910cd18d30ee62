"""The solver process. It warms up, then solves what its runner sends. It never touches the database."""

import ctypes
import gc
import logging
import os
import signal
import sys
import threading
from collections.abc import Callable
from queue import SimpleQueue

from app.documents.options import SolveOptions
from app.engine.solve import search_left_running, solve
from app.problems import PROBLEMS, read_instance
from app.runtime.processes import ParentProcess
from app.store.packing import unpack
from app.store.records import Checkpoint
from app.toolkit.warm import warm_up
from workers.messages import Failed, Improved, Report, Solve, Solved, Warm

log = logging.getLogger("quayplan.solver")

PR_SET_PDEATHSIG = 1


def main() -> None:
    runner = ParentProcess()
    if sys.platform == "linux":
        # The listener below cannot notice a dead runner while native code holds the GIL.
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGKILL)
    orders: SimpleQueue[tuple[Solve, threading.Event]] = SimpleQueue()
    threading.Thread(target=_listen, args=(runner, orders), daemon=True).start()
    warm_up(PROBLEMS.values(), log.info)
    # Otherwise each full collection walks all of numba, in the middle of a job.
    gc.freeze()
    runner.send(Warm())
    while True:
        runner.send(_outcome(*orders.get(), runner.send))


def _listen(runner: ParentProcess, orders: SimpleQueue[tuple[Solve, threading.Event]]) -> None:
    # Each solve has an event of its own, so that a late stop cannot end the next one.
    stop = threading.Event()
    for message in runner.messages():
        if isinstance(message, Solve):
            stop = threading.Event()
            orders.put((message, stop))
        else:
            stop.set()
    os._exit(0)


def _outcome(order: Solve, stop: threading.Event, report: Callable[[Report], None]) -> Solved | Failed:
    claim = order.claim
    try:
        problem, instance = read_instance(unpack(claim.instance), limited=False)
        solution = solve(
            problem,
            instance,
            SolveOptions.model_validate(unpack(claim.options)),
            start_from=problem.read_plan(unpack(claim.start_from)) if claim.start_from else None,
            replaces=problem.read_plan(unpack(claim.replaces)) if claim.replaces else None,
            cancel=stop,
            on_progress=lambda better: report(Improved(Checkpoint.of(better))),
            started=order.started,
        )
        return Solved(Checkpoint.of(solution), reusable=not search_left_running())
    except Exception as error:
        log.exception("job %s: the solver failed", claim.lease.job_id)
        return Failed(f"{type(error).__name__}: {error}")


if __name__ == "__main__":
    main()
