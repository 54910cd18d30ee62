"""Reading the files named on the command line."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from app.engine.faults import Fault, InputError
from app.formats.json_file import decode_json

T = TypeVar("T")

STANDARD_STREAM = "-"


def read_file(name: str, read: Callable[[Any], T]) -> T:
    """Give the file's JSON to `read`. Any fault is reported under the file's name."""
    piped = name == STANDARD_STREAM
    try:
        return read(decode_json(sys.stdin.buffer.read() if piped else Path(name).read_bytes()))
    except OSError as error:
        cause = f"cannot be read: {error.strerror}"
    except InputError as error:
        cause = str(error)
    raise InputError([Fault("standard input" if piped else name, cause)])
