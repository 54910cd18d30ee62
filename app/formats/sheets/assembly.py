"""Putting the containers into the terminal's data, and faults back on their rows."""

import re
from typing import Any

from app.engine.faults import Fault, InputError, quote, refuse
from app.engine.fields import LONGEST_TIME
from app.formats.sheets.grid import refusal
from app.formats.sheets.records import Record, tidy
from app.formats.sheets.terminal import AT, Terminal
from app.problems import read_instance

_PATH = re.compile(r"cranes\[\d+\]\.lifts\[\d+\](?:\.containers\[\d+\])?|containers\[\d+\]")


def assemble(terminal: Terminal, records: list[Record]) -> dict[str, Any]:
    if terminal.kind == "tandem_dispatch":
        cranes, origins = _cranes_with_lifts(terminal, records)
        instance = terminal.fixed | {"cranes": cranes}
    else:
        boxes = [{key: value for key, value in record.values.items() if key != "bay"} for record in records]
        origins = {f"containers[{number}]": record for number, record in enumerate(records)}
        instance = terminal.fixed | {"containers": boxes}
    try:
        read_instance(instance)
    except InputError as error:
        raise InputError(_on_its_row(fault, origins) for fault in error.faults) from None
    # Only now, so that the size limit has refused a list whose matrix would be too large.
    if terminal.setup:
        instance["setup_times"] = _setup_times(terminal.setup, [r.values.get("bay", 0) for r in records])
    return instance


def _setup_times(setup: dict[str, float], bays: list[int]) -> list[list[float]]:
    def after_moving(distance: int) -> float:
        return tidy(round(setup["time"] + setup["bay_move_time"] * distance, 3))

    if after_moving(max(bays) - min(bays)) > LONGEST_TIME:
        raise refusal(f"is over {LONGEST_TIME:,} s between bays {min(bays)} and {max(bays)}", f"{AT}.setup")
    rows = {bay: [after_moving(abs(bay - other)) for other in bays] for bay in set(bays)}
    return [rows[bay].copy() for bay in bays]


def _cranes_with_lifts(terminal: Terminal, records: list[Record]) -> tuple[list[Any], dict[str, Record]]:
    work: dict[str, dict[int, list[Record]]] = {name: {} for name in terminal.names_for("crane")}
    faults = []
    for record in records:
        if (crane := record.values["crane"]) not in work:
            faults.append(record.fault("crane", f"unknown crane {quote(crane)}"))
            continue
        lift = work[crane].setdefault(record.values.get("lift", record.row), [])
        lift.append(record)
        if len(lift) > 2:
            message = f"the lift is full: it has rows {lift[0].row + 1} and {lift[1].row + 1}"
            faults.append(record.fault("lift", message))
        elif record.values["operation"] != lift[0].values["operation"]:
            faults.append(record.fault("operation", f"differs from row {lift[0].row + 1}, in the same lift"))
    refuse(faults)
    cranes, origins = [], dict[str, Record]()
    for number, crane in enumerate(terminal.fixed["cranes"]):
        lifts = []
        for turn, (_, lift) in enumerate(sorted(work.get(str(crane.get("id")), {}).items())):
            path = f"cranes[{number}].lifts[{turn}]"
            origins |= {path: lift[0]} | {f"{path}.containers[{side}]": box for side, box in enumerate(lift)}
            boxes = [{"id": box.values["id"], "block": box.values["block"]} for box in lift]
            lifts.append({"operation": lift[0].values["operation"], "containers": boxes})
        cranes.append(crane | {"lifts": lifts})
    return cranes, origins


def _on_its_row(fault: Fault, origins: dict[str, Record]) -> Fault:
    def as_row(path: re.Match[str]) -> str:
        return f"row {origins[path[0]].row + 1}" if path[0] in origins else path[0]

    path = _PATH.match(fault.field)
    if not path or path[0] not in origins:
        return fault if fault.field == "containers" else fault.inside(AT)
    field = fault.field[path.end() + 1 :].partition("[")[0] or "lift"
    return origins[path[0]].fault(field, _PATH.sub(as_row, fault.message))
