"""Refusing a list whose text did not survive its decoding, where that text is used."""

from app.documents.faults import Fault, quote, refuse
from app.formats.garbling import is_garbled, is_surely_garbled
from app.formats.sheets.grid import Grid, listed_rows, place, text_of
from app.formats.sheets.headings import Header
from app.formats.text import DAMAGE

_ASK_ENCODING = "give the file's code page with --encoding, such as cp1251, gbk, cp949 or cp1252"


def refuse_illegible(grid: Grid, header: Header, rows: list[int]) -> None:
    if not (grid.damaged or grid.code_page_assumed):
        return
    foreign, faults = grid.code_page_assumed and _is_foreign(grid), []
    for row in rows:
        for field, heading in header.headings.items():
            text, at = grid.text(row, heading.index), f"{place(row, heading.index)} ({field})"
            if grid.damaged and DAMAGE in text:
                faults.append(Fault(at, f"{quote(text)} has a byte that is not UTF-8; type it again"))
            elif grid.code_page_assumed and (is_garbled(text) or (foreign and not text.isascii())):
                faults.append(Fault(at, f"{quote(text)} is unlikely as Windows-1252; {_ASK_ENCODING}"))
    refuse(faults[:1] if grid.code_page_assumed else faults)


def doubts_about_text(grid: Grid) -> list[str]:
    """For the report, and to go with a refusal that they may explain."""
    if grid.damaged:
        rows = [number for number, row in enumerate(grid.rows) if any(DAMAGE in str(cell) for cell in row)]
        return [f"the text is UTF-8, with damaged characters in {listed_rows(rows)}"]
    if grid.code_page_assumed:
        return [
            "the text is Windows-1252 (--encoding)" + ", though some of it looks garbled" * _is_foreign(grid)
        ]
    return []


def _is_foreign(grid: Grid) -> bool:
    return any(
        is_surely_garbled(text_of(cell)) for row in grid.rows for cell in row if not str(cell).isascii()
    )
