"""The live line that a terminal shows during a solve."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from app.cli.report import standing
from app.documents.results import Solution


@contextmanager
def live_progress(time_limit: float) -> Iterator[Callable[[Solution], None] | None]:
    """Yields the callback for each better solution, or None where nobody is watching."""
    if not sys.stderr.isatty():
        yield None
        return
    started, latest = time.monotonic(), "building the first plan"

    def show(solution: Solution) -> None:
        nonlocal latest
        latest = standing(solution)

    def line() -> Table:
        elapsed = time.monotonic() - started
        grid = Table.grid(padding=(0, 1))
        grid.add_row(ProgressBar(time_limit, elapsed, width=12), Text(f"{elapsed:.1f} s  {latest}"))
        return grid

    with Live(console=Console(stderr=True), get_renderable=line, transient=True, redirect_stdout=False):
        yield show
