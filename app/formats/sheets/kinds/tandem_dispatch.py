"""A list of lifts, crane by crane. Two rows with one lift number are a tandem lift."""

from typing import Any, ClassVar

from app.documents.faults import quote, refuse
from app.formats.sheets.columns import BLOCK, CRANE, ID, OPERATION, Column
from app.formats.sheets.grid import refusal
from app.formats.sheets.kinds.form import ListForm, Work
from app.formats.sheets.records import Record
from app.formats.sheets.terminal import AT, Terminal


class TandemList(ListForm):
    columns = (
        ID,
        CRANE,
        Column("lift", "number", "liftno liftnumber seq seqno sequence", "single lifts, in row order"),
        OPERATION,
        BLOCK,
    )
    listed_in: ClassVar[dict[str, str]] = {"block": "locations"}

    def __init__(self, fixed: dict[str, Any]) -> None:
        cranes = fixed.get("cranes")
        if not isinstance(cranes, list) or not all(
            isinstance(c, dict) and not c.get("lifts") for c in cranes
        ):
            raise refusal("must be a list of cranes without lifts", f"{AT}.cranes")

    def work(self, terminal: Terminal, records: list[Record]) -> Work:
        cranes, origins = _cranes_with_lifts(terminal, records)
        return {"cranes": cranes}, origins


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
