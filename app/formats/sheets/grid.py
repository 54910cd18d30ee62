"""Cells as the file holds them, and where they are."""

from dataclasses import dataclass, field
from datetime import date, time, timedelta
from itertools import groupby

from app.documents.faults import Fault, InputError

MOST_BYTES = 32 * 2**20
MOST_ROWS = 100_000
MOST_CELLS = 3_000_000


@dataclass(frozen=True)
class Unreadable:
    """A cell that is not empty but has no value."""

    reason: str


Cell = str | float | date | time | timedelta | Unreadable


@dataclass
class Grid:
    rows: list[list[Cell]]
    format: str
    source: str
    """Such as `sheet 'Monday'`."""
    code_page_assumed: bool = False
    damaged: bool = False
    ends_mid_line: bool = False
    skipped: list[str] = field(default_factory=list)

    def text(self, row: int, column: int) -> str:
        """Empty beyond the grid."""
        return (
            text_of(self.rows[row][column]) if row < len(self.rows) and column < len(self.rows[row]) else ""
        )


class CellError(ValueError):
    """Why one cell cannot be read."""


def refusal(message: str, at: str = "") -> InputError:
    return InputError([Fault(at, message)])


def refuse_oversized(rows: int, cells: int) -> None:
    if rows > MOST_ROWS:
        raise refusal(f"is over the limit of {MOST_ROWS:,} rows")
    if cells > MOST_CELLS:
        raise refusal(f"spans more than the limit of {MOST_CELLS:,} cells; delete any stray cells far out")


def letters(column: int) -> str:
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def place(row: int, column: int) -> str:
    return f"row {row + 1}, column {letters(column)}"


def listed_rows(rows: list[int]) -> str:
    """Such as `rows 1, 5 to 9`."""
    parts = []
    for _, pairs in groupby(enumerate(rows), key=lambda pair: pair[1] - pair[0]):
        run = [str(row + 1) for _, row in pairs]
        parts += run if len(run) < 3 else [f"{run[0]} to {run[-1]}"]
    return f"row{'s' * (len(rows) > 1)} {', '.join(parts)}"


def text_of(cell: Cell) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, Unreadable):
        return "#"
    return " ".join(str(cell).replace("\u200b", "").replace("\ufeff", "").split())
