"""What a person sees during a batch: each bad file at once, and on a terminal a bar."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

from app.cli.submit.summary import Row
from app.cli.terminal import say
from app.documents.faults import printable


class Bar:
    def __init__(self, progress: Progress, total: int) -> None:
        self._progress, self._task = progress, progress.add_task("", total=total)

    def say(self, line: str) -> None:
        if self._progress.disable:
            say(line)
        else:
            # `out` reads no markup, which a file's name might look like.
            self._progress.console.out(printable(line), highlight=False)

    def advance(self, row: Row) -> None:
        if row.error:
            self.say(f"quayplan: {row.file}: {row.error}")
        if row.status != "unfinished":
            self._progress.advance(self._task)


@contextmanager
def progress_bar(total: int) -> Iterator[Bar]:
    progress = Progress(
        BarColumn(),
        MofNCompleteColumn(),
        "files",
        TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        disable=not sys.stderr.isatty(),
    )
    bar = Bar(progress, total)
    if progress.disable:
        yield bar
        return
    with progress:
        yield bar
