"""What a user says about a work list that the file itself does not."""

from typing import Literal

from pydantic import Field

from app.documents.fields import Document


class SheetOptions(Document):
    column: list[str] = Field(default=[], max_length=50)
    """FIELD=HEADER: read a field of a work list from the column with this header."""
    sheet: str | None = None
    """The sheet to read, if several in the workbook hold a work list."""
    encoding: str | None = None
    """The code page of a CSV file that is not Unicode, such as cp1250."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark, which settles a number such as 1,250."""
    date_order: Literal["dmy", "mdy"] | None = None
    """Day or month first, which settles a date such as 03/04/2026."""
    time_format: Literal["mm:ss", "hh:mm"] | None = None
    """How to read a time such as 08:15."""
    start: str | None = None
    """The plan's second 0, such as 2026-03-04T06:00 or 06:00; by default the earliest timestamp."""
