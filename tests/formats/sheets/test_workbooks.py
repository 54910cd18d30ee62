import io
import random
import struct
import zipfile
from contextlib import suppress
from datetime import datetime, time, timedelta

import openpyxl
import pytest

from app.documents.faults import InputError
from app.formats.sheets import SheetOptions, import_sheet, survey

BLOCK = {"kind": "bay_allocation", "stacks": 6, "tiers": 4, "bay_move_time": 4, "rehandle_time": 120}
BLOCK["bays"] = [{"id": "01"}]
CRANE = {"kind": "discharge", "trucks": 2, "defaults": {"travel_time": 100}}
HEAD = ["id", "arrival"]
SHEET = "xl/worksheets/sheet1.xml"


def xlsx(*sheets):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for number, rows in enumerate(sheets):
        sheet = book.create_sheet(f"Day {number}") if number else book.active
        for row in rows:
            sheet.append(row)
    book.save(saved)
    return saved.getvalue()


def zipped(parts):
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return saved.getvalue()


def edited(data, old, new):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert old in parts[SHEET]
    return zipped(parts | {SHEET: parts[SHEET].replace(old, new, 1)})


def ods(value, repeats=1):
    def text(word):
        return f'<table:table-cell office:value-type="string"><text:p>{word}</text:p></table:table-cell>'

    content = (
        '<office:document-content><office:body><office:spreadsheet><table:table table:name="List">'
        f"<table:table-row>{text('id')}{text('arrival')}</table:table-row>"
        f'<table:table-row table:number-rows-repeated="{repeats}">{text("A")}<table:table-cell {value}/>'
        "</table:table-row></table:table></office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<manifest/>", "content.xml": content})


def xls(rows):
    def record(code, body=b""):
        return struct.pack("<HH", code, len(body)) + body

    def opening(kind):
        return record(0x809, struct.pack("<HH12x", 0x600, kind))

    def cell(row, column, value):
        if isinstance(value, str):
            return record(0x204, struct.pack("<4HB", row, column, 0, len(value), 0) + value.encode())
        return record(0x203, struct.pack("<3Hd", row, column, 0, value))

    def entry(name, kind, child, start, size):
        name = (name + "\0").encode("utf-16-le")
        return struct.pack("<64sHBB3i36xiQ", name, len(name), kind, 1, -1, -1, child, start, size)

    stream = opening(5) + record(0x85, struct.pack("<IHBB", 40, 0, 4, 0) + b"List") + record(10) + opening(16)
    stream += b"".join(cell(r, c, v) for r, row in enumerate(rows) for c, v in enumerate(row)) + record(10)
    head = bytes.fromhex("d0cf11e0a1b11ae1")
    head += struct.pack("<16x5H6x10i", 62, 3, 0xFFFE, 9, 6, 0, 1, 1, 0, 4096, -2, 0, -2, 0, 0)
    table = struct.pack("<10i", -3, -2, *range(3, 10), -2)
    folder = entry("Root Entry", 5, 1, -2, 0) + entry("Workbook", 2, -1, 2, 4096)
    sectors = head.ljust(512, b"\xff") + table.ljust(512, b"\xff") + folder.ljust(512, b"\0")
    return sectors + stream + record(10).ljust(4096 - len(stream), b"\0")


def read(data, terminal=BLOCK, **options):
    boxes = import_sheet(data, terminal, SheetOptions(**options)).instances[0].instance["containers"]
    return [tuple(box.values())[:2] for box in boxes]


def test_each_format():
    rows = [HEAD, ["A", 2.5]]
    for data in (xlsx(rows), xls(rows), ods('office:value-type="float" office:value="2.5"')):
        assert read(data) == [("A", 2.5)]


def test_numeric_ids_and_timestamps():
    rows = [["Monday"], [], HEAD, [12, datetime(2026, 3, 4, 23, 59)], [13.0, datetime(2026, 3, 5)]]
    assert read(xlsx(rows)) == [("12", 0), ("13", 60)]


def test_stored_times():
    rows = [["id", "crane_time"], ["A", time(0, 1, 30)], ["B", timedelta(seconds=45)]]
    assert read(xlsx(rows), CRANE) == [("A", 90), ("B", 45)]


def test_minutes_and_seconds_stored_as_hours_and_minutes():
    data = xlsx([["id", "crane_time"], ["A", time(1, 30)]])
    with pytest.raises(InputError, match=r"row 2, column B .*--time-format"):
        read(data, CRANE)
    assert read(data, CRANE, time_format="mm:ss") == [("A", 90)]


def test_a_formula_gives_its_saved_value():
    assert read(edited(xlsx([HEAD, ["A", 7]]), b"<v>7</v>", b"<f>3+4</f><v>7</v>")) == [("A", 7)]


def test_two_work_lists_need_a_choice():
    data = xlsx([HEAD, ["A", 1]], [HEAD, ["B", 2]])
    with pytest.raises(InputError, match="--sheet"):
        read(data)
    assert read(data, sheet="day 1") == [("B", 2)]
    assert read(xlsx([["Notes"]], [HEAD, ["B", 2]])) == [("B", 2)]


REFUSED = {
    "row 2, column B .*no saved value": xlsx([HEAD, ["A", "=3+4"]]),
    "row 2, column B .*formula with no": ods('table:formula="of:=3+4"'),
    "row 2, column B .*formula error": xlsx([HEAD, ["A", "#N/A"]]),
    "looks truncated": xlsx([HEAD])[:-300],
    "damaged or truncated": xls([HEAD])[:1200],
    "3,000,000 cells": edited(xlsx([HEAD, ["A", 1]]), b'r="B2"', b'r="XFD90000"'),
    "100,000 rows": ods('office:value-type="float" office:value="1"', 10**9),
    "document type": edited(xlsx([HEAD]), b"<worksheet", b"<!DOCTYPE a><worksheet"),
    "not an xlsx or ods": zipped({"list.csv": "id"}),
}


@pytest.mark.parametrize("message", REFUSED)
def test_refusals(message):
    with pytest.raises(InputError, match=message):
        read(REFUSED[message])


def test_the_unpacked_size_is_limited(monkeypatch):
    monkeypatch.setattr(survey, "MOST_UNPACKED", 1000)
    with pytest.raises(InputError, match="unpacks to more"):
        read(xlsx([HEAD]))


@pytest.mark.parametrize("save", [xlsx, xls])
def test_damaged_workbooks_never_crash(save):
    rng, whole = random.Random(1), save([HEAD, ["A", 1]])
    for _ in range(15):
        data = bytearray(whole)
        for _ in range(4):
            data[rng.randrange(8, len(data))] = rng.randrange(256)
        with suppress(InputError):
            read(bytes(data))


def test_the_list_is_found_behind_a_cover_sheet_and_faults_name_its_sheet():
    cover = [["Container:", "2 units", "ETA:", "Monday"]]
    data = xlsx(cover, [["Container"], ["CSQU3054383"], ["CSQU3054383"]])
    with pytest.raises(InputError, match=r"^sheet 'Day 1', row 3, column A \(id\): repeats"):
        import_sheet(data, BLOCK | {"defaults": {"arrival": 0}}, SheetOptions())
