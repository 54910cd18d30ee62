"""What a list's containers have in common, and whether a row with an unusual id is one of them."""

import math
import re
from collections import Counter
from collections.abc import Collection
from contextlib import suppress
from functools import cached_property
from itertools import takewhile

from app.formats.container_numbers import is_container_number, is_nearly_a_container_number

Row = dict[int, str]
"""The texts of a row's filled cells, by column."""

_ISO = "ISO 6346"
# A column that this share of the containers fill is expected of any other.
_USUALLY = 0.9
# To fill this many columns just as the containers do is hardly chance.
_TELLING_WIDTH = 3
_SIZE_OR_COUNT = re.compile(
    r"(\d+ ?x ?)?(20|40|45) ?(['\u2019\"]|ft|feet|foot|fu(ss|ß)|pies"
    r"|gp|dc|dv|st|hc|hq|rf|rh|ot|fr|tk)\W*([a-z]{2,6})?"
    r"|[24L][025][BGHPRTU]\d|\d[\d,.]* ?(units?|box(es)?|containers?|cntrs?|teus?|pcs|kgs?|tons?)",
    re.IGNORECASE,
)


def is_a_usual_id(text: str) -> bool:
    """Titles and summaries seldom have a word with a digit in it, apart from sizes."""
    return re.fullmatch(r"\S*\d\S*", text) is not None and not _SIZE_OR_COUNT.fullmatch(text)


def _shape(name: str) -> str:
    """Such as `A-9` for BOX-17."""
    return _ISO if is_container_number(name) else re.sub(r"\d+", "9", re.sub(r"[^\W\d]+", "A", name))


def _is_value(text: str) -> bool:
    return re.fullmatch(r"[-+]?[\d.,: ]+", text) is not None


class Likeness:
    def __init__(self, rows: dict[int, Row], id_column: int, used: Collection[int]) -> None:
        """`rows` are those that may be containers, by their number."""
        self._rows, self._id_column, self._others = rows, id_column, set(used) - {id_column}
        shapes = {number: _shape(row[id_column]) for number, row in rows.items() if id_column in row}
        first = min(shapes, default=0)
        opening = Counter(
            shapes[n] for n in takewhile(shapes.__contains__, range(first, first + len(shapes)))
        )
        numbers = {number for number, shape in shapes.items() if shape == _ISO}
        commonest = max(opening, key=opening.__getitem__, default="")
        outnumbered = "9" in commonest and opening[commonest] > len(numbers)
        self._shape = _ISO if numbers and not outnumbered else commonest
        self.usual = numbers | {number for number, shape in shapes.items() if shape == self._shape}
        self._span = range(min(self.usual, default=0), max(self.usual, default=-1) + 1)
        start, stop = self._span.start, self._span.stop
        while start - 1 in rows:
            start -= 1
        while stop in rows:
            stop += 1
        self.table = range(start, stop)
        """The usual rows, and those that adjoin them with no empty row or total between."""
        filled = Counter((index, _is_value(text)) for n in self.usual for index, text in rows[n].items())
        self._expected = {
            cell
            for cell, count in filled.items()
            if count >= _USUALLY * len(self.usual) and cell[0] != id_column
        }

    def fits(self, row: Row) -> bool:
        return all(index in row and _is_value(row[index]) == is_value for index, is_value in self._expected)

    def is_container(self, number: int) -> bool:
        row = self._rows[number]
        name, has_fields = row.get(self._id_column, ""), not self._others.isdisjoint(row)
        if number in self.usual or not self.usual or is_nearly_a_container_number(name):
            return True
        if _SIZE_OR_COUNT.fullmatch(name) or self._is_a_sum(row):
            return False
        fits, id_like, numbered = self.fits(row), self._could_be_an_id(name), self._shape == _ISO
        if has_fields and (id_like or number in self._span):
            return True
        if number not in self.table:
            return bool(name and self._expected) and fits and (id_like or (has_fields and not numbered))
        if fits:
            return has_fields or id_like or len(self._expected) + 1 >= _TELLING_WIDTH
        return id_like and not numbered

    def _could_be_an_id(self, name: str) -> bool:
        usual, own = set("A9" if self._shape == _ISO else self._shape), set(_shape(name))
        return bool(name) and usual & set("A9") <= own and own & set(" :=") <= usual

    def _is_a_sum(self, row: Row) -> bool:
        return any(
            math.isclose(_number(text), self._sums.get(index, math.nan)) for index, text in row.items()
        )

    @cached_property
    def _sums(self) -> dict[int, float]:
        """Of the columns in which no single container reaches the sum."""
        columns = {
            index: [_number(self._rows[number].get(index, "0")) for number in self.usual]
            for index, is_value in self._expected
            if is_value
        }
        # A running number can equal the sum of those before it.
        return {index: sum(values) for index, values in columns.items() if sum(values) > max(values) + 1}


def _number(text: str) -> float:
    with suppress(ValueError):
        return float(text.replace(",", "."))
    return math.nan
