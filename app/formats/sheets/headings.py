"""Which column holds which field, if a row or two are taken for the header."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

from app.documents.faults import InputError, quote, unknown_choice
from app.formats.sheets.columns import Column, folded
from app.formats.sheets.grid import Cell, Grid, refusal, text_of
from app.formats.sheets.times import FORMATS, UNITS

_LONGEST_HEADING = 200
_BRACKETED = re.compile(r"(.+?) ?[(\[](?:in )?([^()\[\]]*)[)\]]")
_SUFFIXED = re.compile(rf"(.+?)[ _,/-]+(?:in[ _])?({'|'.join(UNITS)})\.?")
# A heading in two languages parts at a slash, or where the Latin letters begin or end.
_IN_ONE_LANGUAGE = re.compile(r"[^/\u0370-\uffff]+|[\u0370-\uffff][\u0370-\uffff ]*")


@dataclass(frozen=True)
class Heading:
    index: int
    text: str
    unit: str


Candidates = dict[str, list[Heading]]


@dataclass(frozen=True)
class Header:
    rows: range
    headings: dict[str, Heading]
    units_row: int | None = None


class Vocabulary:
    """The names of a kind's columns: ours, the usual ones, and those that the user gives."""

    def __init__(self, columns: Sequence[Column], column_map: Sequence[str]) -> None:
        self.columns = {column.field: column for column in columns}
        self.mapped: dict[str, str] = {}
        for entry in column_map:
            field, _, header = (part.strip() for part in entry.partition("="))
            if not folded(header) or field in self.mapped:
                raise refusal(f"expected FIELD=HEADER, once for a field, not {quote(entry)}", "column")
            if field not in self.columns:
                raise InputError([unknown_choice("column", field, self.columns)])
            self.mapped[field] = header
        self._given = {field: folded(header) for field, header in self.mapped.items()}
        self._known = {
            folded(name): column.field
            for column in columns
            if column.field not in self.mapped
            for name in (column.field, *column.synonyms.split())
        }

    def fields_of(self, text: str) -> list[str]:
        text = text[:_LONGEST_HEADING]
        name = _name_and_unit(text)[0]
        if given := [field for field, header in self._given.items() if header in (folded(text), name)]:
            return given
        if name in self._known:
            return [self._known[name]]
        parts = {self._known.get(folded(part), "") for part in _IN_ONE_LANGUAGE.findall(text) if folded(part)}
        return list(parts) if len(parts) == 1 and "" not in parts else []

    def recognised(self, row: list[Cell]) -> int:
        return len(self.in_one_row(row))

    def in_one_row(self, row: list[Cell]) -> Candidates:
        return self._candidates([text_of(cell)] if isinstance(cell, str) else [] for cell in row)

    def in_two_rows(self, upper: list[Cell], lower: list[Cell]) -> Candidates:
        def spellings() -> Iterator[list[str]]:
            group = ""
            for above, below in zip_longest(map(text_of, upper), map(text_of, lower), fillvalue=""):
                # A merged cell has its text in its first column only.
                group = above or group
                unit = _name_and_unit(below)[1]
                joined = [f"{group} {below}", f"{below} {group}"] if below else []
                yield [*joined, f"{above} ({unit})" if unit else above, below]

        return self._candidates(spellings())

    def _candidates(self, spellings: Iterator[list[str]]) -> Candidates:
        found: Candidates = {}
        for index, texts in enumerate(spellings):
            for text in filter(None, map(str.strip, texts)):
                if fields := self.fields_of(text):
                    for field in fields:
                        found.setdefault(field, []).append(Heading(index, text, _name_and_unit(text)[1]))
                    break
        return found


def _name_and_unit(text: str) -> tuple[str, str]:
    text = text[:_LONGEST_HEADING].casefold()
    parts = _BRACKETED.fullmatch(text) or _SUFFIXED.fullmatch(text)
    return (folded(parts[1]), parts[2].strip(" .")) if parts else (folded(text), "")


def with_units(header: Header, grid: Grid) -> Header:
    """Take in a row of units straight under the header."""
    row = header.rows.stop
    texts = {field: grid.text(row, heading.index).casefold() for field, heading in header.headings.items()}
    units = {field: text.strip("()[]. ") for field, text in texts.items() if text.strip("()[]. -")}
    if "id" in units or not units:
        return header
    headings = dict(header.headings)
    for field, unit in units.items():
        is_unit = (
            unit in UNITS or unit in FORMATS or _BRACKETED.fullmatch(f"_{texts[field][:_LONGEST_HEADING]}")
        )
        if not is_unit or headings[field].unit not in ("", unit):
            return header
        headings[field] = replace(headings[field], unit=unit)
    return Header(header.rows, headings, row)
