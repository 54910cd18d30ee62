"""Ids, which a spreadsheet may have turned into numbers."""

import re
from collections import defaultdict
from collections.abc import Iterable
from datetime import date, time, timedelta

from app.documents.faults import quote
from app.formats.sheets.grid import Cell, CellError, text_of

_WHOLE = re.compile(r"(\d+)[.,]0{1,2}")
_ROUNDED = re.compile(r"\d(?:[.,]\d+)?e\+\d+", re.IGNORECASE)
_KEPT_AS_TEXT = re.compile(r'="(.*)"')


def read_name(cell: Cell) -> str:
    text = text_of(cell)
    if isinstance(cell, date | time | timedelta) or _ROUNDED.fullmatch(text):
        raise CellError(f"the spreadsheet turned this id into {text}; format the column as text")
    if plain := _WHOLE.fullmatch(text) or _KEPT_AS_TEXT.fullmatch(text):
        return plain[1]
    if text.startswith(("=", "#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!")):
        raise CellError(f"{quote(text)} is a formula or its error, not a value")
    return text


def _loosely(name: str) -> str:
    return name.lstrip("0") if name.isdecimal() else "".join(name.casefold().split())


class KnownNames:
    def __init__(self, names: Iterable[str]) -> None:
        self._spellings: defaultdict[str, set[str]] = defaultdict(set)
        for name in names:
            self._spellings[_loosely(name)].add(name)

    def read(self, cell: Cell) -> str:
        """An unknown name passes, for the instance's own checks to report."""
        if isinstance(cell, str) and cell in self._spellings[_loosely(cell)]:
            return cell
        name = read_name(cell)
        matches = self._spellings[_loosely(name)]
        if len(matches) > 1 and (name not in matches or isinstance(cell, float)):
            raise CellError(f"{quote(name)} could be {' or '.join(map(quote, sorted(matches)[:3]))}")
        return next(iter(matches)) if len(matches) == 1 else name

    def read_several(self, cell: Cell) -> list[str]:
        if not isinstance(cell, str):
            return [self.read(cell)]
        names = []
        for part in filter(None, map(text_of, re.split(r"[,;|\r\n]", cell))):
            whole = self._spellings[_loosely(part)]
            names += [self.read(word) for word in ([part] if whole else part.split())]
        return names
