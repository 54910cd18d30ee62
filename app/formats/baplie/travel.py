"""Yard travel times from a CSV table."""

import csv
import io
import re
from collections.abc import Iterator

from app.documents.faults import InputError, quote
from app.documents.fields import LONGEST_TIME
from app.formats.baplie.notes import refusal
from app.formats.baplie.reader import code
from app.formats.baplie.stow import Box
from app.formats.text import decode_text

MOST_BYTES = 4_000_000
_KEYS = ("container", "iso_type")
_SECONDS = re.compile(r"\d{1,9}(?:[.,]\d+)?(?:[eE][-+]?\d{1,2})?", re.ASCII)
_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_MINUTES = re.compile(r"(\d{1,3}):([0-5]\d)", re.ASCII)

# By column and value, such as ("iso_type", "45R1").
TravelTable = dict[tuple[str, str], float]


def travel_time(table: TravelTable, box: Box) -> float | None:
    return table.get(("container", box.number), table.get(("iso_type", box.iso_type)))


def read_travel_table(data: bytes) -> TravelTable:
    try:
        if len(data) > MOST_BYTES:
            raise refusal(f"{len(data):,} bytes is over the limit of {MOST_BYTES:,}")
        return _table(decode_text(data))
    except csv.Error as error:
        raise refusal(f"is not CSV: {error}", "travel_table") from None
    except InputError as error:
        raise InputError(fault.inside("travel_table") for fault in error.faults) from None


def _table(text: str) -> TravelTable:
    table: TravelTable = {}
    for number, row in _rows(text):
        key = next(((name, code(row[name])) for name in _KEYS if row.get(name)), None)
        if key is None:
            raise refusal(f"row {number}: needs a container or an iso_type")
        time = _seconds(row.get("travel_time", ""), f"row {number}, column travel_time")
        if table.setdefault(key, time) != time:
            raise refusal(f"row {number}: {quote(key[1])} has another time in an earlier row")
    return table


def _rows(text: str) -> Iterator[tuple[int, dict[str, str]]]:
    for separator in ",;\t|":
        rows = enumerate(csv.reader(io.StringIO(text, newline=None), delimiter=separator), start=1)
        for _, cells in rows:
            heads = [re.sub(r"[\s-]+", "_", cell.strip().lower()) for cell in cells]
            if "travel_time" in heads and not set(heads).isdisjoint(_KEYS):
                return _under(heads, rows)
    raise refusal("needs a header with travel_time, and with container or iso_type")


def _under(heads: list[str], rows: Iterator[tuple[int, list[str]]]) -> Iterator[tuple[int, dict[str, str]]]:
    for name in (*_KEYS, "travel_time"):
        if heads.count(name) > 1:
            raise refusal(f"has two columns named {name}")
    for number, row in rows:
        cells = [cell.strip() for cell in row]
        if any(cells[len(heads) :]):
            raise refusal(f"row {number}: has more cells than the header; is a decimal comma unquoted?")
        if any(cells):
            yield number, dict(zip(heads, cells, strict=False))


def _seconds(text: str, place: str) -> float:
    if minutes := _MINUTES.fullmatch(text):
        return 60 * int(minutes[1]) + int(minutes[2])
    if _THOUSANDS.fullmatch(text):
        raise refusal(f"{place}: {quote(text)} may be thousands or a fraction; write whole seconds")
    if not _SECONDS.fullmatch(text) or (seconds := float(text.replace(",", "."))) > LONGEST_TIME:
        raise refusal(f"{place}: must be mm:ss or seconds up to {LONGEST_TIME:,}, not {quote(text)}")
    return seconds
