"""Goes through a workbook's XML ahead of calamine: for the limits, and for what calamine does not report.

Calamine gives an error cell as empty, `007` as 7 where a format adds the zeros, and midnight as a bare date.
"""

import posixpath
import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import IO
from xml.parsers import expat
from zipfile import ZipFile

from app.core.languages.messages import message
from app.formats.cells import NOT_CALCULATED
from app.formats.errors import BadFile
from app.formats.workbook_limits import check_archive, check_reach, check_unpacked

Attributes = dict[str, str]

_BUILT_IN_FORMATS = {"2": "0.00", "22": "m/d/yy h:mm"}
_SHOWS_ZEROS = re.compile(r"0{2,30}|0{1,2}\.00")
_DATE_AND_TIME = re.compile(r"[dy].*h.*:m", re.IGNORECASE)
_ADDRESS = re.compile(r"([A-Za-z]{1,7})([0-9]{1,12})")


@dataclass(slots=True)
class Extras:
    """By row and then column, both from 1."""

    texts: defaultdict[int, dict[int, str]] = field(default_factory=lambda: defaultdict(dict))
    midnights: defaultdict[int, list[int]] = field(default_factory=lambda: defaultdict(list))


class Scan:
    """Raises `BadFile` past a limit, and what `zipfile` and `expat` raise on a damaged file."""

    def __init__(self, archive: ZipFile) -> None:
        check_archive(archive)
        self._archive = archive
        self._members = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
        self._sheet_links: dict[str, str] = {}
        self._targets: dict[str, str] = {}
        self._formats = dict(_BUILT_IN_FORMATS)
        self._styles: list[str] = []
        self._string_lengths: list[int] = []
        self._in_cell_styles = False
        for part in "workbook.xml", "_rels/workbook.xml.rels", "styles.xml", "sharedstrings.xml":
            if member := self._members.get(f"xl/{part}"):
                with archive.open(member) as xml:
                    _parse(xml, self._start, self._text)

    def open(self, sheet: str) -> IO[bytes]:
        path = posixpath.join("/xl", self._targets[self._sheet_links[sheet]].removeprefix("xl/"))
        return self._archive.open(self._members[posixpath.normpath(path)[1:].lower()])

    def extras(self, sheet: str) -> Extras:
        styles = {str(number): shape for number, shape in enumerate(self._styles)}
        cells = _Cells(self._string_lengths, styles)
        with self.open(sheet) as xml:
            _parse(xml, cells.start, cells.text)
        return cells.extras

    def _start(self, name: str, attributes: Attributes) -> None:
        match name.rpartition(":")[2]:
            case "si":
                self._string_lengths.append(0)
            case "sheet":
                links = (value for key, value in attributes.items() if key.endswith(":id"))
                self._sheet_links[attributes["name"]] = next(links, "")
            case "Relationship":
                self._targets[attributes["Id"]] = attributes["Target"]
            case "numFmt" if not self._styles:
                self._formats[attributes["numFmtId"]] = attributes["formatCode"]
            case "cellXfs" | "cellStyleXfs" as styles:
                self._in_cell_styles = styles == "cellXfs"
            case "xf" if self._in_cell_styles:
                shape = self._formats.get(attributes.get("numFmtId", ""), "")[:100]
                matters = _SHOWS_ZEROS.fullmatch(shape) or _DATE_AND_TIME.search(shape)
                self._styles.append(shape if matters else "")

    def _text(self, text: str) -> None:
        if self._string_lengths:
            self._string_lengths[-1] += len(text)


class _Cells:
    """Follows one sheet, adding up the rectangle of its filled cells and the text that they repeat."""

    def __init__(self, string_lengths: list[int], styles: dict[str, str]) -> None:
        self.extras, self._string_lengths, self._styles = Extras(), string_lengths, styles
        self._row = self._column = self._rows = self._columns = self._repeated = 0
        self._kind = self._style = self._element = ""
        self._has_formula = False

    def start(self, name: str, attributes: Attributes) -> None:
        self._element = name.rpartition(":")[2]
        match self._element:
            case "c":
                self._kind, self._style = attributes.get("t", "n"), attributes.get("s", "")
                self._column, self._has_formula = self._column + 1, False
                if address := _ADDRESS.fullmatch(attributes.get("r", "")):
                    self._column, self._row = _column_number(address[1]), int(address[2])
            case "v" | "is" | "f":
                if self._row > self._rows or self._column > self._columns:
                    self._rows, self._columns = max(self._rows, self._row), max(self._columns, self._column)
                    check_reach(self._rows, self._columns)
                if self._element == "f" and self._kind == "n":
                    self._has_formula = True
                    self.extras.texts[self._row][self._column] = NOT_CALCULATED
            case "row":
                self._row, self._column = int(attributes.get("r", self._row + 1)), 0

    def text(self, text: str) -> None:
        if self._element != "v" or text.isspace():
            return
        if self._has_formula:
            self.extras.texts[self._row].pop(self._column, None)
        if self._kind == "s" and text.isdecimal() and int(text) < len(self._string_lengths):
            self._repeated += self._string_lengths[int(text)]
            check_unpacked(self._repeated)
        elif self._kind == "e":
            self.extras.texts[self._row][self._column] = text
        elif self._kind == "n" and (shape := self._styles.get(self._style)):
            self._formatted(float(text), shape)

    def _formatted(self, value: float, shape: str) -> None:
        if not shape.startswith("0"):
            if value.is_integer():
                self.extras.midnights[self._row].append(self._column)
            return
        shown = f"{value:0{len(shape)}.{len(shape.partition('.')[2])}f}"
        # A format that hides digits, as of a latitude, must not cost them.
        if float(shown) == value:
            self.extras.texts[self._row][self._column] = shown


def _parse(xml: IO[bytes], start: Callable[[str, Attributes], None], text: Callable[[str], None]) -> None:
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.CharacterDataHandler = start, text
    parser.StartDoctypeDeclHandler = _refuse_doctype
    while piece := xml.read(1 << 20):
        parser.Parse(piece)
    parser.Parse(b"", True)


def _refuse_doctype(*declaration: object) -> None:
    """Its entities could swell past any limit, and no spreadsheet writes one."""
    raise BadFile(
        message("workbook_doctype", "the workbook declares a document type; save it again as XLSX or CSV")
    )


@lru_cache(maxsize=1024)
def _column_number(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number
