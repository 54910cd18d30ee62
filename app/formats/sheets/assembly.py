"""Putting the containers into the terminal's data, and faults back on their rows."""

import re
from typing import Any

from app.documents.faults import Fault, InputError
from app.formats.sheets.kinds.form import ListForm
from app.formats.sheets.records import Record
from app.formats.sheets.terminal import AT, Terminal
from app.problems import read_instance

_PATH = re.compile(r"cranes\[\d+\]\.lifts\[\d+\](?:\.containers\[\d+\])?|containers\[\d+\]")


def assemble(form: ListForm, terminal: Terminal, records: list[Record]) -> dict[str, Any]:
    work, origins = form.work(terminal, records)
    instance = terminal.fixed | work
    try:
        read_instance(instance)
    except InputError as error:
        raise InputError(_on_its_row(fault, origins) for fault in error.faults) from None
    # Only now, so that the size limit has refused a list whose matrix would be too large.
    return instance | form.derived(records)


def _on_its_row(fault: Fault, origins: dict[str, Record]) -> Fault:
    def as_row(path: re.Match[str]) -> str:
        return f"row {origins[path[0]].row + 1}" if path[0] in origins else path[0]

    path = _PATH.match(fault.field)
    if not path or path[0] not in origins:
        return fault if fault.field == "containers" else fault.inside(AT)
    field = fault.field[path.end() + 1 :].partition("[")[0] or "lift"
    return origins[path[0]].fault(field, _PATH.sub(as_row, fault.message))
