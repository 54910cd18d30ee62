"""Writing a command's result, to a file that is never left half written or to standard output."""

import errno
import os
import shutil
import sys
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from app.cli.inputs import STANDARD_STREAM
from app.documents.faults import Fault, InputError
from app.formats.json_layout import encode_json


def refuse_unwritable(name: str) -> None:
    """Find out before the work is done, and leave nothing behind."""
    if name == STANDARD_STREAM:
        return
    path = Path(name)
    with writing_to(name):
        if path.is_dir() or name.endswith(os.sep):
            raise OSError(errno.EISDIR, os.strerror(errno.EISDIR))
        if path.exists() and not os.access(path, os.W_OK):
            raise OSError(errno.EACCES, os.strerror(errno.EACCES))
        if not _is_device_or_pipe(path):
            tempfile.TemporaryFile(dir=Path(os.path.realpath(path)).parent).close()


def make_folder(path: Path) -> None:
    if path.exists() and not path.is_dir():
        raise InputError([Fault(str(path), "is a file; a folder is needed")])
    with writing_to(str(path)):
        path.mkdir(parents=True, exist_ok=True)


def write_json(document: Any, name: str = STANDARD_STREAM) -> None:
    write_bytes(encode_json(document), name)


def write_bytes(data: bytes, name: str) -> None:
    with writing_to("standard output" if name == STANDARD_STREAM else name):
        if name == STANDARD_STREAM:
            sys.stdout.buffer.write(data)
            sys.stdout.buffer.flush()
        elif _is_device_or_pipe(Path(name)):
            Path(name).write_bytes(data)
        else:
            _replace(Path(os.path.realpath(name)), data)


def _is_device_or_pipe(path: Path) -> bool:
    return path.exists() and not path.is_file()


def _replace(path: Path, data: bytes) -> None:
    draft = path.with_name(f".quayplan-{uuid.uuid4().hex}")
    try:
        with draft.open("xb") as file:
            if path.exists():
                shutil.copymode(path, draft)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def writing_to(name: str) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError([Fault(name, f"cannot be written: {error.strerror}")]) from None
