"""One measured run, in a process that can be killed if a peer overruns."""

import json
import multiprocessing
import re
import time
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from app.documents.options import SolveOptions
from app.documents.results import Solution
from app.engine.assessment import check_plan
from app.engine.search import NOT_BUILT
from app.engine.solve import search_left_running, solve
from app.problems import read_instance
from benchmarks.tables import warmed

GENERAL = "general"
_PATIENCE = 8


class Request(NamedTuple):
    path: str
    solver: str
    seed: int
    threads: int
    time_limit: float


class Run(NamedTuple):
    objective: float | None
    """The checker's. None if there was no plan in time."""
    seconds: float = 0
    lower_bound: float | None = None
    first_plan: float = 0
    """Seconds until the first checked plan."""
    without_traffic: float | None = None
    megabytes: int = 0
    """The process's peak so far; 0 where there is no /proc."""
    kept_first_plan: bool = False
    """Whether a search ended with the plan of the quick rule that it began with."""
    ran: bool = True
    """False if the model was too large to be built."""


class TooLargeError(Exception):
    """A general solver's model is not built."""


class Bench:
    def __init__(self) -> None:
        self._pool = multiprocessing.get_context("spawn").Pool(1)

    def run(self, request: Request, *, fresh: bool = False) -> Run:
        if fresh:
            self._restart()
        self._pool.apply(_prepare, [request])
        patience = _PATIENCE if request.solver == GENERAL else 600
        try:
            run, spoilt = self._pool.apply_async(_measure, [request]).get(request.time_limit + patience)
        except multiprocessing.TimeoutError:
            run, spoilt = Run(None), True
        if spoilt:
            self._restart()
        return run

    def close(self) -> None:
        self._pool.terminate()

    def _restart(self) -> None:
        self.close()
        self._pool = multiprocessing.get_context("spawn").Pool(1)


def _peak_megabytes() -> int:
    # getrusage would also count the parent's peak, which a child inherits.
    status = Path("/proc/self/status")
    found = re.search(r"VmHWM:\s*(\d+)", status.read_text()) if status.exists() else None
    return int(found[1]) // 1024 if found else 0


def _prepare(request: Request) -> None:
    problem, _ = read_instance(json.loads(Path(request.path).read_bytes()))
    warmed(problem)
    if request.solver == GENERAL:
        import_module(f"benchmarks.compare.peers.{problem.kind}")


def _keep_first(reports: list[Solution], found: Solution) -> None:
    """Without its plan, which would swell the peak memory."""
    if not reports:
        reports.append(found.model_copy(update={"plan": {}}))


def _measure(request: Request) -> tuple[Run, bool]:
    problem, instance = read_instance(json.loads(Path(request.path).read_bytes()))
    options = SolveOptions(**{name: value for name, value in request._asdict().items() if name != "path"})
    started, reports = time.monotonic(), list[Solution]()
    if request.solver != GENERAL:
        solution = solve(problem, instance, options, on_progress=lambda found: _keep_first(reports, found))
        searches = problem.solvers[request.solver].improve is not None
        run = Run(
            solution.objective,
            solution.runtime,
            solution.lower_bound,
            first_plan=reports[0].runtime,
            megabytes=_peak_megabytes(),
            kept_first_plan=searches and solution.objective == reports[0].objective,
            ran=not any(note.startswith(NOT_BUILT) for note in solution.notes),
        )
        return run, search_left_running()
    arrays = problem.to_arrays(instance)
    try:
        found = import_module(f"benchmarks.compare.peers.{problem.kind}").solve(arrays, options, started)
    except TooLargeError:
        return Run(None, ran=False), False
    if found is None:
        return Run(None), False
    seconds, verdict = (
        time.monotonic() - started,
        check_plan(problem, instance, problem.to_plan(instance, arrays, found[0])),
    )
    if not verdict.valid:
        raise RuntimeError(f"the general solver's plan is not valid: {verdict.violations[0].message}")
    return Run(verdict.objective, seconds, without_traffic=found[1] and found[1] / 1000), False
