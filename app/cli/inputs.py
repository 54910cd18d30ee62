"""Reading the files named on the command line."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from app.documents.faults import Fault, InputError
from app.formats.json_file import decode_json

T = TypeVar("T")

STANDARD_STREAM = "-"


def read_bytes(name: str) -> bytes:
    try:
        return sys.stdin.buffer.read() if name == STANDARD_STREAM else Path(name).read_bytes()
    except OSError as error:
        raise _under(name, f"cannot be read: {error.strerror}") from None


def read_file(name: str, read: Callable[[Any], T]) -> T:
    """Give the file's JSON to `read`. Any fault is reported under the file's name."""
    data = read_bytes(name)
    try:
        return read(decode_json(data))
    except InputError as error:
        raise _under(name, str(error)) from None


def _under(name: str, cause: str) -> InputError:
    return InputError([Fault("standard input" if name == STANDARD_STREAM else name, cause)])
