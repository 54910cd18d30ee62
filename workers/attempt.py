"""One attempt at one job: keep the lease, save checkpoints, and end it on time."""

import math
import time
from collections.abc import Callable

from app.engine.results import Solution
from app.store import leases
from app.store.database import Database
from app.store.packing import unpack_text
from app.store.records import Checkpoint, Claim, Job
from workers.messages import Died, Failed, Improved, Solve, Solved, Stop
from workers.solver_process import SolverProcess

TICK = 0.1
# With a tick to notice and a write to record it, a cancel stays within its second.
STOP_PATIENCE = 0.6
# Kept back from the allowed overrun, for the kill and the last write.
KILL_MARGIN = 0.2
FIRST_PLAN_PATIENCE = 600.0
KILLED_NOTE = "The solver overran the time limit and was stopped. This is the last plan it reported."


class Attempt:
    def __init__(
        self, database: Database, claim: Claim, solver: SolverProcess, started: float, lease_seconds: float
    ) -> None:
        self._database, self._claim, self._lease = database, claim, claim.lease
        self._solver, self._started, self._lease_seconds = solver, started, lease_seconds
        self._renewed = started
        self._best: Checkpoint | None = None
        self._kill_at = started + claim.time_limit + FIRST_PLAN_PATIENCE
        self._stop_by = math.inf

    def run(self, stopping: Callable[[], bool], on_checkpoint: Callable[[], None]) -> Job | None:
        """Returns the job as this attempt left it, or None if the lease was lost."""
        self._solver.send(Solve(self._claim, self._started))
        while True:
            match self._solver.next_report(TICK):
                case Improved(best):
                    self._save(best)
                    on_checkpoint()
                case Solved(best, reusable):
                    if not reusable:
                        self._solver.kill()
                    return self._end(best)
                case Failed(error):
                    self._solver.kill()
                    return leases.fail_job(self._database, self._lease, error)
                case Died(cause):
                    return leases.lose_attempt(self._database, self._lease, cause)
                # Only when no report is waiting: a slow write here must not count against the solver.
                case None if time.monotonic() >= min(self._kill_at, self._stop_by):
                    self._solver.kill()
                    return self._end_killed()
            self._keep_lease()
            if not self._stopped and (
                stopping() or leases.lease_state(self._database, self._lease) != "held"
            ):
                self._solver.send(Stop())
                self._stop_by = time.monotonic() + STOP_PATIENCE

    @property
    def _stopped(self) -> bool:
        return self._stop_by < math.inf

    def _keep_lease(self) -> None:
        if time.monotonic() >= self._renewed + self._lease_seconds / 4:
            self._renewed = time.monotonic()
            leases.renew_lease(self._database, self._lease, self._lease_seconds)

    def _save(self, best: Checkpoint) -> None:
        if self._best is None:
            elapsed = time.monotonic() - self._started
            self._kill_at = self._started + longest_run(self._claim.time_limit, elapsed)
        self._best = best
        leases.save_checkpoint(self._database, self._lease, best)

    def _end(self, best: Checkpoint | None) -> Job | None:
        # Handing back ends a job whose cancel was asked for, and does nothing under a lost lease.
        end = leases.hand_back_job if self._stopped else leases.finish_job
        return end(self._database, self._lease, best)

    def _end_killed(self) -> Job | None:
        if self._stopped:
            return self._end(None)
        if self._best is None:
            cause = f"the solver had no plan {FIRST_PLAN_PATIENCE:g} s after the time limit"
            return leases.lose_attempt(self._database, self._lease, cause)
        solution = Solution.model_validate_json(unpack_text(self._best.solution))
        solution.notes.append(KILLED_NOTE)
        solution.runtime = round(time.monotonic() - self._started, 3)
        return self._end(Checkpoint.of(solution))


def longest_run(time_limit: float, first_plan_after: float) -> float:
    """Seconds until the kill. Only a late first plan buys more, so that its solution can say it was late."""
    if first_plan_after > time_limit:
        return 2 * first_plan_after + 1
    return time_limit + max(1.0, 0.1 * time_limit) - KILL_MARGIN
