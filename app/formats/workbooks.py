"""The cells of an XLSX workbook, as the text that a CSV file of it would hold."""

import re
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from io import BytesIO
from zipfile import BadZipFile, ZipFile
from zlib import error as ZlibError

from app.formats.errors import BadFile
from app.formats.text import MEGABYTE

MAX_UNPACKED_BYTES = 200 * MEGABYTE
# A sheet is held as a full rectangle, so one stray cell far from the rest can ask for gigabytes.
MAX_SHEET_CELLS = 10_000_000

_ZIP = b"PK\x03\x04"
_OLD_OR_LOCKED = b"\xd0\xcf\x11\xe0"
_CELL_ADDRESS = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]{1,7})(\d{1,12})["'](?![^<>]{0,200}/>)""")
_ADVICE = "save it again as XLSX or CSV"


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_OR_LOCKED))


def read_sheets(data: bytes) -> Iterator[Iterator[list[str]]]:
    """Each visible sheet's rows, from row 1."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    _check_archive(data)
    try:
        workbook = CalamineWorkbook.from_filelike(BytesIO(data))
        for sheet in workbook.sheets_metadata:
            if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible:
                rows = workbook.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
                yield ([_cell_text(cell) for cell in row] for row in rows)
    except CalamineError as error:
        raise BadFile(f"the workbook cannot be read ({error}); {_ADVICE}") from None


def _check_archive(data: bytes) -> None:
    if data.startswith(_OLD_OR_LOCKED):
        raise BadFile(f"this is an old or password-protected Office file; {_ADVICE}, with no password")
    try:
        with ZipFile(BytesIO(data)) as archive:
            if "xl/workbook.xml" not in archive.namelist():
                raise BadFile(f"this archive is not an XLSX workbook; unpack it, or {_ADVICE}")
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise BadFile(
                    f"the workbook unpacks to more than {MAX_UNPACKED_BYTES // MEGABYTE} MB; split it"
                )
            for member in archive.infolist():
                # Reading to the end also proves the declared size, by the checksum.
                with archive.open(member) as part:
                    _check_extent(iter(lambda: part.read(MEGABYTE), b""))
    except (BadZipFile, ZlibError, EOFError, RuntimeError, OSError, UnicodeError) as error:
        raise BadFile(f"the workbook is damaged ({error}); {_ADVICE}") from None


def _check_extent(chunks: Iterator[bytes]) -> None:
    """Refuse a sheet whose filled cells span too large a rectangle. Empty, styled cells do not count."""
    rows = columns = 0
    unfinished = b""
    for chunk in chunks:
        finished, _, unfinished = (unfinished[-MEGABYTE:] + chunk).rpartition(b"<")
        addresses = _CELL_ADDRESS.findall(finished)
        rows = max([rows, *(int(row) for _, row in addresses)])
        columns = max([columns, *map(_column_number, {letters for letters, _ in addresses})])
        if rows * columns > MAX_SHEET_CELLS:
            raise BadFile(
                f"a sheet reaches to row {rows} and column {columns}, more than {MAX_SHEET_CELLS:,} cells; "
                "delete the cells outside the table"
            )


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters.upper():
        number = 26 * number + letter - ord("A") + 1
    return number


def _cell_text(cell: object) -> str:
    match cell:
        case bool():
            return str(cell).upper()
        case float():
            text = f"{cell:.15g}"
            # A fourth decimal keeps 1.125 from being read as a thousand and more.
            return text + "0" if re.search(r"\.\d{3}$", text) else text
        case datetime():
            return (cell + timedelta(milliseconds=500)).isoformat(" ", "seconds")
        case date():
            return cell.isoformat()
        case time():
            return _cell_text(datetime.combine(date.min, cell) - datetime.combine(date.min, time()))
        case timedelta():
            # Excel holds times as fractions of a day, which fall a hair beside the second.
            minutes, seconds = divmod(round(cell.total_seconds()), 60)
            return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return str(cell)
