"""From MOVINS messages, a carrier's stowage instructions, to the boxes that are to move.

Each HAN segment says what happens to the cells listed after it. They are written as in a bay plan.
"""

from collections import defaultdict
from collections.abc import Sized
from dataclasses import dataclass, replace
from itertools import pairwise

from app.documents.faults import quote
from app.formats.baplie.boxes import boxes_on_board
from app.formats.baplie.edifact import Message
from app.formats.baplie.notes import listing, refusal, some
from app.formats.baplie.reader import MOST_UNITS, BayPlan, Place, Unit, code, ship_of, units_in, version_of
from app.formats.baplie.stow import Box, read_cell
from app.formats.imported import Imported, counted

_MOVING = ("DIS", "LOA", "RES", "SHI")
_NOT_MOVING = {"COD": "changes of destination", "BAL": "cargo that stays", "VOI": "cells to keep empty"}
# The functions of a message that stands alone: none, original, final and replacement.
_WHOLE = ("", "9", "22", "5")


@dataclass
class Instructions:
    ship: str
    discharges: list[Box]
    loads: list[Box]
    restows: list[list[Box]]
    """Each box as it is listed: once, or where it stands and then where it goes."""
    staying: list[Box]
    """With a changed destination, or as the balance of the cargo."""


def is_movins(messages: list[Message]) -> bool:
    kinds = {message.kind for message in messages}
    return "MOVINS" in kinds and "BAPLIE" not in kinds


def read_instructions(messages: list[Message], report: Imported, label: str = "") -> Instructions:
    own = [message for message in messages if message.kind == "MOVINS"]
    ships = list(dict.fromkeys(map(ship_of, own)))
    if len(ships) > 1:
        raise refusal(f"has instructions for several ships or voyages ({some(ships)}); give each a file")
    units: dict[str, list[Unit]] = defaultdict(list)
    for message in own:
        _add_units(message, units)
    if sum(map(len, units.values())) > MOST_UNITS:
        raise refusal(f"has more than {MOST_UNITS:,} containers, the limit for a MOVINS")

    def boxes(*codes: str) -> list[Box]:
        listed = [unit for handling in codes for unit in units[handling]]
        plan = BayPlan(ships[0], "", [unit if unit.port else _for_any_port(unit) for unit in listed])
        found = boxes_on_board(plan, ())
        report.skipped += [label + line for line in plan.skipped]
        report.assumed += [label + line for line in plan.assumed if codes != ("RES", "SHI")]
        return found

    instructions = Instructions(
        ships[0], boxes("DIS"), boxes("LOA"), _paired(boxes("RES", "SHI")), boxes("COD", "BAL")
    )
    sizes: dict[str, Sized] = {
        "discharge": instructions.discharges,
        "load": instructions.loads,
        "restow": instructions.restows,
    }
    summary = ", ".join(counted(len(moves), name) for name, moves in sizes.items())
    report.read.append(f"{label}MOVINS {version_of(own[0].header)} of {ships[0]}: {summary}")
    for handling, meaning in _NOT_MOVING.items():
        report.skipped += listing(
            f"{label}{meaning} (HAN+{handling})", [unit.label for unit in units[handling]]
        )
    report.assumed += listing(
        f"{label}shifts (HAN+SHI), which go by way of the quay", [u.label for u in units["SHI"]]
    )
    return instructions


def _for_any_port(unit: Unit) -> Unit:
    return replace(unit, ports=unit.ports | {"11": Place("?")}, ashore_at=Place("?"))


def _add_units(message: Message, units: dict[str, list[Unit]]) -> None:
    body = message.body
    for segment in body:
        if segment.tag == "BGM" and segment.value(3) not in _WHOLE:
            raise segment.refusal("adds to, changes or cancels other instructions; give the whole of them")
        if segment.tag == "BGM" and segment.value(3) == "5":
            units.clear()
    starts = [place for place, segment in enumerate(body) if segment.tag == "HAN"]
    if stray := units_in(body[: starts[0] if starts else len(body)]):
        raise stray[0].place.refusal("comes before any HAN segment, which says what to do with it")
    for start, stop in pairwise([*starts, len(body)]):
        handling = code(body[start].value(1))
        if handling not in (*_MOVING, *_NOT_MOVING):
            raise body[start].refusal(
                f"{quote(handling)} is not one of {', '.join((*_MOVING, *_NOT_MOVING))}"
            )
        found = units_in(body[start:stop])
        if handling in _MOVING and (
            bad := next((u for u in found if u.kind == "CN" and not read_cell(u.cell)), None)
        ):
            raise bad.place.refusal("the cell must be BBBRRTT, with a bay and a tier above 0")
        units[handling] += found


def _paired(boxes: list[Box]) -> list[list[Box]]:
    """A number that is listed twice moves. Boxes with no number are taken two by two."""
    by_number = defaultdict(list)
    for box in boxes:
        by_number[box.number].append(replace(box, id=box.number or box.id))
    unnumbered = by_number.pop("", [])
    if len(unnumbered) % 2:
        raise refusal(f"the restow in {unnumbered[-1].cell} has no number, and no second cell to go to")
    if often := next((listed for listed in by_number.values() if len(listed) > 2), None):
        raise refusal(f"{quote(often[0].number)} is restowed in {len(often)} cells; it takes one or two")
    return [*by_number.values(), *(unnumbered[place : place + 2] for place in range(0, len(unnumbered), 2))]
