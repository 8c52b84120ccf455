"""The cells of an XLSX workbook, as the text that a CSV file of it would hold."""

import re
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from io import BytesIO

from app.formats.errors import BadFile, quoted
from app.formats.workbook_limits import check_workbook

_ZIP = b"PK\x03\x04"
_OLD_OR_LOCKED = b"\xd0\xcf\x11\xe0"
_HALF_SECOND = timedelta(milliseconds=500)
_ADVICE = "save it again as XLSX or CSV"


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_OR_LOCKED))


def read_sheets(data: bytes) -> Iterator[Iterator[list[str]]]:
    """Each visible sheet's rows, from row 1."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    if data.startswith(_OLD_OR_LOCKED):
        raise BadFile(f"this is an old or password-protected Office file; {_ADVICE}, with no password")
    try:
        check_workbook(data)
        workbook = CalamineWorkbook.from_filelike(BytesIO(data))
        for sheet in workbook.sheets_metadata:
            if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible:
                rows = workbook.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
                yield ([_cell_text(cell) for cell in row] for row in rows)
    except BadFile:
        raise
    # Three libraries report damage in a dozen ways, and a panic in calamine is not even an `Exception`.
    except BaseException as error:
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise BadFile(f"the workbook is damaged ({quoted(str(error))}); {_ADVICE}") from None


def _cell_text(cell: object) -> str:
    match cell:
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
