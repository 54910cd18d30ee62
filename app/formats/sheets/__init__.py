"""Work lists in CSV or a workbook: one row a container."""

from dataclasses import replace
from typing import Any

from app.documents.faults import Fault, InputError, quote
from app.formats.imported import Imported, ImportedInstance
from app.formats.sheets.assembly import assemble
from app.formats.sheets.body import Body
from app.formats.sheets.columns import folded
from app.formats.sheets.delimited import read_delimited
from app.formats.sheets.grid import MOST_BYTES, Grid, listed_rows, refusal
from app.formats.sheets.header import find_header
from app.formats.sheets.headings import Vocabulary
from app.formats.sheets.kinds import read_terminal
from app.formats.sheets.kinds.form import ListForm
from app.formats.sheets.legibility import doubts_about_text, refuse_illegible
from app.formats.sheets.options import SheetOptions
from app.formats.sheets.records import RecordReader
from app.formats.sheets.terminal import Terminal
from app.formats.sheets.workbook import is_workbook, read_workbook

__all__ = ["SheetOptions", "import_sheet"]


def import_sheet(data: bytes, terminal: dict[str, Any], options: SheetOptions) -> Imported:
    """`terminal` is an instance without its containers, and may add `defaults` and `setup`."""
    if len(data) > MOST_BYTES:
        raise refusal(f"is over the limit of {MOST_BYTES // 2**20} MiB for a work list")
    form, fixed = read_terminal(terminal)
    words = Vocabulary(fixed.columns, options.column)
    if not is_workbook(data):
        return _import_grid(
            read_delimited(data, options.encoding, words.recognised), words, form, fixed, options
        )
    grid = read_workbook(data, options.sheet, words.recognised)
    try:
        return _import_grid(grid, words, form, fixed, options)
    except InputError as error:
        raise InputError(_in_its_sheet(fault, grid) for fault in error.faults) from None


def _import_grid(
    grid: Grid, words: Vocabulary, form: ListForm, fixed: Terminal, options: SheetOptions
) -> Imported:
    try:
        header = find_header(grid, words, fixed.defaults)
    except InputError as error:
        doubts = "".join(f"; {doubt}" for doubt in doubts_about_text(grid))
        raise InputError(replace(fault, message=fault.message + doubts) for fault in error.faults) from None
    body = Body(grid, header, words)
    refuse_illegible(grid, header, body.containers)
    reader = RecordReader(grid, header, body.containers, options)
    records = reader.read(fixed)
    instance = assemble(form, fixed, records)
    columns = (
        field if folded(heading.text) == folded(field) else f"{field} from {quote(heading.text)}"
        for field, heading in header.headings.items()
    )
    units = [] if header.units_row is None else [f"units from row {header.units_row + 1}"]
    return Imported(
        format=grid.format,
        instances=[ImportedInstance(name="", instance=instance)],
        read=[
            f"{len(records):,} container{'s' * (len(records) > 1)} for {fixed.kind}, from {grid.source}",
            f"columns: {', '.join(columns)}",
            f"header in {listed_rows(list(header.rows))}",
            *units,
        ],
        skipped=grid.skipped + body.skipped,
        assumed=[*body.assumed, *reader.assumed, *doubts_about_text(grid), *form.assumptions(instance)],
    )


def _in_its_sheet(fault: Fault, grid: Grid) -> Fault:
    if fault.field and not fault.field.startswith("row "):
        return fault
    return replace(fault, field=f"{grid.source}, {fault.field}".removesuffix(", "))
