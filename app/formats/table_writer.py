"""Writes a table as CSV or XLSX, a piece at a time. `read_table` reads either back unchanged."""

import csv
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from decimal import Decimal
from io import StringIO
from typing import Literal

from app.formats.formulas import guarded
from app.formats.workbook_writer import xlsx_chunks

__all__ = ["CSV", "MEDIA_TYPES", "XLSX", "TableFormat", "csv_chunks", "table_chunks", "xlsx_chunks"]

CSV = "text/csv"
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
MEDIA_TYPES = {"csv": CSV, "xlsx": XLSX}

TableFormat = Literal["csv", "xlsx"]

_CHUNK_CHARACTERS = 64 * 1024
_NUMBERS = int, float, Decimal


def table_chunks(
    kind: TableFormat, headings: Sequence[str], rows: Iterable[Sequence[object]]
) -> Iterator[bytes]:
    return (csv_chunks if kind == "csv" else xlsx_chunks)(headings, rows)


def csv_chunks(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[bytes]:
    """UTF-8 with the mark that Excel needs. Pass numbers as numbers: the text `-5` is guarded."""
    text = StringIO()
    text.write("\ufeff")
    writer = csv.writer(text)
    writer.writerow(map(_cell, headings))
    for row in rows:
        writer.writerow(map(_cell, row))
        if text.tell() >= _CHUNK_CHARACTERS:
            yield text.getvalue().encode()
            text.seek(0)
            text.truncate()
    yield text.getvalue().encode()


def _cell(value: object) -> object:
    if isinstance(value, str):
        return guarded(value)
    if value is None:
        return None
    if isinstance(value, datetime):
        return value.isoformat("T", "seconds")
    if isinstance(value, bool):
        return str(value).lower()
    return value if isinstance(value, _NUMBERS) else guarded(str(value))
