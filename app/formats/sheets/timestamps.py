"""Dates with a time of day."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime

from app.documents.faults import quote
from app.formats.sheets.grid import CellError

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_STAMP = re.compile(
    r"(\d{1,4}|[a-z]{3,9})[-/. ] ?(\d{1,2}|[a-z]{3,9})[-/., ] ?(\d{1,4})(?:t|,? )"
    r"(\d{1,2})(:\d\d(?::\d\d(?:[.,]\d{1,9})?)?) ?([ap]m)? ?(z|utc|gmt|[-+]\d\d(?::?\d\d)?)?"
)


def _readings(text: str) -> dict[str, datetime]:
    parts = _STAMP.fullmatch(text.lower())
    if not parts:
        return {}
    first, second, third, hours, rest, half, zone = parts.groups("")
    if len(first) == 4 and first.isdecimal():
        dmy = mdy = first, second, third
    else:
        dmy, mdy = (third, second, first), (third, first, second)
    hour = int(hours) % 12 + 12 * (half == "pm") if half else int(hours)
    clock = f"{hour:02}{rest}{'Z' if zone.isalpha() else zone}"
    readings = {}
    for order, (year, month, day) in (("dmy", dmy), ("mdy", mdy)):
        with suppress(ValueError):
            number = int(month) if month.isdecimal() else _MONTHS.index(month[:3]) + 1
            year = "20" + year if len(year) == 2 else year
            readings[order] = datetime.fromisoformat(f"{year}-{number:02}-{int(day):02}T{clock}")
    return readings


def is_timestamp(text: str) -> bool:
    return bool(_STAMP.fullmatch(text.lower()))


def date_order(texts: Iterable[str]) -> str | None:
    """The order that a sheet's own dates prove, if they agree."""
    proven = {next(iter(readings)) for readings in map(_readings, texts) if len(readings) == 1}
    return proven.pop() if len(proven) == 1 else None


def read_timestamp(text: str, order: str | None) -> datetime:
    readings = _readings(text)
    if order in readings:
        return readings[order]
    if len(values := set(readings.values())) == 1:
        return values.pop()
    if values:
        raise CellError(f"{quote(text)} has the day or the month first; give --date-order dmy or mdy")
    raise CellError(f"{quote(text)} is not a date and time, such as 2026-03-04 06:00")
