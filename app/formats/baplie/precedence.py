"""What has to come off first."""

from collections import defaultdict
from collections.abc import Collection, Mapping

from app.formats.baplie.stow import Box


def lifted_after(boxes: list[Box], ports: Collection[str]) -> dict[str, list[str]]:
    """For one bay group: the nearest boxes that come off before each box for this port."""
    top_down = _bottom_up(boxes)[::-1]
    deck = _down_the_stacks([box for box in top_down if box.cell.on_deck], ports)
    hold = _down_the_stacks([box for box in top_down if not box.cell.on_deck], ports)
    # A bay plan does not show the hatch covers, so the whole deck goes first. Its last boxes imply the rest.
    implied = {name for names in deck.values() for name in names}
    last_on_deck = [name for name in deck if name not in implied]
    return deck | {name: above or list(last_on_deck) for name, above in hold.items()}


def _bottom_up(boxes: list[Box]) -> list[Box]:
    return sorted(boxes, key=lambda box: box.cell.tier)


def _down_the_stacks(top_down: list[Box], ports: Collection[str]) -> dict[str, list[str]]:
    lowest: dict[tuple[int, int], set[str]] = defaultdict(set)
    after = {}
    for box in top_down:
        above = set[str]().union(*(lowest[stack] for stack in box.cell.stacks))
        if box.port in ports:
            after[box.id], above = sorted(above), {box.id}
        for stack in box.cell.stacks:
            lowest[stack] = above
    return after


def restows(
    boxes: list[Box], ports: Collection[str], groups: Mapping[int, int]
) -> tuple[list[Box], list[Box]]:
    """Boxes that stay but stand over a box for this port, and the others on the deck of an opened hold."""
    opened = {groups[box.cell.bay] for box in boxes if box.port in ports and not box.cell.on_deck}
    cleared: set[tuple[int, int]] = set()
    certain, possible = [], []
    for box in _bottom_up(boxes):
        if box.port in ports:
            cleared.update(box.cell.stacks)
        elif not cleared.isdisjoint(box.cell.stacks):
            cleared.update(box.cell.stacks)
            certain.append(box)
        elif box.cell.on_deck and groups[box.cell.bay] in opened:
            possible.append(box)
    return certain, possible
