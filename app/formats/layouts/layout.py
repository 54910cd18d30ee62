"""What every reader makes of its file: points, directed roads and stations, in metres."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from app.documents.faults import Fault, InputError, quote, suggest
from app.problems import PROBLEMS

Position = tuple[float, float]

# A lane must take some time, also between two nodes in one place.
SHORTEST_ROAD = 0.1
LONGEST_ROAD = 1e7
# Metres a second. A lower limit closes the road.
SLOWEST = 0.001
# The names that a refusal lists.
_SHOWN = 5


class Point(NamedTuple):
    position: Position | None
    parking: bool = False


class Road(NamedTuple):
    name: str
    start: str
    end: str
    length: float
    speed_limit: float = math.inf
    middle: Position | None = None
    """Halfway along it, if the file gives its course."""


class Remarks:
    """One line for each remark, however many things it is about."""

    def __init__(self) -> None:
        self._about: dict[str, dict[str, None]] = {}

    def add(self, remark: str, *names: str) -> None:
        self._about.setdefault(remark, {}).update(dict.fromkeys(names))

    def lines(self, whole: bool = True) -> list[str]:
        return [
            f"{text}: {listed(names, len(names) if whole else _SHOWN)}." if names else f"{text}."
            for text, names in self._about.items()
        ]


@dataclass
class Layout:
    format: str
    points: dict[str, Point] = field(default_factory=dict)
    roads: list[Road] = field(default_factory=list)
    stations: dict[str, list[str]] = field(default_factory=dict)
    """The open nodes from which each is served."""
    read: list[str] = field(default_factory=list)
    skipped: Remarks = field(default_factory=Remarks)
    assumed: Remarks = field(default_factory=Remarks)
    has_roads_by_load: bool = False
    """It had roads for laden or for empty vehicles only, which are left out."""

    def refusal(self, cause: str) -> InputError:
        """For want of roads."""
        if self.has_roads_by_load:
            cause += " both laden and empty; plans cannot keep to roads for laden or for empty vehicles only"
        left_out = " ".join(self.skipped.lines(whole=False))
        return InputError([Fault("", f"{cause}. Skipped: {left_out}" if left_out else cause)])

    def add_road(self, road: Road) -> None:
        if road.start == road.end:
            self.skipped.add("Roads that end where they start", road.name)
            return
        if not road.length <= LONGEST_ROAD:
            raise InputError([Fault("", f"the road {quote(road.name)} is longer than {LONGEST_ROAD:,.0f} m")])
        if road.length < SHORTEST_ROAD:
            self.assumed.add(f"A length of {SHORTEST_ROAD} m for roads that are shorter", road.name)
        self.roads.append(road._replace(length=round(max(road.length, SHORTEST_ROAD), 3)))

    def node_for(self, name: str, at: str) -> str:
        """The node that a field of the terminal means, by its own name or a station's."""
        nodes = self.stations.get(name)
        if name in self.points:
            if nodes and nodes != [name]:
                self.assumed.add("The node is meant where a station has the same name", name)
            return name
        if nodes is None:
            hint = suggest(name, [*self.stations, *self.points])
            cause = f"the layout has no open node or station {quote(name)}{hint}"
        elif not nodes:
            cause = f"the station {quote(name)} is locked, or linked to no open node"
        elif len(nodes) > 1:
            cause = f"the station {quote(name)} is served from {listed(nodes)}; name one of these nodes"
        else:
            return nodes[0]
        raise InputError([Fault(f"terminal.{at}", cause)])


def refuse_oversize(nodes: Sequence[object], roads: Sequence[object]) -> None:
    limits = {limit.field: limit for limit in PROBLEMS["agv_routing"].limits}
    # Two opposite roads may become one lane.
    for noun, count, limit, each in (
        ("nodes", len(nodes), limits["nodes"], 1),
        ("roads", len(roads), limits["lanes"], 2),
    ):
        if count > (most := each * limit.maximum):
            raise InputError(
                [Fault("", f"has {count:,} {noun}, over the limit of {most:,} ({limit.setting})")]
            )


def listed(names: Collection[str], most: int = _SHOWN) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return (", ".join(map(quote, islice(names, most))) or "no node") + more
