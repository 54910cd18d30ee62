"""What the ship's files say is to change on board."""

from collections import Counter
from dataclasses import dataclass, field, replace

from app.formats.baplie.movins import Instructions
from app.formats.baplie.notes import listing
from app.formats.baplie.stow import Box, Cell
from app.formats.imported import Imported


@dataclass
class Changes:
    on_board: list[Box]
    """On arrival. Of two boxes in one cell, the later stands on top."""
    discharges: set[str]
    loads: list[Box] = field(default_factory=list)
    departure_cells: dict[str, Cell] = field(default_factory=dict)
    """For the boxes on board that stay, as far as it is given."""
    restows: set[str] = field(default_factory=set)
    """Boxes that are to come off and go back, whether or not they are in the way."""
    whole_ship: bool = True
    """False if `on_board` has only the boxes that move."""


class _Register:
    """Finds the box on board that another file means: by number and cell, by number, or else by its cell."""

    def __init__(self, on_board: list[Box]) -> None:
        numbers = Counter(box.number for box in on_board)
        self._by_number = {box.number: box for box in on_board if box.number and numbers[box.number] == 1}
        self._by_cell: dict[Cell, list[Box]] = {}
        for box in on_board:
            self._by_cell.setdefault(box.cell, []).append(box)
        self.taken: set[str] = set()

    def take(self, box: Box, by_cell_alone: bool = False) -> Box | None:
        here = self._by_cell.get(box.cell, [])
        options = [*(other for other in here if other.number == box.number), self._by_number.get(box.number)]
        options += here if by_cell_alone and not box.number else []
        found = next((other for other in options if other and other.id not in self.taken), None)
        if found:
            self.taken.add(found.id)
        return found


def labels(boxes: list[Box]) -> list[str]:
    return [f"{box.id} in {box.cell}" for box in boxes]


def discharges_alone(on_board: list[Box], ports: list[str]) -> Changes:
    return Changes(on_board, {box.id for box in on_board if box.port in ports})


def changes_by_departure(
    on_board: list[Box], ports: list[str], leaving: list[Box], report: Imported
) -> Changes:
    changes, register, loads, kept_on = discharges_alone(on_board, ports), _Register(on_board), [], []
    for box in leaving:
        if box.port in ports:
            continue
        earlier = register.take(box)
        # With no number of its own, it is the same box only if that one was not to come off.
        if earlier is None or (earlier.id != earlier.number and earlier.id in changes.discharges):
            loads.append(box)
            continue
        if earlier.id in changes.discharges:
            kept_on.append(earlier)
            changes.discharges.remove(earlier.id)
            if box.loaded_at in ports:
                changes.restows.add(earlier.id)
        changes.departure_cells[earlier.id] = box.cell
    changes.loads = _with_own_ids(loads, on_board)
    listed = changes.discharges | set(changes.departure_cells)
    missing = [box for box in on_board if box.id not in listed]
    doubts = {
        "boxes for this port that are still in the departure plan, and are discharged": [
            b for b in leaving if b.port in ports
        ],
        "boxes for this port that the departure plan carries on to another, and that stay": kept_on,
        "loads that are new on board, though the departure plan has them from another port": [
            box for box in loads if box.loaded_at and box.loaded_at not in ports
        ],
        "boxes for other ports that the departure plan leaves out, taken to stay": missing,
    }
    report.assumed += [line for heading, boxes in doubts.items() for line in listing(heading, labels(boxes))]
    return changes


def changes_by_instructions(
    on_board: list[Box] | None, ports: list[str], given: Instructions, report: Imported
) -> Changes:
    if on_board is None:
        known = _with_own_ids(
            [*given.discharges, *(listed[0] for listed in given.restows), *given.staying], []
        )
        changes = Changes(known, set(), whole_ship=False)
    else:
        changes = discharges_alone(on_board, ports)
    register, by_port, unknown = _Register(changes.on_board), set(changes.discharges), []
    for box in given.discharges:
        if found := register.take(box, by_cell_alone=True):
            changes.discharges.add(found.id)
        else:
            unknown.append(box)
    for listed in given.restows:
        if found := register.take(listed[0], by_cell_alone=True):
            changes.restows.add(found.id)
            if elsewhere := [box.cell for box in listed if box.cell != found.cell]:
                changes.departure_cells[found.id] = elsewhere[-1]
        else:
            unknown.append(listed[0])
    rerouted = [
        found for box in given.staying if box.port not in (*ports, "?") and (found := register.take(box))
    ]
    changes.discharges -= changes.restows | {box.id for box in rerouted}
    changes.loads = _with_own_ids(given.loads, changes.on_board)
    unlisted = (
        [box for box in changes.on_board if box.id in by_port and box.id not in register.taken]
        if given.discharges
        else []
    )
    report.skipped += listing("instructions for boxes that the arrival plan does not have", labels(unknown))
    report.assumed += listing(
        "boxes for this port that the MOVINS does not list, and that are discharged", labels(unlisted)
    )
    return changes


def _with_own_ids(boxes: list[Box], others: list[Box]) -> list[Box]:
    taken, named = {box.id for box in others}, []
    for box in boxes:
        while box.id in taken:
            box = replace(box, id=f"{box.id}-again")
        taken.add(box.id)
        named.append(box)
    return named
