"""The places that a terminal file names. What is malformed in it is left for the instance's validation."""

from collections.abc import Iterator
from typing import Any

from app.documents.faults import quote
from app.documents.graphs import reachable
from app.formats.layouts.layout import Layout


def entries(owner: dict[str, Any], key: str, at: str = "") -> Iterator[tuple[str, dict[str, Any]]]:
    """The objects in a list, each with its path."""
    for place, entry in enumerate(owner[key] if isinstance(owner.get(key), list) else []):
        if isinstance(entry, dict):
            yield f"{at}.{key}[{place}]".lstrip("."), entry


def round_trip_nodes(layout: Layout, places: dict[str, str]) -> set[str]:
    """The nodes that the places reach and are reached from. `places` gives the node of each name."""
    first, hub = next(iter(places.items()))
    onward = reachable(hub, ((road.start, road.end) for road in layout.roads))
    back = reachable(hub, ((road.end, road.start) for road in layout.roads))
    for name, node in places.items():
        if node not in onward or node not in back:
            start, end = (name, first) if node in onward else (first, name)
            raise layout.refusal(f"no open road leads from {quote(start)} to {quote(end)} for an AGV")
    return onward & back
