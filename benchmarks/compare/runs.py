"""One measured run, in a process that can be killed if a peer overruns."""

import json
import multiprocessing
import re
import time
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from app.documents.options import SolveOptions
from app.engine.assessment import check_plan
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
    curve: tuple[tuple[float, float], ...] = ()
    first_plan: float = 0
    """Seconds until the first checked plan."""
    without_traffic: float | None = None
    megabytes: int = 0
    """The process's peak so far; 0 where there is no /proc."""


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


def _measure(request: Request) -> tuple[Run, bool]:
    problem, instance = read_instance(json.loads(Path(request.path).read_bytes()))
    options = SolveOptions(**{name: value for name, value in request._asdict().items() if name != "path"})
    started, reports = time.monotonic(), []
    if request.solver != GENERAL:
        solution = solve(problem, instance, options, on_progress=lambda found: reports.append(found.runtime))
        curve = tuple((point.elapsed, point.objective) for point in solution.convergence)
        run = Run(
            solution.objective,
            solution.runtime,
            solution.lower_bound,
            curve,
            reports[0],
            None,
            _peak_megabytes(),
        )
        return run, search_left_running()
    arrays = problem.to_arrays(instance)
    found = import_module(f"benchmarks.compare.peers.{problem.kind}").solve(arrays, options, started)
    if found is None:
        return Run(None), False
    seconds, verdict = (
        time.monotonic() - started,
        check_plan(problem, instance, problem.to_plan(instance, arrays, found[0])),
    )
    if not verdict.valid:
        raise RuntimeError(f"the general solver's plan is not valid: {verdict.violations[0].message}")
    return Run(verdict.objective, seconds, without_traffic=found[1] and found[1] / 1000), False
