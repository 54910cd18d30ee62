"""A pass over a zipped workbook before calamine reads it.

Calamine allocates a sheet's whole rectangle, and reads errors and uncalculated formulas as empty cells.
"""

import io
import re
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Callable
from xml.parsers import expat

from app.formats.sheets.grid import Unreadable, refusal, refuse_oversized

MOST_UNPACKED = 128 * 2**20

Gaps = dict[tuple[int, int], Unreadable]
_Attributes = dict[str, str]

_UNCALCULATED = Unreadable("is a formula with no saved value; open the workbook, calculate it and save it")
_FAILED = Unreadable("holds a formula error")
_REFERENCE = re.compile(r"([A-Z]{1,7})([0-9]{1,10})")


def survey(data: bytes) -> tuple[str, dict[str, Gaps]]:
    """The format, and each sheet's unreadable cells."""
    if b"PK\x05\x06" not in data[-66_000:-18]:
        raise refusal("the workbook ends too early; it looks truncated")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(part.file_size for part in archive.infolist()) > MOST_UNPACKED:
                raise refusal(f"unpacks to more than the limit of {MOST_UNPACKED // 2**20} MiB")
            if "xl/workbook.xml" in archive.namelist():
                return "xlsx", _xlsx_gaps(archive)
            if "content.xml" in archive.namelist():
                tables = _OdsTables()
                _walk(archive, "content.xml", tables.open, tables.close)
                return "ods", tables.gaps
    except (zipfile.BadZipFile, zlib.error, expat.ExpatError, EOFError, LookupError, OSError, RuntimeError):
        raise refusal("the workbook is damaged or truncated") from None
    raise refusal("is a zip archive, but not an xlsx or ods workbook")


def _walk(
    archive: zipfile.ZipFile,
    part: str,
    opened: Callable[[str, _Attributes], None],
    closed: Callable[[str], None] | None = None,
    text: Callable[[str], None] | None = None,
) -> None:
    def doctype(*_: object) -> None:
        raise refusal("the workbook declares a document type, which no spreadsheet does")

    parser = expat.ParserCreate()
    parser.StartDoctypeDeclHandler = doctype
    parser.StartElementHandler = lambda tag, attributes: opened(tag.rpartition(":")[2], attributes)
    if closed:
        parser.EndElementHandler = lambda tag: closed(tag.rpartition(":")[2])
    parser.CharacterDataHandler = text
    with archive.open(part) as stream:
        while chunk := stream.read(2**20):
            parser.Parse(chunk)
    parser.Parse(b"", True)


def _xlsx_gaps(archive: zipfile.ZipFile) -> dict[str, Gaps]:
    elements: defaultdict[str, list[_Attributes]] = defaultdict(list)
    for part in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels"):
        _walk(archive, part, lambda tag, attributes: elements[tag].append(attributes))
    targets = {link["Id"]: link["Target"] for link in elements["Relationship"]}
    gaps, surveyed = {}, dict[str, Gaps]()
    for sheet in elements["sheet"]:
        target = targets.get(next((value for key, value in sheet.items() if key.endswith(":id")), ""))
        if target:
            part = "xl/" + target.removeprefix("/").removeprefix("xl/")
            if part not in surveyed:
                cells = _XlsxCells()
                _walk(archive, part, cells.open, cells.close, cells.text)
                surveyed[part] = cells.gaps
            gaps[sheet["name"]] = surveyed[part]
    return gaps


class _XlsxCells:
    def __init__(self) -> None:
        self.gaps: Gaps = {}
        self.row = self.column = self.height = self.width = 0
        self.type = self.tag = ""
        self.formula = self.valued = False

    def open(self, tag: str, attributes: _Attributes) -> None:
        self.tag = tag
        if tag == "row":
            self.row, self.column = int(attributes.get("r", self.row + 1)), 0
        elif tag == "c":
            self.column += 1
            if reference := _REFERENCE.fullmatch(attributes.get("r", "").upper()):
                self.row, self.column = int(reference[2]), 0
                for letter in reference[1]:
                    self.column = self.column * 26 + ord(letter) - ord("A") + 1
            self.type, self.formula, self.valued = attributes.get("t", ""), False, False
        elif tag == "f":
            self.formula = True
        elif tag == "v" and self.type == "str":
            self.valued = True

    def text(self, text: str) -> None:
        self.valued |= self.tag in ("v", "t") and not text.isspace()

    def close(self, tag: str) -> None:
        if tag == "c" and (self.formula or self.valued):
            self.height, self.width = max(self.height, self.row), max(self.width, self.column)
            refuse_oversized(self.height, self.height * self.width)
            if (self.type == "e" or not self.valued) and self.row > 0:
                self.gaps[self.row - 1, self.column - 1] = _FAILED if self.valued else _UNCALCULATED


class _OdsTables:
    def __init__(self) -> None:
        self.gaps: dict[str, Gaps] = {}
        self.table: Gaps = {}
        self.row = self.repeats = self.column = self.width = 0

    def open(self, tag: str, attributes: _Attributes) -> None:
        if tag == "table":
            self.table = self.gaps.setdefault(attributes.get("table:name", ""), {})
            self.row = self.width = 0
        elif tag == "table-row":
            self.column, self.repeats = 0, int(attributes.get("table:number-rows-repeated", 1))
        elif tag in ("table-cell", "covered-table-cell"):
            at = self.row, self.column
            self.column += int(attributes.get("table:number-columns-repeated", 1))
            valued = "office:value-type" in attributes
            if valued or "table:formula" in attributes:
                height, self.width = self.row + self.repeats, max(self.width, self.column)
                refuse_oversized(height, height * self.width)
                if (not valued or attributes.get("calcext:value-type") == "error") and min(at) >= 0:
                    self.table[at] = _FAILED if valued else _UNCALCULATED

    def close(self, tag: str) -> None:
        if tag == "table-row":
            self.row += self.repeats
