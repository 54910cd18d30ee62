"""Finding the header row, and which column holds which field."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from app.documents.faults import Fault, InputError, quote, refuse, unknown_choice
from app.formats.sheets.columns import Column, folded
from app.formats.sheets.grid import Cell, Grid, letters, refusal, text_of
from app.formats.sheets.times import FORMATS, UNITS

SEARCHED_ROWS = 100

_BRACKETED = re.compile(r"(.+?) ?[(\[](?:in )?([^()\[\]]*)[)\]]")
_SUFFIXED = re.compile(rf"(.+?)[ _,/-]+(?:in[ _])?({'|'.join(UNITS)})\.?")


@dataclass(frozen=True)
class Heading:
    index: int
    text: str
    unit: str


@dataclass(frozen=True)
class Header:
    row: int
    headings: dict[str, Heading]
    units_row: int | None = None


def _name_and_unit(text: str) -> tuple[str, str]:
    text = text[:200].casefold()
    parts = _BRACKETED.fullmatch(text) or _SUFFIXED.fullmatch(text)
    return (folded(parts[1]), parts[2].strip(" .")) if parts else (folded(text), "")


def _with_units(header: Header, grid: Grid) -> Header:
    """Take in a row of units straight under the header."""
    row = header.row + 1
    below = dict(enumerate(map(text_of, grid.rows[row]))) if row < len(grid.rows) else {}
    texts = {field: below.get(heading.index, "").casefold() for field, heading in header.headings.items()}
    units = {field: text.strip("()[]. ") for field, text in texts.items() if text.strip("()[]. -")}
    if "id" in units or not units:
        return header
    headings = dict(header.headings)
    for field, unit in units.items():
        is_unit = unit in UNITS or unit in FORMATS or _BRACKETED.fullmatch(f"_{texts[field][:200]}")
        if not is_unit or headings[field].unit not in ("", unit):
            return header
        headings[field] = replace(headings[field], unit=unit)
    return Header(header.row, headings, row)


class HeaderFinder:
    def __init__(self, columns: Sequence[Column], column_map: Sequence[str]) -> None:
        self._columns = {column.field: column for column in columns}
        self._mapped: dict[str, str] = {}
        for entry in column_map:
            field, _, header = (part.strip() for part in entry.partition("="))
            if not folded(header) or field in self._mapped:
                raise refusal(f"expected FIELD=HEADER, once for a field, not {quote(entry)}", "column")
            if field not in self._columns:
                raise InputError([unknown_choice("column", field, self._columns)])
            self._mapped[field] = header
        self._known = {
            name: column.field
            for column in columns
            if column.field not in self._mapped
            for name in (folded(column.field), *column.synonyms.split())
        }

    def recognised(self, row: list[Cell]) -> int:
        return len(self._candidates(row))

    def find(self, grid: Grid, defaulted: Collection[str]) -> Header:
        rows = grid.rows[:SEARCHED_ROWS]
        if not any(text_of(cell) for row in grid.rows for cell in row):
            raise refusal("is empty; expected a header and one row for each container")
        number = max(range(len(rows)), key=lambda row: self.recognised(rows[row]))
        candidates = self._candidates(rows[number])
        if not candidates:
            raise refusal(
                f"no header found: expected the columns {', '.join(self._columns)}; "
                "name others with --column FIELD=HEADER"
            )
        faults = []
        for field, column in self._columns.items():
            found, problem = candidates.get(field, []), ""
            if len(found) > 1:
                both = " and ".join(f"{letters(each.index)} ({quote(each.text)})" for each in found[:2])
                problem = f"columns {both} could both be {field}; choose with --column {field}=HEADER"
            elif not found and field in self._mapped:
                problem = f"no column is headed {quote(self._mapped[field])}"
            elif not found and column.fallback is None and field not in defaulted:
                problem = f"no column for {field}; name one with --column {field}=HEADER"
                problem += ", or give it in the terminal's defaults" if field != "id" else ""
            if problem:
                faults.append(Fault(f"row {number + 1}", problem))
        refuse(faults)
        return _with_units(Header(number, {field: found[0] for field, found in candidates.items()}), grid)

    def _candidates(self, row: list[Cell]) -> dict[str, list[Heading]]:
        found: dict[str, list[Heading]] = {}
        mapped = {field: folded(header) for field, header in self._mapped.items()}
        for index, cell in enumerate(row):
            if isinstance(cell, str) and (text := text_of(cell)):
                name, unit = _name_and_unit(text)
                fields = [field for field, header in mapped.items() if header in (folded(text[:200]), name)]
                for field in fields or ([self._known[name]] if name in self._known else []):
                    found.setdefault(field, []).append(Heading(index, text, unit))
        return found
