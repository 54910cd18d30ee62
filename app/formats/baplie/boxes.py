"""From a bay plan's cargo to boxes that a crane lifts one at a time."""

from collections import Counter, defaultdict
from collections.abc import Collection

from app.formats.baplie.notes import listing
from app.formats.baplie.reader import BayPlan, Unit
from app.formats.baplie.stow import Box, Cell, read_cell
from app.formats.container_numbers import has_wrong_check_digit


def boxes_on_board(plan: BayPlan, ports: Collection[str]) -> list[Box]:
    """Adds to the plan's report whatever was left out or had to be interpreted."""
    skipped: dict[str, list[str]] = defaultdict(list)
    assumed: dict[str, list[str]] = defaultdict(list)
    lifts: list[tuple[Unit, Cell]] = []
    listed: set[tuple[str, Cell, str]] = set()
    last_lift: dict[tuple[Cell, str], Unit] = {}
    filled: set[tuple[int, int, int]] = set()
    for unit in plan.units:
        cell = read_cell(unit.cell)
        if unit.kind != "CN":
            skipped["breakbulk and other cargo that is not a container"].append(unit.label)
        elif cell is None:
            if unit.port in ports:
                raise unit.place.refusal(
                    "the cell must be BBBRRTT, or BBBRRTTT from tier 100, with a bay and a tier above 0"
                )
            skipped["boxes whose cell is not bay, row and tier"].append(unit.label)
        elif unit.number and (unit.number, cell, unit.port) in listed:
            skipped["second entries for one box in one cell"].append(unit.label)
        elif (below := last_lift.get((cell, unit.port))) and _are_bundled(below, unit):
            assumed["flat racks lifted in a bundle with the one listed before"].append(unit.label)
        else:
            space = {(*stack, cell.tier) for stack in cell.stacks}
            for doubt in _doubts(unit, cell, not filled.isdisjoint(space)):
                assumed[doubt].append(unit.label)
            lifts.append((unit, cell))
            listed.add((unit.number, cell, unit.port))
            filled |= space
            last_lift[cell, unit.port] = unit
    boxes = _named(lifts)
    assumed["ids made from the cell, where the number is empty or repeated"] = [
        box.id for box in boxes if box.id != box.number
    ]
    for lines, found in ((plan.skipped, skipped), (plan.assumed, assumed)):
        lines.extend(line for heading, labels in found.items() for line in listing(heading, labels))
    return boxes


def _are_bundled(first: Unit, other: Unit) -> bool:
    tied = ({first.number, *first.attached} & {other.number, *other.attached}) - {""}
    if tied and (first.attached or other.attached):
        return True
    return (first.marked_as_bundle or other.marked_as_bundle) and _is_flat(first) and _is_flat(other)


def _is_flat(unit: Unit) -> bool:
    # ISO 6346 marks platforms with P, and did with 6 before 1995.
    return unit.iso_type[2:3] in ("P", "6")


def _doubts(unit: Unit, cell: Cell, shared: bool) -> list[str]:
    misfits = ("4", "9", "L", "M") if cell.bay % 2 else ("2",)
    doubts = {
        "boxes that share a cell, taken to stand on the one listed before": shared,
        "boxes lifted as one with their attached equipment (EQA)": bool(unit.attached),
        "cells of six digits, read as BBRRTT": len(unit.cell) == 6,
        "boxes whose ISO length does not suit their bay, where the bay decides": unit.iso_type[:1] in misfits,
        "boxes with no port of discharge, taken to stay on board": not unit.port,
        "boxes whose LOC+11 and LOC+12 differ, where LOC+11 decides": unit.has_two_ports_of_discharge,
        "boxes that leave the ship at their port of transhipment (LOC+13 or LOC+152)": unit.is_transhipped,
        "boxes whose transhipment is behind them or after their discharge": unit.has_unused_transhipment,
        "container numbers with a wrong check digit": has_wrong_check_digit(unit.number),
        "container numbers with a damaged character": not unit.number.isascii(),
    }
    return [doubt for doubt, holds in doubts.items() if holds]


def _named(lifts: list[tuple[Unit, Cell]]) -> list[Box]:
    numbers = Counter(unit.number for unit, _ in lifts)
    made: Counter[str] = Counter()
    boxes = []
    for unit, cell in lifts:
        name = unit.number
        if not name or numbers[name] > 1:
            # Numbers are in capitals, so no real one can match.
            name = f"{name}-cell-{cell}".removeprefix("-")
            made[name] += 1
            name += f"-{made[name]}" if made[name] > 1 else ""
        boxes.append(Box(name, unit.number, unit.iso_type, unit.port, cell, unit.loaded_at))
    return boxes
