"""A column of times, as seconds."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime, time, timedelta

from app.documents.faults import quote
from app.formats.sheets.grid import Cell, CellError, refusal, text_of
from app.formats.sheets.numerals import read_number
from app.formats.sheets.options import SheetOptions
from app.formats.sheets.timestamps import date_order, is_timestamp, read_timestamp

UNITS = {
    "ms": 0.001,
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds", "sek"), 1.0),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), 60.0),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600.0),
}
FORMATS = {"mm:ss": "mm:ss", "m:ss": "mm:ss", "min:sec": "mm:ss", "hh:mm": "hh:mm", "h:mm": "hh:mm"}
_CLOCK = re.compile(r"(\d{1,5}):([0-5]\d)(?::([0-5]\d))?([.,]\d{1,9})? ?([ap]m)?")
_WITH_UNIT = re.compile(rf"(.{{0,40}}\d) ?({'|'.join(UNITS)})\.?")
_HALF_DAY = 12 * 3600
# A spreadsheet stores a typed 0:20 as 20 minutes, which is more than a step of a move takes.
_SUSPECT_DURATION = 20 * 60
_ASK_FORMAT = "is minutes and seconds, or hours and minutes; give --time-format mm:ss or hh:mm"


def _elapsed(cell: time | timedelta) -> float:
    if isinstance(cell, timedelta):
        return cell.total_seconds()
    return cell.hour * 3600 + cell.minute * 60 + cell.second + cell.microsecond / 1e6


class Durations:
    def __init__(self, cells: Sequence[Cell], unit: str, options: SheetOptions, mark: str | None) -> None:
        self.assumed: set[str] = set()
        self._unit, self._mark = unit, mark
        self._format = FORMATS.get(unit, options.time_format)
        stored = [round(_elapsed(cell), 3) for cell in cells if isinstance(cell, time | timedelta)]
        self._whole_minutes = all(seconds % 60 == 0 for seconds in stored)
        self._suspect = self._whole_minutes and max(stored, default=0) >= _SUSPECT_DURATION

    def read(self, cell: Cell) -> float:
        return round(self._seconds(cell), 3)

    def _seconds(self, cell: Cell) -> float:
        if isinstance(cell, time | timedelta):
            if self._suspect and not self._format:
                raise CellError(f"{quote(str(cell))} {_ASK_FORMAT}")
            return _elapsed(cell) / (60 if self._suspect and self._format == "mm:ss" else 1)
        if isinstance(cell, date):
            raise CellError(f"is the date {cell}, not a length of time")
        text = text_of(cell).lower()
        if clock := _CLOCK.fullmatch(text):
            return self._clock_seconds(clock)
        if with_unit := _WITH_UNIT.fullmatch(text):
            return read_number(with_unit[1], self._mark) * UNITS[with_unit[2]]
        number = cell if isinstance(cell, float) else read_number(text_of(cell), self._mark)
        if number and self._unit and self._unit not in UNITS:
            raise CellError(f"{quote(text)} is a plain number, but the header's unit is not s, min or h")
        return number * UNITS.get(self._unit, 1)

    def _clock_seconds(self, clock: re.Match[str]) -> float:
        first, second, third, fraction, half = clock.groups("")
        lead = int(first) % 12 + 12 * (half == "pm") if half else int(first)
        count, part = lead * 60 + int(second), float("0" + fraction.replace(",", "."))
        if third or half:
            return count * 60 + int(third or 0) + part
        if fraction or (self._format or self._unstated_format(clock[0])) == "mm:ss":
            return count + part
        return count * 60

    def _unstated_format(self, text: str) -> str:
        if UNITS.get(self._unit) == 3600:
            return "hh:mm"
        self.assumed.add("times with one colon are mm:ss (--time-format)")
        return "mm:ss"


class Moments(Durations):
    """Seconds from the plan's start, times of day, or timestamps."""

    def __init__(self, cells: Sequence[Cell], unit: str, options: SheetOptions, mark: str | None) -> None:
        super().__init__(cells, unit, options, mark)
        self._order = options.date_order or date_order(map(text_of, cells))
        self._suspect = self._whole_minutes and self._format == "mm:ss"
        self._start = self._given_start(options.start)
        stamps, self._clocks = [], []
        for cell in cells:
            with suppress(CellError):
                if stamp := self._stamp(cell):
                    stamps.append(stamp)
                elif self._on_the_clock(cell):
                    self._clocks.append(super()._seconds(cell))
        self._clocks.sort()
        gaps = (later - earlier for earlier, later in zip(self._clocks, self._clocks[1:], strict=False))
        self._wraps = max(gaps, default=0) > _HALF_DAY and self._clocks[-1] < 2 * _HALF_DAY
        self._dated = bool(stamps)
        if stamps and not isinstance(self._start, datetime):
            first = min(stamp for stamp in stamps if bool(stamp.tzinfo) == bool(stamps[0].tzinfo))
            if self._start is None:
                self.assumed.add(f"the plan starts at the earliest timestamp, {first} (--start)")
            self._start = datetime.combine(first, self._start or first.time(), first.tzinfo)

    def _given_start(self, text: str | None) -> datetime | time | None:
        if text is None:
            return None
        try:
            if _CLOCK.fullmatch(text):
                return time.fromisoformat(text if text[2] == ":" else "0" + text)
            return read_timestamp(text, self._order)
        except ValueError as error:
            raise refusal(str(error), "start") from None

    def _stamp(self, cell: Cell) -> datetime | None:
        if isinstance(cell, date):
            # Calamine gives midnight as a bare date.
            return cell if isinstance(cell, datetime) else datetime.combine(cell, time())
        return read_timestamp(text_of(cell), self._order) if is_timestamp(text_of(cell)) else None

    def _on_the_clock(self, cell: Cell) -> bool:
        shaped = isinstance(cell, time | timedelta) or _CLOCK.fullmatch(text_of(cell).lower())
        return bool(shaped) and self._format != "mm:ss"

    def _seconds(self, cell: Cell) -> float:
        stamp, start = self._stamp(cell), self._start
        if stamp and isinstance(start, datetime):
            if bool(stamp.tzinfo) != bool(start.tzinfo):
                raise CellError("give a time zone with every timestamp and --start, or with none")
            if stamp < start:
                raise CellError(f"{stamp} is before the plan's start, {start}")
            return (stamp - start).total_seconds()
        if self._dated:
            raise CellError(f"{quote(text_of(cell))} is not a date and time, as others in its column are")
        seconds = super()._seconds(cell)
        return self._since_start(seconds, text_of(cell)) if self._on_the_clock(cell) else seconds

    def _since_start(self, seconds: float, text: str) -> float:
        if self._start is None:
            if self._wraps:
                raise CellError(f"{quote(text)} may be before or after midnight; give --start")
            self.assumed.add("the plan starts at 00:00:00 (--start)")
            return seconds
        start = self._start.time() if isinstance(self._start, datetime) else self._start
        since = seconds - _elapsed(start)
        if -_HALF_DAY < since < 0:
            raise CellError(f"{quote(text)} is before the plan's start, {start}; if a day later, add dates")
        return since if since >= 0 else since + 2 * _HALF_DAY

    def _unstated_format(self, text: str) -> str:
        raise CellError(f"{quote(text)} {_ASK_FORMAT}")
