"""Messages for people. They go to standard error, so that standard output holds only the result."""

import sys

from app.documents.faults import printable


def say(line: str) -> None:
    print(printable(line), file=sys.stderr, flush=True)
