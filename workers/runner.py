"""Claim, solve, record. Whatever feeds the runner only tells it when to look for work."""

import logging
import time
from collections.abc import Callable

from app.runtime.processes import ChildProcess, Ended
from app.store.database import Database
from app.store.leases import claim_job
from workers.attempt import TICK, Attempt
from workers.messages import Warm

log = logging.getLogger("quayplan.runner")


class WarmUpError(RuntimeError):
    pass


class Runner:
    def __init__(
        self,
        database: Database,
        lease_seconds: float,
        *,
        stopping: Callable[[], bool],
        on_change: Callable[[], None],
        solver_module: str = "workers.solver_main",
    ) -> None:
        self._database, self._lease_seconds = database, lease_seconds
        self._stopping, self._on_change, self._solver_module = stopping, on_change, solver_module
        self._solver: ChildProcess | None = None

    @property
    def warm(self) -> bool:
        # Read once, as the heartbeat asks from another thread.
        solver = self._solver
        return solver is not None and solver.alive

    def warm_up(self) -> None:
        """Replace the solver process, and wait until it has its kernels or the worker is stopping."""
        self.close()
        solver = ChildProcess(self._solver_module)
        while not isinstance(report := solver.receive(TICK), Warm):
            if isinstance(report, Ended):
                raise WarmUpError(f"the solver process ended with {report.how} while warming up")
            if self._stopping():
                solver.kill()
                return
        self._solver = solver

    def run_next(self) -> bool:
        """Run the next queued job, if there is one. Warming comes first, so it never eats a time limit."""
        if not self.warm:
            self.warm_up()
        if self._solver is None or self._stopping():
            return False
        claim = claim_job(self._database, self._lease_seconds)
        if claim is None:
            return False
        attempt = Attempt(self._database, claim, self._solver, time.monotonic(), self._lease_seconds)
        log.info("job %s: attempt %d started", *claim.lease)
        self._on_change()
        try:
            job = attempt.run(self._stopping, self._on_change)
        except BaseException:
            # The lease will lapse, and the solver must not report this job's plans to the next.
            self.close()
            raise
        self._on_change()
        if job is None:
            log.warning(
                "job %s: attempt %d dropped, as the job was deleted or its lease lapsed", *claim.lease
            )
        elif job.error:
            log.error("job %s: failed: %s", job.id, job.error)
        else:
            log.info("job %s: %s", job.id, job.status)
        return True

    def close(self) -> None:
        if self._solver:
            self._solver.kill()
        self._solver = None
