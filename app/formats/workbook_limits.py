"""Refuses a workbook that is small as a file but huge once opened, before anything opens it."""

from typing import IO
from zipfile import ZipFile

from app.core.languages.messages import message
from app.formats.errors import BadFile
from app.formats.text import MEGABYTE

MAX_ROWS = 200_000
HEADER_WITHIN_ROWS = 50
MAX_SHEETS = 200
MAX_UNPACKED_BYTES = 200 * MEGABYTE
# A sheet is held as a full rectangle, so one stray cell far from the rest can ask for gigabytes.
MAX_SHEET_CELLS = 10_000_000


def check_archive(archive: ZipFile) -> None:
    if "xl/workbook.xml" not in archive.namelist():
        raise BadFile(
            message(
                "not_a_workbook", "this archive is not an XLSX workbook; unpack it, or save it as XLSX or CSV"
            )
        )
    check_unpacked(sum(member.file_size for member in archive.infolist()))


def check_unpacked(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise BadFile(
            message(
                "workbook_too_large",
                "the workbook unpacks to more than {most} MB; split it",
                most=MAX_UNPACKED_BYTES // MEGABYTE,
            )
        )


def check_reach(rows: int, columns: int) -> None:
    if rows * columns > MAX_SHEET_CELLS:
        raise BadFile(
            message(
                "sheet_reaches_too_far",
                "a sheet reaches to row {rows} and column {columns}, more than {most:,} cells; delete "
                "the cells outside the table",
                rows=rows,
                columns=columns,
                most=MAX_SHEET_CELLS,
            )
        )


def check_sheets(count: int) -> None:
    if count > MAX_SHEETS:
        raise BadFile(
            message(
                "too_many_sheets",
                "the workbook has more than {most} sheets; keep the one with the table",
                most=MAX_SHEETS,
            )
        )


def check_rows(sheet: IO[bytes], max_rows: int) -> None:
    """Counts only rows that end in a filled cell. That takes a fraction of the time of parsing them."""
    rows = 0
    while piece := sheet.read(MEGABYTE):
        rows += piece.count(b"</c></row>")
        if rows > max_rows + HEADER_WITHIN_ROWS:
            raise BadFile(
                message("sheet_too_long", "a sheet has more than {most:,} rows; split it", most=max_rows)
            )
