"""CSV with any usual separator."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice

from app.documents.faults import InputError, quote
from app.formats.sheets.grid import Cell, Grid, refusal, refuse_oversized
from app.formats.sheets.header import SEARCHED_ROWS
from app.formats.text import Decoded, decode

_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
_DECLARED = re.compile(r'"?sep=([^\r\n"])"?[,;\t ]*(?:\r\n|\r|\n)', re.IGNORECASE)
_SAMPLED = 200_000


def read_delimited(data: bytes, encoding: str | None, recognised: Callable[[list[Cell]], int]) -> Grid:
    """The separator is the one that shows most known headers: counting marks is fooled by decimal commas."""
    text, assumed, damaged = _decoded(data, encoding)
    text = text.rstrip("\x1a")

    def merit(separator: str) -> tuple[int, int]:
        best = (0, 0)
        with suppress(csv.Error):
            for row in islice(_split(text[:_SAMPLED], separator), SEARCHED_ROWS):
                best = max(best, (recognised(row), len(row)))
        return best

    if declared := _DECLARED.match(text):
        # Excel hides this line, so rows are numbered without it.
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=merit)
    refuse_oversized(0, text.count(separator))
    rows: list[list[Cell]] = []
    try:
        # A quote that is still open swallows the added line.
        for row in _split(text + "\n\n.", separator):
            rows.append(row)
            refuse_oversized(len(rows) - 3, 0)
    except csv.Error:
        raise refusal("a cell is too long, or a quote is not closed", f"row {len(rows) + 1}") from None
    if rows[-1] != ["."]:
        raise refusal("a quote is never closed; the file looks truncated", f"row {len(rows)}")
    source = f"text separated by {_SEPARATORS.get(separator, quote(separator))}"
    return Grid(rows[:-1], "csv", source, assumed, damaged, not text.endswith(("\n", "\r")))


def _split(text: str, separator: str) -> Iterator[list[Cell]]:
    lines = io.StringIO(text, newline="")
    return (list(row) for row in csv.reader(lines, delimiter=separator, skipinitialspace=True))


def _decoded(data: bytes, encoding: str | None) -> Decoded:
    if encoding is None:
        try:
            return decode(data)
        except InputError as error:
            raise refusal(str(error).replace("use UTF-8", "use UTF-8, or give --encoding")) from None
    try:
        return Decoded(data.decode(encoding).lstrip("\ufeff"))
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "ignore").count("\n") + 1
        raise refusal(f"the file is not {quote(encoding)} text: see line {line:,}", "encoding") from None
    except UnicodeError:
        raise refusal(f"the file is not {quote(encoding)} text", "encoding") from None
    except (LookupError, ValueError):
        raise refusal(f"{quote(encoding)} is not a known encoding", "encoding") from None
