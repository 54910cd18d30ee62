"""Which files a batch is made of."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path

from app.cli.inputs import STANDARD_STREAM
from app.cli.submit.folder import SOLUTION_SUFFIX, STATE, real
from app.cli.submit.summary import SUMMARY
from app.cli.terminal import say
from app.documents.faults import Fault, InputError


def find_sources(names: Sequence[str], output: Path) -> list[Path]:
    """Each file once, in the order given. A missing one is kept, to be reported with the other bad files."""
    found: dict[Path, Path] = {}
    for name in names:
        if name == STANDARD_STREAM:
            raise InputError([Fault("standard input", "cannot be submitted; give a file or a folder")])
        # A pattern such as `*` takes in the results of the last run.
        if os.path.isdir(name):
            paths = [path for path in _walk(name) if not _is_result(path, output)]
            if not paths and real(Path(name)) != real(output):
                say(f"{name}: holds no instance named *.json")
        elif _is_result(Path(name), output):
            say(f"{name}: left out, as its name is that of a result")
            continue
        else:
            paths = [Path(name)]
        for path in paths:
            found.setdefault(real(path), path)
    if not found:
        raise InputError([Fault("FILE", "no instance to submit")])
    if real(output / SUMMARY) in found:
        raise InputError([Fault(str(output / SUMMARY), "is also an input; choose another --output")])
    return list(found.values())


def _walk(top: str) -> Iterator[Path]:
    unreadable: list[OSError] = []
    for folder, folders, files in os.walk(top, onerror=unreadable.append):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        for name in sorted(files):
            path = Path(folder, name)
            # Reading a pipe would hang the batch; a broken link is a bad file.
            special = os.path.exists(path) and not os.path.isfile(path)
            if name.lower().endswith(".json") and not name.startswith(".") and not special:
                yield path
    yield from (Path(error.filename) for error in unreadable)


def _is_result(path: Path, output: Path) -> bool:
    if any(each.name.lower().endswith(SOLUTION_SUFFIX) for each in (path, real(path))):
        return True
    return real(path) == real(output) / SUMMARY and os.path.isdir(output / STATE)
