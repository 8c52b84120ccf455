"""The cells of an XLSX workbook, as the text that a CSV file of it would hold."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from io import BytesIO
from typing import NamedTuple
from zipfile import ZipFile

from app.core.languages.messages import message
from app.formats.errors import BadFile, quoted
from app.formats.workbook_limits import MAX_ROWS, check_rows, check_sheets
from app.formats.workbook_scan import Extras, Scan

_ZIP = b"PK\x03\x04"
_OLD_OR_LOCKED = b"\xd0\xcf\x11\xe0"
_HALF_SECOND = timedelta(milliseconds=500)
_ADVICE = message("save_workbook_again", "save it again as XLSX or CSV")
_DATE = re.compile(r"\d{4}-\d\d-\d\d")

_Range = tuple[tuple[int, int], tuple[int, int]]


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_OR_LOCKED))


class Sheet(NamedTuple):
    """`rows` begins at row 1. `later` names the visible sheets that come after it."""

    rows: Iterator[list[str]]
    later: tuple[str, ...] = ()


def read_sheets(data: bytes) -> Iterator[Iterator[list[str]]]:
    """Each visible sheet's rows, from row 1."""
    return (sheet.rows for sheet in visible_sheets(data))


def visible_sheets(data: bytes, max_rows: int = MAX_ROWS) -> Iterator[Sheet]:
    """A sheet is not opened until it is asked for."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    if data.startswith(_OLD_OR_LOCKED):
        raise BadFile(
            message(
                "workbook_old_or_locked",
                "this is an old or password-protected Office file; {advice}, with no password",
                advice=_ADVICE,
            )
        )
    try:
        scan = Scan(ZipFile(BytesIO(data)))
        workbook = CalamineWorkbook.from_filelike(BytesIO(data))
        names = tuple(
            sheet.name
            for sheet in workbook.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
        )
        check_sheets(len(names))
        for position, name in enumerate(names, 1):
            with scan.open(name) as xml:
                # Among several sheets, a long one need not be the table.
                check_rows(xml, max_rows if len(names) == 1 else max(max_rows, MAX_ROWS))
            extras, sheet = scan.extras(name), workbook.get_sheet_by_name(name)
            rows = _rows(sheet.to_python(skip_empty_area=False), extras, sheet.merged_cell_ranges or [])
            yield Sheet(rows, names[position:])
    except BadFile:
        raise
    # Three libraries report damage in a dozen ways, and a panic in calamine is not even an `Exception`.
    except BaseException as error:
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise BadFile(
            message(
                "workbook_damaged",
                "the workbook is damaged ({cause}); {advice}",
                cause=quoted(str(error)),
                advice=_ADVICE,
            )
        ) from None


def _rows(grid: Sequence[Sequence[object]], extras: Extras, merged: Iterable[_Range]) -> Iterator[list[str]]:
    """A cell that is merged down a column, as a van's plate is over its stops, fills each of its rows."""
    tops: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
    for (top, left), (bottom, right) in merged:
        if left == right:
            tops[top + 1].append((left + 1, bottom + 1))
    width = max((column for texts in extras.texts.values() for column in texts), default=0)
    width = max(width, len(grid[0])) if grid else width
    running: dict[int, tuple[int, str]] = {}
    for number in range(1, max(len(grid), *extras.texts, 0) + 1):
        row = list(map(_cell_text, grid[number - 1])) if number <= len(grid) else []
        row += [""] * (width - len(row))
        for column in extras.midnights.get(number, ()):
            if column <= width and _DATE.fullmatch(row[column - 1]):
                row[column - 1] += " 00:00:00"
        running = {column: run for column, run in running.items() if run[0] >= number}
        filled = {column: text for column, (_, text) in running.items()} if any(row) else {}
        for column, text in (filled | extras.texts.get(number, {})).items():
            row[column - 1] = text
        for column, bottom in tops.get(number, ()):
            if column <= width:
                running[column] = bottom, row[column - 1]
        yield row


def _cell_text(cell: object) -> str:
    match cell:
        case str():
            return cell
        case bool():
            return str(cell).upper()
        case float():
            text = f"{cell:.15g}"
            # A fourth decimal keeps 1.125 from being read as a thousand and more.
            return text + "0" if re.search(r"\.\d{3}$", text) else text
        case datetime():
            return (min(cell, datetime.max - _HALF_SECOND) + _HALF_SECOND).isoformat(" ", "seconds")  # noqa: DTZ901
        case date():
            return cell.isoformat()
        case time():
            return _cell_text(datetime.combine(date.min, cell) - datetime.combine(date.min, time()))
        case timedelta():
            # Excel holds times as fractions of a day, which fall a hair beside the second.
            minutes, seconds = divmod(round(cell.total_seconds()), 60)
            return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return str(cell)
