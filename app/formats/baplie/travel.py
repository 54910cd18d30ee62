"""Yard travel times from a CSV table."""

import re

from app.documents.faults import quote
from app.documents.fields import LONGEST_TIME
from app.formats.baplie.notes import refusal
from app.formats.baplie.reader import code
from app.formats.baplie.stow import Box
from app.formats.side_files import inside, table_rows

_KEYS = ("container", "iso_type")
_SECONDS = re.compile(r"\d{1,9}(?:[.,]\d+)?(?:[eE][-+]?\d{1,2})?", re.ASCII)
_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_MINUTES = re.compile(r"(\d{1,3}):([0-5]\d)", re.ASCII)

# By column and value, such as ("iso_type", "45R1").
TravelTable = dict[tuple[str, str], float]


def travel_time(table: TravelTable, box: Box) -> float | None:
    return table.get(("container", box.number), table.get(("iso_type", box.iso_type)))


def read_travel_table(data: bytes) -> TravelTable:
    with inside("travel_table"):
        return _table(data)


def _table(data: bytes) -> TravelTable:
    table: TravelTable = {}
    for number, row in table_rows(data, "travel_time", _KEYS):
        key = next(((name, code(row[name])) for name in _KEYS if row.get(name)), None)
        if key is None:
            raise refusal(f"row {number}: needs a container or an iso_type")
        time = _seconds(row.get("travel_time", ""), f"row {number}, column travel_time")
        if table.setdefault(key, time) != time:
            raise refusal(f"row {number}: {quote(key[1])} has another time in an earlier row")
    return table


def _seconds(text: str, place: str) -> float:
    if minutes := _MINUTES.fullmatch(text):
        return 60 * int(minutes[1]) + int(minutes[2])
    if _THOUSANDS.fullmatch(text):
        raise refusal(f"{place}: {quote(text)} may be thousands or a fraction; write whole seconds")
    if not _SECONDS.fullmatch(text) or (seconds := float(text.replace(",", "."))) > LONGEST_TIME:
        raise refusal(f"{place}: must be mm:ss or seconds up to {LONGEST_TIME:,}, not {quote(text)}")
    return seconds
