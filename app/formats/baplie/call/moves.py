"""What comes off and what goes on, with every box that is in the way of either."""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

from app.formats.baplie.call.changes import Changes, labels
from app.formats.baplie.call.ship import ShipShape
from app.formats.baplie.notes import listing
from app.formats.baplie.stow import USUAL_FIRST_DECK_TIER, Box, Cell
from app.formats.imported import Imported

# Tiers are numbered in twos.
TIER = 2
Slot = tuple[int, int, int]


class Moves(NamedTuple):
    off: list[Box]
    on: list[Box]
    restows: set[str]
    untouched: list[Box]


def slots_of(cell: Cell) -> list[Slot]:
    return [(*stack, cell.tier) for stack in cell.stacks]


def moves_for(changes: Changes, shape: ShipShape, report: Imported) -> Moves:
    staying = [box for box in changes.on_board if box.id not in changes.discharges]
    shifted = {box.id for box in staying if changes.departure_cells.get(box.id, box.cell) != box.cell}
    at_departure = [replace(box, cell=changes.departure_cells.get(box.id, box.cell)) for box in staying]
    unmoved = [box for box in at_departure if box.id not in shifted]
    arriving, blocked = _into_free_cells(
        [*(b for b in at_departure if b.id in shifted), *changes.loads], unmoved
    )
    if stuck := [box for box in blocked if box.id in shifted]:
        # They stay where they are, which may in turn fill the cell of another.
        report.skipped += listing("shifts into a cell that is full, which are left out", labels(stuck))
        cells = {
            name: cell for name, cell in changes.departure_cells.items() if all(name != b.id for b in stuck)
        }
        return moves_for(replace(changes, departure_cells=cells), shape, report)
    report.skipped += listing("loads into a cell that is full, which are left out", labels(blocked))

    coming_off = _with_those_in_the_way(
        changes.on_board, changes.discharges | changes.restows | shifted, arriving, shape
    )
    untouched = [box for box in unmoved if box.id not in coming_off]
    returning = [box for box in unmoved if box.id in coming_off]
    fixed = [*arriving, *(box for box in returning if box.id in changes.departure_cells)]
    free = [box for box in returning if box.id not in changes.departure_cells]
    on = [*fixed, *_settled(free, [*untouched, *fixed], changes.on_board)]
    floating = _over_empty_cells(on, untouched, changes)
    report.assumed += listing("loads over an empty cell, which are planned as given", labels(floating))
    return Moves(
        [box for box in changes.on_board if box.id in coming_off],
        on,
        coming_off - changes.discharges,
        untouched,
    )


def _into_free_cells(boxes: list[Box], standing: list[Box]) -> tuple[list[Box], list[Box]]:
    filled, placed, blocked = {slot for box in standing for slot in slots_of(box.cell)}, [], []
    for box in boxes:
        if filled.isdisjoint(slots_of(box.cell)):
            placed.append(box)
            filled.update(slots_of(box.cell))
        else:
            blocked.append(box)
    return placed, blocked


def _with_those_in_the_way(
    on_board: list[Box], wanted: set[str], arriving: list[Box], shape: ShipShape
) -> set[str]:
    """From the bottom up: whatever stands over a worked cell, or on a cover that has to open."""
    worked: set[tuple[int, int]] = set()
    open_rows: dict[int, set[int]] = defaultdict(set)
    coming_off = set(wanted)
    boxes = [*((box, False) for box in on_board), *((box, True) for box in arriving)]
    for box, arrives in sorted(boxes, key=lambda entry: entry[0].cell.tier):
        cell, hatch = box.cell, shape.hatch_of[box.cell.bay]
        in_the_way = not worked.isdisjoint(cell.stacks) or (cell.on_deck and cell.row in open_rows[hatch])
        if not arrives and in_the_way:
            coming_off.add(box.id)
        if arrives or box.id in coming_off:
            worked.update(cell.stacks)
            if not cell.on_deck:
                open_rows[hatch].update(*(cover for cover in shape.covers(hatch) or () if cell.row in cover))
    return coming_off


def _settled(restows: list[Box], others: list[Box], on_arrival: list[Box]) -> list[Box]:
    """A restow with no cell given goes back into its own stack, as low as the emptied cells allow."""
    filled = {slot for box in others for slot in slots_of(box.cell)}
    emptied = {slot for box in on_arrival for slot in slots_of(box.cell)}
    tops: dict[tuple[bool, tuple[int, int]], int] = defaultdict(int)
    for box in others:
        for stack in box.cell.stacks:
            tops[box.cell.on_deck, stack] = max(tops[box.cell.on_deck, stack], box.cell.tier)
    settled = []
    for box in sorted(restows, key=lambda box: box.cell.tier):
        cell = box.cell
        bears_another = any(tops[cell.on_deck, stack] > cell.tier for stack in cell.stacks)
        while not bears_another:
            below = slots_of(lower := cell._replace(tier=cell.tier - TIER))
            if not (filled.isdisjoint(below) and emptied.issuperset(below)):
                break
            cell = lower
        filled.update(slots_of(cell))
        settled.append(replace(box, cell=cell))
    return settled


def _over_empty_cells(on: list[Box], untouched: list[Box], changes: Changes) -> list[Box]:
    """A cell is known to exist if either plan uses it, or its mirror image, or one below those."""
    filled = {slot for box in (*on, *untouched) for slot in slots_of(box.cell)}
    known = {slot for box in changes.on_board for slot in slots_of(box.cell)}
    floors: dict[tuple[bool, int, int], int] = {}
    for box in (*changes.on_board, *on):
        for bay, row in box.cell.stacks:
            place = box.cell.on_deck, bay, (row + 1) // 2
            floors[place] = min(floors.get(place, box.cell.tier), box.cell.tier)

    def floats(cell: Cell, slot: Slot) -> bool:
        bay, row, tier = slot
        if (bay, row, tier - TIER) in filled:
            return False
        if not changes.whole_ship:
            return (bay, row, tier - TIER) in known
        floor = floors[cell.on_deck, bay, (row + 1) // 2]
        stood_there = (bay, row, floor) in known
        return tier > (min(floor, USUAL_FIRST_DECK_TIER) if cell.on_deck and not stood_there else floor)

    return [box for box in on if any(floats(box.cell, slot) for slot in slots_of(box.cell))]
