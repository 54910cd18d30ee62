"""Numbers as people write them."""

import re
import unicodedata
from collections.abc import Iterable

from app.documents.faults import quote
from app.formats.sheets.grid import CellError

_FULL_WIDTH = re.compile(r"[\uff01-\uff5e]+")
_FORMS = {
    name: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{group} '\u2019]\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][-+]?\d{1,2})?"
    )
    for name, mark, group in (("point", ".", ","), ("comma", ",", "."))
}


def _readings(text: str) -> dict[str, float]:
    # Only full-width forms: folding a superscript would turn a footnote mark into a digit.
    text = _FULL_WIDTH.sub(lambda wide: unicodedata.normalize("NFKC", wide[0]), text)
    return {
        name: float(re.sub(r"[ '\u2019]", "", text).replace(group, "").replace(",", "."))
        for name, group in (("point", ","), ("comma", "."))
        if len(text) <= 40 and _FORMS[name].fullmatch(text)
    }


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The mark that a sheet's own numbers prove, if they agree."""
    proven = {next(iter(readings)) for readings in map(_readings, texts) if len(readings) == 1}
    return proven.pop() if len(proven) == 1 else None


def read_number(text: str, mark: str | None) -> float:
    readings = _readings(text)
    if not readings:
        raise CellError(f"{quote(text)} is not a number")
    if mark in readings:
        return readings[mark]
    if mark:
        raise CellError(f"{quote(text)} is not a number with a decimal {mark}")
    if len(values := set(readings.values())) > 1:
        raise CellError(f"{quote(text)} is {min(values):g} or {max(values):g}; give --decimal point or comma")
    return values.pop()
