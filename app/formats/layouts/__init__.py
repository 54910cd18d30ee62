"""Track layouts, in VDMA LIF or as openTCS plant models, merged into a terminal's fixed data."""

import json
import re
from typing import Any

from app.documents.faults import Fault, InputError, quote
from app.documents.fields import Document, Id
from app.formats.imported import Imported, counted
from app.formats.layouts.lanes import with_lanes
from app.formats.layouts.layout import Layout, listed
from app.formats.layouts.lif import read_lif
from app.formats.layouts.opentcs import read_opentcs
from app.formats.layouts.travel_times import with_travel_times

MOST_BYTES = 64_000_000

_MERGES = {"agv_routing": with_lanes, "tandem_dispatch": with_travel_times}
_LIF_KEY = re.compile(r'"(layouts|metaInformation|originId)"\s*:')


class LayoutOptions(Document):
    vehicle_type: Id | None = None
    """The vehicleTypeId whose roads to take from a LIF file."""


def is_layout(data: bytes) -> bool:
    head = _head(data)
    return head.startswith("<") or (head.startswith("{") and _LIF_KEY.search(head) is not None)


def import_layout(data: bytes, terminal: dict[str, Any] | None, options: LayoutOptions) -> Imported:
    """Without a terminal, the result has the nodes and lanes of an `agv_routing` one."""
    kind = "agv_routing" if terminal is None else terminal.get("kind")
    if not isinstance(kind, str) or kind not in _MERGES:
        given = "" if kind is None else f", not {quote(kind)}"
        raise InputError([Fault("terminal.kind", f"must be {' or '.join(_MERGES)} to take a layout{given}")])
    layout = _read(data, options)
    if terminal is None and layout.stations:
        places = [f"{quote(name)} at {listed(nodes, len(nodes))}" for name, nodes in layout.stations.items()]
        layout.read.append(f"Stations: {'; '.join(places)}.")
    merged = _MERGES[kind](layout, terminal or {"kind": kind})
    return Imported(
        format=layout.format,
        terminal=merged,
        read=layout.read,
        skipped=layout.skipped.lines(),
        assumed=layout.assumed.lines(),
    )


def _read(data: bytes, options: LayoutOptions) -> Layout:
    if len(data) > MOST_BYTES:
        raise InputError([Fault("", f"has {len(data):,} bytes; a layout may have {MOST_BYTES:,}")])
    if not _head(data).startswith("<"):
        layout = read_lif(data, options.vehicle_type)
    elif options.vehicle_type is None:
        layout = read_opentcs(data)
    else:
        raise InputError([Fault("vehicle_type", "applies to LIF files only, and this file is XML")])
    if not layout.roads:
        raise layout.refusal("has no road that an AGV may drive")
    nodes, roads = counted(len(layout.points), "node"), counted(len(layout.roads), "directed road")
    layout.read.insert(0, f"{nodes}, {roads} and {counted(len(layout.stations), 'station')}.")
    return layout


def _head(data: bytes) -> str:
    return data[:8192].decode(json.detect_encoding(data), "ignore").lstrip("\ufeff \t\r\n")
