"""openTCS plant models. They measure in millimetres, and a speed of 0 closes a path in that direction."""

import math
from collections.abc import Container
from xml.etree.ElementTree import Element

from app.documents.faults import Fault, InputError, quote
from app.formats.layouts.layout import SLOWEST, Layout, Point, Road, refuse_oversize
from app.formats.layouts.xml_file import decode_xml

_MM = 1000
_WITHOUT_POINTS = (
    "path",
    "vehicle",
    "locationType",
    "location",
    "block",
    "group",
    "visualLayout",
    "property",
)
_UNUSED = {
    "block": "Blocks, whose rules for sharing roads plans do not follow",
    "vehicle": "Vehicles, since the terminal file gives the fleet",
}


def read_opentcs(data: bytes) -> Layout:
    model = decode_xml(data)
    if model.find("*/treeViewName") is not None:
        cause = "is in the old .opentcs format of openTCS version 3 or 4; save it as a plant model in XML"
        raise InputError([Fault("", cause)])
    if model.tag != "model":
        cause = f"is XML with the root {quote(model.tag)}; an openTCS plant model has the root 'model'"
        raise InputError([Fault("", cause)])
    points, paths = model.findall("point"), model.findall("path")
    refuse_oversize(points, paths)
    if not points and any(child.tag not in _WITHOUT_POINTS for child in model):
        version = quote(model.get("version", "unstated"))
        cause = (
            f"is a version of openTCS's format ({version}) that cannot be read: it has no `point` elements"
        )
        raise InputError([Fault("", cause)])
    layout = Layout("opentcs", read=["Millimetres, converted to metres."])
    for point in points:
        _add_point(layout, point)
    for path in paths:
        _add_path(layout, path)
    for location in model.findall("location"):
        _add_location(layout, location)
    for tag, remark in _UNUSED.items():
        for element in model.findall(tag):
            layout.skipped.add(remark, element.get("name", ""))
    return layout


def _add_point(layout: Layout, point: Element) -> None:
    name, kind = _name(point, layout.points), point.get("type", "").strip().upper()
    # Older versions of the format say xPosition.
    x, y = (
        _metres(point, f"position{a}" if f"position{a}" in point.attrib else f"{a.lower()}Position")
        for a in "XY"
    )
    layout.points[name] = Point(None if x is None or y is None else (x, y), kind == "PARK_POSITION")
    if kind == "PARK_POSITION":
        layout.assumed.add("An AGV at a park position leaves the road free", name)
    if kind == "REPORT_POSITION":
        layout.assumed.add("AGVs may wait at report positions", name)


def _add_path(layout: Layout, path: Element) -> None:
    name = _name(path, ())
    start, end = (
        _point_named(layout, path, path.get(key), key) for key in ("sourcePoint", "destinationPoint")
    )
    forward, reverse = (abs(_metres(path, key) or 0) for key in ("maxVelocity", "maxReverseVelocity"))
    if _is_locked(path):
        layout.skipped.add("Locked paths", name)
        return
    if max(forward, reverse) < SLOWEST:
        layout.skipped.add("Paths with no speed in either direction", name)
        return
    length = _length(layout, path, layout.points[start], layout.points[end])
    if forward >= SLOWEST:
        layout.add_road(Road(name, start, end, length, forward))
    if reverse >= SLOWEST:
        layout.add_road(Road(name, end, start, length, reverse))
    if path.find("peripheralOperation") is not None:
        layout.assumed.add("No wait for doors and other peripherals", name)


def _length(layout: Layout, path: Element, start: Point, end: Point) -> float:
    length = _metres(path, "length") or 0
    if length < 0:
        raise _error(path, "length", "must not be negative")
    # A path that nobody has measured has a length of 1 mm.
    if length > 1 / _MM:
        return length
    if start.position is None or end.position is None:
        raise _error(path, "length", "is required, because its points have no position")
    layout.assumed.add("The straight line for paths with no length", path.attrib["name"])
    return math.dist(start.position, end.position)


def _add_location(layout: Layout, location: Element) -> None:
    name = _name(location, layout.stations)
    links = [_point_named(layout, location, link.get("point"), "link") for link in location.findall("link")]
    layout.stations[name] = [] if _is_locked(location) else list(dict.fromkeys(links))
    if not layout.stations[name]:
        layout.skipped.add("Locations that are locked or linked to no point", name)


def _name(element: Element, taken: Container[str]) -> str:
    name = element.get("name", "")
    if not 0 < len(name) <= 200:
        raise _error(element, "name", "must have from 1 to 200 characters")
    if name in taken:
        raise _error(element, "name", f"is also that of an earlier {element.tag}")
    return name


def _point_named(layout: Layout, element: Element, name: str | None, key: str) -> str:
    if name is None or name not in layout.points:
        raise _error(element, key, "needs a point" if name is None else f"unknown point {quote(name)}")
    return name


def _metres(element: Element, key: str) -> float | None:
    text = element.get(key, "").strip()
    if not text:
        return None
    try:
        value = float(text) / _MM
    except ValueError:
        value = math.nan
    if not abs(value) <= 1e9:
        raise _error(element, key, f"must be a number of millimetres, not {quote(text)}")
    return value


def _is_locked(element: Element) -> bool:
    text = element.get("locked", "false")
    if text.strip().lower() not in ("true", "1", "false", "0"):
        raise _error(element, "locked", f"must be true or false, not {quote(text)}")
    return text.strip().lower() in ("true", "1")


def _error(element: Element, key: str, cause: str) -> InputError:
    return InputError([Fault(f"{element.tag}.{key}", cause, element.get("name"))])
