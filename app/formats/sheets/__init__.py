"""Work lists in CSV or a workbook: one row a container."""

from typing import Any

from app.documents.faults import quote
from app.formats.imported import Imported, ImportedInstance
from app.formats.sheets.assembly import assemble
from app.formats.sheets.body import container_rows
from app.formats.sheets.columns import folded
from app.formats.sheets.delimited import read_delimited
from app.formats.sheets.grid import MOST_BYTES, refusal
from app.formats.sheets.header import HeaderFinder
from app.formats.sheets.kinds import read_terminal
from app.formats.sheets.options import SheetOptions
from app.formats.sheets.records import RecordReader
from app.formats.sheets.workbook import is_workbook, read_workbook

__all__ = ["SheetOptions", "import_sheet"]


def import_sheet(data: bytes, terminal: dict[str, Any], options: SheetOptions) -> Imported:
    """`terminal` is an instance without its containers, and may add `defaults` and `setup`."""
    if len(data) > MOST_BYTES:
        raise refusal(f"is over the limit of {MOST_BYTES // 2**20} MiB for a work list")
    form, fixed = read_terminal(terminal)
    finder = HeaderFinder(fixed.columns, options.column)
    if is_workbook(data):
        grid = read_workbook(data, options.sheet, finder.recognised)
    else:
        grid = read_delimited(data, options.encoding, finder.recognised)
    header, skipped = finder.find(grid, fixed.defaults), list(grid.skipped)
    reader = RecordReader(grid, header, container_rows(grid, header, skipped), options)
    records = reader.read(fixed)
    instance = assemble(form, fixed, records)
    columns = (
        field if folded(heading.text) == folded(field) else f"{field} from {quote(heading.text)}"
        for field, heading in header.headings.items()
    )
    units = [] if header.units_row is None else [f"units from row {header.units_row + 1}"]
    assumed = reader.assumed
    if grid.code_page_assumed:
        assumed.append("the text is Windows-1252 (--encoding)")
    assumed += form.assumptions(instance)
    return Imported(
        format=grid.format,
        instances=[ImportedInstance(name="", instance=instance)],
        read=[
            f"{len(records):,} container{'s' * (len(records) > 1)} for {fixed.kind}, from {grid.source}",
            f"columns: {', '.join(columns)}",
            *units,
        ],
        skipped=skipped,
        assumed=assumed,
    )
