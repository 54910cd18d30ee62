"""A solution's figures in words."""

from collections import defaultdict
from typing import NamedTuple

from app.documents.results import MachineUse, Solution


class _Group(NamedTuple):
    subject: str
    several: bool
    busy: float
    waiting: float


def seconds(value: float) -> str:
    return f"{value:,.1f}".removesuffix(".0") + " s"


def gap(solution: Solution) -> str:
    if solution.gap is None:
        return seconds(solution.absolute_gap)
    # Rounding must not make an open gap look closed.
    return "< 0.01%" if 0 < solution.gap < 0.0001 else f"{solution.gap:.2%}"


def time_story(machines: list[MachineUse]) -> str:
    """Which type of machine works most, and which waits most."""
    by_type = defaultdict(list)
    for machine in machines:
        by_type[machine.type].append(machine)
    groups = [_group(name, members) for name, members in by_type.items()]
    busiest, held = max(groups, key=lambda g: g.busy), max(groups, key=lambda g: g.waiting)
    working = (
        f"The {busiest.subject} {'are' if busiest.several else 'is'} busy {busiest.busy:.0%} of the time"
    )
    if held.waiting < 0.005:
        return f"{working}."
    waits = "wait" if held.several else "waits"
    if held is busiest:
        return f"{working} and {waits} for {held.waiting:.0%}."
    return f"{working}. The {held.subject} {waits} most: {held.waiting:.0%} of the time."


def _group(machine_type: str, members: list[MachineUse]) -> _Group:
    name, several = machine_type.replace("_", " ").replace("agv", "AGV"), len(members) > 1
    whole = sum(m.busy + m.waiting + m.idle for m in members) or 1
    busy, waiting = sum(m.busy for m in members), sum(m.waiting for m in members)
    return _Group(f"{len(members)} {name}s" if several else name, several, busy / whole, waiting / whole)
