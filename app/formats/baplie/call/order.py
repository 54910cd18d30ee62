"""The order in which a crane empties one deck or hold. Loading is the same in reverse."""

from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

from app.formats.baplie.stow import Box

# The search for few bay changes follows at most this many orders at a time.
_MOST_ORDERS = 30


class Pick(NamedTuple):
    """One box, or two 20-foot boxes end to end, and the bay over which the crane stands for them."""

    bay: int
    boxes: tuple[Box, ...]


class Run(NamedTuple):
    bay: int
    picks: list[Pick]


def picks_of(boxes: list[Box], may_twin: Callable[[Box, Box], bool]) -> list[Pick]:
    """From the bottom up."""
    by_cell = defaultdict(list)
    for box in boxes:
        by_cell[box.cell].append(box)
    picks = []
    for cell in sorted(by_cell, key=lambda cell: (cell.tier, cell.bay)):
        own, behind = by_cell[cell], by_cell.get(cell._replace(bay=cell.bay + 2), [])
        if cell.bay % 2 and len(own) == len(behind) == 1 and may_twin(own[0], behind[0]):
            picks.append(Pick(cell.bay + 1, (own[0], behind.pop())))
        else:
            picks += [Pick(cell.bay, (box,)) for box in own]
    return picks


def emptying_runs(bottom_up: list[Pick], quay_side: int, first_bay: int) -> list[Run]:
    """As few runs as will do, each tier by tier and from the quay. `quay_side` is 1 for starboard."""
    above: list[set[int]] = [set() for _ in bottom_up]
    top: dict[tuple[int, int], int] = {}
    for number, pick in enumerate(bottom_up):
        for stack in (stack for box in pick.boxes for stack in box.cell.stacks):
            if top.get(stack, number) != number:
                above[top[stack]].add(number)
            top[stack] = number

    def turn(number: int) -> tuple[int, int, int]:
        cell = bottom_up[number].boxes[0].cell
        return -cell.tier, -quay_side * cell.to_starboard, -number

    in_bay = defaultdict(list)
    for number in sorted(range(len(bottom_up)), key=turn):
        in_bay[bottom_up[number].bay].append(number)
    orders: dict[frozenset[int], list[Run]] = {frozenset(): []}
    while (everything := frozenset(range(len(bottom_up)))) not in orders:
        longer: dict[frozenset[int], list[Run]] = {}
        for done, runs in orders.items():
            for bay in sorted(in_bay, key=lambda bay: abs(bay - (runs[-1].bay if runs else first_bay))):
                lifted, picks = set(done), []
                for number in in_bay[bay]:
                    if number not in lifted and above[number] <= lifted:
                        lifted.add(number)
                        picks.append(bottom_up[number])
                if picks:
                    longer.setdefault(frozenset(lifted), [*runs, Run(bay, picks)])
        orders = {done: longer[done] for done in sorted(longer, key=len, reverse=True)[:_MOST_ORDERS]}
    return orders[everything]


def filling_runs(bottom_up: list[Pick], quay_side: int, last_bay: int) -> list[Run]:
    return [Run(bay, picks[::-1]) for bay, picks in reversed(emptying_runs(bottom_up, quay_side, last_bay))]
