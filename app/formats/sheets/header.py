"""Finding the header among titles, labels and summaries, by the evidence of the rows below it."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from app.documents.faults import Fault, InputError, quote, refuse
from app.formats.container_numbers import is_container_number
from app.formats.sheets.grid import Cell, Grid, letters, refusal, text_of
from app.formats.sheets.headings import Candidates, Header, Heading, Vocabulary, with_units
from app.formats.sheets.likeness import is_a_usual_id

SEARCHED_ROWS = 100
# How many rows under a header are heard as evidence for it.
_WITNESSES = 200
_VALUE = re.compile(r"[-+]?\d")


@dataclass
class _Table:
    """Rows that might be the header, and what stands under them until another might."""

    rows: range
    candidates: Candidates
    texts: list[str]
    """Its cells that are filled."""
    is_label: bool
    ids: int = 0
    usual_ids: int = 0
    numbers: int = 0
    """The ids that are container numbers."""

    def gives_way_to(self, later: "_Table") -> bool:
        """A short label within a list does not end it."""
        return self.is_label or not later.is_label or len(later.texts) > len(self.texts)

    @property
    def columns(self) -> set[tuple[str, int, str]]:
        return {
            (field, heading.index, heading.unit * (field != "id"))
            for field, found in self.candidates.items()
            for heading in found
        }


def holds_container_numbers(rows: list[list[Cell]]) -> bool:
    return any(is_container_number(text_of(cell)) for row in rows[:SEARCHED_ROWS] for cell in row)


def find_header(grid: Grid, words: Vocabulary, defaulted: Collection[str]) -> Header:
    if not any(text_of(cell) for row in grid.rows for cell in row):
        raise refusal("is empty; expected a header and one row for each container")
    required = {field for field, column in words.columns.items() if column.fallback is None} - set(defaulted)
    tables = _with_evidence(grid, list(_tables(grid, words)))
    if not any(table.numbers or (table.ids and not table.is_label) for table in tables):
        tables += _with_evidence(grid, list(_over_container_numbers(grid, words)))

    def merit(table: _Table) -> tuple[int, ...]:
        evidence = table.numbers > 0, table.usual_ids > 0, table.ids > 0
        return (
            *evidence,
            required <= set(table.candidates),
            not table.is_label,
            len(table.candidates),
            table.ids,
        )

    if not tables:
        _refuse_without_ids(grid, words, required)
    best = max(tables, key=merit)
    for other in tables:
        if other.numbers and not other.is_label and other.columns != best.columns:
            raise two_lists(other.rows.start, best.rows.start)
    # A header that is printed on every page counts from the first.
    best = next(
        table
        for table in tables
        if table.columns == best.columns
        and merit(table)[:-1] == merit(best)[:-1]
        and (table.numbers or set(best.texts) <= set(table.texts))
    )
    refuse(_faults(best.rows.start, best.candidates, words, required))
    return with_units(Header(best.rows, {field: found[0] for field, found in best.candidates.items()}), grid)


def two_lists(*headers: int) -> InputError:
    first, second = sorted(row + 1 for row in headers)
    return refusal(f"rows {first} and {second} each head a list, with different columns; keep one list")


def _tables(grid: Grid, words: Vocabulary) -> Iterator[_Table]:
    row = 0
    while row < min(len(grid.rows), SEARCHED_ROWS):
        rows, candidates = range(row, row + 1), words.in_one_row(grid.rows[row])
        # Of three rows that could pair either way, the first is a title.
        if len(both := _in_two_rows(grid, words, row)) > len(_in_two_rows(grid, words, row + 1)):
            rows, candidates = range(row, row + 2), both
        if "id" in candidates and not any(is_container_number(text_of(cell)) for cell in grid.rows[row]):
            yield _Table(rows, candidates, _texts(*grid.rows[row : rows.stop]), is_label(grid.rows[row]))
        row = rows.stop


def _in_two_rows(grid: Grid, words: Vocabulary, row: int) -> Candidates:
    """The headings, if this row and the next are one header."""
    if row + 1 >= len(grid.rows) or is_label(grid.rows[row]) or is_label(grid.rows[row + 1]):
        return {}
    above = words.in_one_row(grid.rows[row])
    below, both = words.in_one_row(grid.rows[row + 1]), words.in_two_rows(*grid.rows[row : row + 2])
    if len(both.get("id", ())) != 1 or len(both) < max(len(above), len(below)):
        return {}
    heading = both["id"][0]
    upper, lower = (grid.text(line, heading.index) for line in (row, row + 1))
    if not lower:
        return both if both != above else {}
    if words.fields_of(lower) == ["id"]:
        upper_cells, lower_cells = (len(_texts(cells)) for cells in grid.rows[row : row + 2])
        translated = words.fields_of(upper) == ["id"] and upper_cells >= lower_cells
        return both if len(both) > len(below) or translated else {}
    # Unless it completes the heading, the lower text is the first container's id.
    return both if heading.text != upper else {}


def _texts(*rows: list[Cell]) -> list[str]:
    return [text for row in rows for text in map(text_of, row) if text]


def is_label(row: list[Cell]) -> bool:
    """A title block has values beside its names, and mostly colons after them."""
    texts = _texts(row)
    colons = sum(text.endswith((":", "\uff1a")) for text in texts)
    return 0 < colons < len(texts) or any(_VALUE.match(text) or is_container_number(text) for text in texts)


def _over_container_numbers(grid: Grid, words: Vocabulary) -> Iterator[_Table]:
    """A heading that we do not know is the id's, if container numbers start right under it."""
    for row in range(SEARCHED_ROWS if "id" not in words.mapped else 0):
        for index, cell in enumerate(grid.rows[row + 1] if row + 1 < len(grid.rows) else ()):
            text = grid.text(row, index)
            if text and is_container_number(text_of(cell)) and not is_container_number(text):
                if not (is_label(grid.rows[row]) or words.fields_of(text) or re.search(r"\d", text)):
                    candidates = words.in_one_row(grid.rows[row]) | {"id": [Heading(index, text, "")]}
                    yield _Table(range(row, row + 1), candidates, _texts(grid.rows[row]), is_label=False)
                return


def _with_evidence(grid: Grid, tables: list[_Table]) -> list[_Table]:
    for place, table in enumerate(tables):
        ends = [other.rows.start for other in tables[place + 1 :] if table.gives_way_to(other)]
        rows = range(table.rows.stop, min([table.rows.stop + _WITNESSES, *ends]))
        under = {h: [grid.text(row, h.index) for row in rows] for h in table.candidates["id"]}
        numbers = {heading: sum(map(is_container_number, texts)) for heading, texts in under.items()}
        table.numbers = max(numbers.values())
        table.ids = max(sum(map(bool, texts)) for texts in under.values())
        table.usual_ids = max(sum(map(is_a_usual_id, texts)) for texts in under.values())
        if table.numbers:
            table.candidates["id"] = [heading for heading in under if numbers[heading]]
    return tables


def _refuse_without_ids(grid: Grid, words: Vocabulary, required: set[str]) -> None:
    rows = grid.rows[:SEARCHED_ROWS]
    row = max(range(len(rows)), key=lambda row: words.recognised(rows[row]))
    if candidates := words.in_one_row(rows[row]):
        refuse(_faults(row, candidates, words, required))
    raise refusal(
        f"no header found: expected the columns {', '.join(words.columns)}; "
        "name others with --column FIELD=HEADER"
    )


def _faults(row: int, candidates: Candidates, words: Vocabulary, required: set[str]) -> Iterator[Fault]:
    for field in words.columns:
        found, problem = candidates.get(field, []), ""
        if len(found) > 1:
            both = " and ".join(f"{letters(each.index)} ({quote(each.text)})" for each in found[:2])
            problem = f"columns {both} could both be {field}; choose with --column {field}=HEADER"
        elif not found and field in words.mapped:
            problem = f"no column is headed {quote(words.mapped[field])}"
        elif not found and field in required:
            problem = f"no column for {field}; name one with --column {field}=HEADER"
            problem += ", or give it in the terminal's defaults" if field != "id" else ""
        if problem:
            yield Fault(f"row {row + 1}", problem)
