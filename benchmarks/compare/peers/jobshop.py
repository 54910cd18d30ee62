"""What the PyJobShop models share."""

import time
from typing import Any

from pyjobshop import Model
from pyjobshop.solvers.ortools.CPModel import CPModel

from app.documents.options import SolveOptions
from benchmarks.compare.runs import TooLargeError

# PyJobShop makes a literal for each pair of tasks on each machine, and finds no plan well below this.
MOST_PAIRS = 400_000


def refuse_too_many(pairs: int) -> None:
    if pairs > MOST_PAIRS:
        raise TooLargeError


def run(model: Model, options: SolveOptions, started: float) -> list[Any] | None:
    """The scheduled tasks, or None if there are none in time. Building the model counts, as for us."""
    built = CPModel(model.data())
    left = started + options.time_limit - time.monotonic()
    if left <= 0:
        return None
    result = built.solve(time_limit=left, num_workers=options.threads, random_seed=options.seed)
    return list(result.best.tasks) or None


def add_start(model: Model, machine: Any, time: int) -> Any:
    """A task that stands for the machine's state when it becomes ready. It ends then, and takes a tick."""
    task = model.add_task(earliest_end=time + 1, latest_end=time + 1)
    model.add_mode(task, machine, time + 1)
    return task
