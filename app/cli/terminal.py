"""Messages for people. They go to standard error, so that standard output is only ever JSON."""

import sys


def printable(text: str) -> str:
    """One line in which an id or a file name cannot act as a terminal command."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def say(line: str) -> None:
    print(printable(line), file=sys.stderr, flush=True)
