"""Refuses a workbook that is small as a file but huge once opened, before anything opens it."""

import re
from io import BytesIO
from xml.parsers import expat
from zipfile import ZipFile

from app.formats.errors import BadFile
from app.formats.text import MEGABYTE

MAX_UNPACKED_BYTES = 200 * MEGABYTE
# A sheet is held as a full rectangle, so one stray cell far from the rest can ask for gigabytes.
MAX_SHEET_CELLS = 10_000_000

_ADDRESS = re.compile(r"([A-Z]{1,7})([0-9]{1,12})")


def check_workbook(data: bytes) -> None:
    """Raises `BadFile` past a limit, and what `zipfile` and `expat` raise on a damaged file."""
    with ZipFile(BytesIO(data)) as archive:
        names = archive.namelist()
        if "xl/workbook.xml" not in names:
            raise BadFile("this archive is not an XLSX workbook; unpack it, or save it as XLSX or CSV")
        _check_unpacked(sum(member.file_size for member in archive.infolist()))
        string_lengths: list[int] = []
        # Cells refer to the shared strings, so those are measured first.
        for name in sorted(names, key=lambda name: "sharedstrings" not in name.lower()):
            if name.lower().endswith(".xml"):
                with archive.open(name) as part:
                    _Meter(string_lengths).parser().ParseFile(part)


def _check_unpacked(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise BadFile(f"the workbook unpacks to more than {MAX_UNPACKED_BYTES // MEGABYTE} MB; split it")


class _Meter:
    """Follows one XML part, adding up the rectangle of its filled cells and the text that they repeat."""

    def __init__(self, string_lengths: list[int]) -> None:
        self._string_lengths = string_lengths
        self._row = self._column = self._rows = self._columns = self._repeated = 0
        self._in_string = self._in_shared_cell = False

    def parser(self) -> expat.XMLParserType:
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = self._start
        parser.CharacterDataHandler = self._text
        return parser

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        match name.rpartition(":")[2]:
            case "si":
                self._in_string = True
                self._string_lengths.append(0)
            case "row":
                self._row, self._column = int(attributes.get("r", self._row + 1)), 0
            case "c":
                self._in_shared_cell = attributes.get("t") == "s"
                self._column += 1
                if address := _ADDRESS.fullmatch(attributes.get("r", "").upper()):
                    self._column, self._row = _column_number(address[1]), int(address[2])
            case "v" | "is":
                self._rows, self._columns = max(self._rows, self._row), max(self._columns, self._column)
                if self._rows * self._columns > MAX_SHEET_CELLS:
                    raise BadFile(
                        f"a sheet reaches to row {self._rows} and column {self._columns}, more than "
                        f"{MAX_SHEET_CELLS:,} cells; delete the cells outside the table"
                    )

    def _text(self, text: str) -> None:
        if self._in_string:
            self._string_lengths[-1] += len(text)
        elif self._in_shared_cell and text.isdecimal() and int(text) < len(self._string_lengths):
            self._repeated += self._string_lengths[int(text)]
            _check_unpacked(self._repeated)


def _column_number(letters: str) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + ord(letter) - ord("A") + 1
    return number
