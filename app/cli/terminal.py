"""Messages for people. They go to standard error, so that standard output holds only the result."""

import sys

from app.documents.faults import printable, quote


def say(line: str) -> None:
    print(printable(line), file=sys.stderr, flush=True)


def say_repeated(flag: str, earlier: object, later: object) -> None:
    say(f"quayplan: {flag} is given twice; {quote(later)} holds, and {quote(earlier)} is ignored")
