"""Telling the containers' rows from the rest."""

import re

from app.documents.faults import quote
from app.formats.sheets.grid import Grid, letters, place, refusal, text_of
from app.formats.sheets.header import Header

_TOTAL = re.compile(r"(?:(?:grand |sub ?)?totals?|sum|summe|gesamt|totaal|totale)(?:[ :].*)?", re.IGNORECASE)
_NOTE = re.compile(r"#.*|[^\W\d]+:? [^\W\d]{2}.*|[^\W\d]+: .*|page \d.*|[-=_*]{3,}", re.IGNORECASE)


def container_rows(grid: Grid, header: Header, skipped: list[str]) -> list[int]:
    heads = list(map(text_of, grid.rows[header.row]))
    used = {heading.index for heading in header.headings.values()}
    id_column = header.headings["id"].index
    kept, filled_columns = [], set[int]()
    others: dict[str, list[int]] = {}
    for number, row in enumerate(grid.rows):
        filled = {index: text for index, cell in enumerate(row) if cell != "" and (text := text_of(cell))}
        if not filled or number == header.row:
            continue
        first, last = filled[min(filled)], max(filled)
        if number < header.row:
            reason = "above the header"
        elif number == header.units_row:
            continue
        elif all(index < len(heads) and filled.get(index) == heads[index] for index in used):
            reason = "the header again"
        elif _TOTAL.fullmatch(first) and (min(filled) == id_column or id_column not in filled):
            reason = "totals"
        elif len(filled) == 1 and len(used) > 1 and _is_note(row[last], first):
            reason = "a note"
        elif not any(filled.get(index, "").strip("-=_") for index in used):
            reason = "no container"
        elif grid.format == "csv" and last >= len(heads):
            message = "lies beyond the header; put quotes round any value that holds the separator"
            raise refusal(message, place(number, last))
        else:
            kept.append(number)
            filled_columns.update(filled)
            continue
        others.setdefault(reason, []).append(number)
    if not kept:
        raise refusal("no containers follow the header; the list is empty or truncated")
    _refuse_cut(grid, kept, len(heads))
    skipped += [f"{listed_rows(rows)}: {reason}" for reason, rows in others.items()]
    if extra := sorted(filled_columns - used):
        named = (letters(n) + (f" ({quote(heads[n])})" if any(heads[n : n + 1]) else "") for n in extra[:20])
        skipped.append(f"column{'s' * (len(extra) > 1)} {', '.join(named)}{' and more' * (len(extra) > 20)}")
    return kept


def _is_note(cell: object, text: str) -> bool:
    return isinstance(cell, str) and bool(_NOTE.fullmatch(text))


def _refuse_cut(grid: Grid, kept: list[int], width: int) -> None:
    *earlier, last = (len(grid.rows[number]) for number in kept)
    if grid.ends_mid_line and last < min([width, *earlier]) and not any(grid.rows[kept[-1] + 1 :]):
        raise refusal("ends too early; the file looks truncated", f"row {kept[-1] + 1}")


def listed_rows(rows: list[int]) -> str:
    more = f" and {len(rows) - 5} more" if len(rows) > 5 else ""
    return f"row{'s' * (len(rows) > 1)} {', '.join(str(row + 1) for row in rows[:5])}{more}"
