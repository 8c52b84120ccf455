"""Writes an XLSX workbook while its rows are still being read.

XlsxWriter gives out no byte before it has the last row, so a long export would look dead to its caller.
"""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, tzinfo
from decimal import Decimal
from functools import lru_cache
from io import BytesIO, UnsupportedOperation
from itertools import chain, islice
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile

from app.formats.formulas import guarded, unguarded

# Excel's limits.
SHEET_ROWS = 1_048_576
CELL_CHARACTERS = 32_767
# Past 2 GB a sheet needs ZIP64, which Excel does not take in every form. A character is 4 bytes at most.
_SHEET_CHARACTERS = 500_000_000
_ROWS_A_CHUNK = 500
_WIDEST_COLUMN = 50

_DAY_ZERO = date(1899, 12, 30).toordinal()
_PLAIN = re.compile(r"[-A-Za-z0-9 ]{0,200}")
# XML cannot hold these, so a workbook spells them `_x001B_`; text that looks so must be spelt too.
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")

_XML = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f"{_SCHEMAS}/spreadsheetml/2006/main"
_LINKS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_TYPES = "application/vnd.openxmlformats-officedocument.spreadsheetml"

# Positions in `cellXfs` below.
_TEXT, _HEADING, _DATE, _MOMENT = 1, 2, 3, 4
_STYLES = (
    f'<styleSheet xmlns="{_MAIN}"><numFmts count="2"><numFmt numFmtId="164" formatCode="yyyy\\-mm\\-dd"/>'
    '<numFmt numFmtId="165" formatCode="yyyy\\-mm\\-dd\\ hh:mm"/></numFmts>'
    '<fonts count="2"><font><sz val="11"/><name val="Calibri"/></font>'
    '<font><b/><sz val="11"/><name val="Calibri"/></font></fonts>'
    '<fills count="2"><fill><patternFill patternType="none"/></fill>'
    '<fill><patternFill patternType="gray125"/></fill></fills>'
    '<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>'
    '<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>'
    '<cellXfs count="5">'
    + "".join(
        f'<xf numFmtId="{shape}" fontId="{font}" fillId="0" borderId="0" xfId="0" '
        'applyNumberFormat="1" applyFont="1"/>'
        for shape, font in ((0, 0), (49, 0), (49, 1), (164, 0), (165, 0))
    )
    + '</cellXfs><cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>'
    "</styleSheet>"
)


class _Pipe(BytesIO):
    """Refuses to seek, so that `ZipFile` never goes back to bytes that have been sent."""

    def tell(self) -> int:
        raise UnsupportedOperation

    def take(self) -> bytes:
        written = self.getvalue()
        self.seek(0)
        self.truncate()
        return written


def xlsx_chunks(
    headings: Sequence[str], rows: Iterable[Sequence[object]], *, sheet_rows: int = SHEET_ROWS
) -> Iterator[bytes]:
    """Rows that one sheet cannot hold go on in the next, under the same headings."""
    pipe, rest, sheets = _Pipe(), iter(rows), 0
    with ZipFile(pipe, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        while (first := list(islice(rest, min(_ROWS_A_CHUNK, sheet_rows - 1)))) or not sheets:
            sheets += 1
            with archive.open(f"xl/worksheets/sheet{sheets}.xml", "w") as part:
                for xml in _sheet(headings, first, islice(rest, sheet_rows - 1 - len(first))):
                    part.write(xml.encode())
                    if chunk := pipe.take():
                        yield chunk
        for name, xml in _other_parts(range(1, sheets + 1)).items():
            archive.writestr(name, _XML + xml)
    yield pipe.take()


def _sheet(
    headings: Sequence[str], first: list[Sequence[object]], rest: Iterator[Sequence[object]]
) -> Iterator[str]:
    letters = [_letters(position) for position in range(len(headings))]
    top = "".join(
        f'<c r="{letter}1"{_text(text, _HEADING)}</c>' for letter, text in zip(letters, headings, strict=True)
    )
    yield (
        f'{_XML}<worksheet xmlns="{_MAIN}"><sheetViews><sheetView workbookViewId="0">'
        '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>'
        f'<cols>{"".join(_columns(headings, first))}</cols><sheetData><row r="1">{top}</row>'
    )
    rows, size = enumerate(chain(first, rest), 2), 0
    while size < _SHEET_CHARACTERS and (
        xml := "".join(_row(number, letters, row) for number, row in islice(rows, _ROWS_A_CHUNK))
    ):
        size += len(xml)
        yield xml
    yield "</sheetData></worksheet>"


def _columns(headings: Sequence[str], first: list[Sequence[object]]) -> Iterator[str]:
    """As wide as their first rows. A column of text stays one, so a code typed into it keeps its zeros."""
    for position, heading in enumerate(headings):
        values = [row[position] for row in first if row[position] is not None]
        width = min(max(len(str(value)) for value in (heading, *values)) + 2, _WIDEST_COLUMN)
        style = _TEXT if values and isinstance(values[0], str) else 0
        number = position + 1
        yield f'<col min="{number}" max="{number}" width="{width}" style="{style}" customWidth="1"/>'


def _letters(position: int) -> str:
    before, last = divmod(position, 26)
    return (_letters(before - 1) if before else "") + chr(ord("A") + last)


def _row(number: int, letters: list[str], row: Sequence[object]) -> str:
    line = str(number)
    cells = [
        f'<c r="{letter}{line}"{_cell(value)}</c>'
        for letter, value in zip(letters, row, strict=True)
        if value is not None
    ]
    return f'<row r="{line}">{"".join(cells)}</row>'


def _cell(value: object) -> str:
    """What comes between a cell's address and its closing tag."""
    if isinstance(value, str):
        return _text(value)
    if isinstance(value, datetime):
        return _moment(value, value.tzinfo, value.fold)
    if isinstance(value, date):
        return f' s="{_DATE}"><v>{value.toordinal() - _DAY_ZERO}</v>'
    if isinstance(value, bool):
        return f' t="b"><v>{value:d}</v>'
    if isinstance(value, int | float | Decimal) and math.isfinite(value):
        return f"><v>{value}</v>"
    return _text(str(value))


@lru_cache(maxsize=2048)
def _moment(value: datetime, zone: tzinfo | None, fold: int) -> str:
    """Equal times can differ in `zone` and `fold`, so those are part of the cache's key."""
    # A cell has no offset, so a time that the clocks show twice is written out with its own.
    if value.replace(fold=1 - fold).utcoffset() != value.utcoffset():
        return _text(value.isoformat("T", "seconds"))
    seconds = 3600 * value.hour + 60 * value.minute + value.second
    return f' s="{_MOMENT}"><v>{value.toordinal() - _DAY_ZERO + seconds / 86_400}</v>'


def _text(text: str, style: int = _TEXT) -> str:
    """A text cell is never a formula, so only what the reader would take for guarded needs a guard."""
    if not _PLAIN.fullmatch(text := text.strip()):
        text = guarded(text) if unguarded(text) != text else text
        text = _UNWRITABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", escape(text[:CELL_CHARACTERS]))
    return f' s="{style}" t="inlineStr"><is><t>{text}</t></is>'


def _other_parts(sheets: range) -> dict[str, str]:
    parts = {f"worksheets/sheet{number}.xml": "worksheet" for number in sheets} | {"styles.xml": "styles"}
    types = "".join(
        f'<Override PartName="/xl/{name}" ContentType="{_TYPES}.{kind}+xml"/>'
        for name, kind in (parts | {"workbook.xml": "sheet.main"}).items()
    )
    listed = "".join(f'<sheet name="Sheet{each}" sheetId="{each}" r:id="rId{each}"/>' for each in sheets)
    return {
        "[Content_Types].xml": f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
        '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{types}</Types>',
        "_rels/.rels": _links({"xl/workbook.xml": "officeDocument"}),
        "xl/workbook.xml": f'<workbook xmlns="{_MAIN}" xmlns:r="{_LINKS}">'
        f"<bookViews><workbookView/></bookViews><sheets>{listed}</sheets></workbook>",
        "xl/_rels/workbook.xml.rels": _links(parts),
        "xl/styles.xml": _STYLES,
    }


def _links(kinds: dict[str, str]) -> str:
    links = "".join(
        f'<Relationship Id="rId{number}" Type="{_LINKS}/{kind}" Target="{name}"/>'
        for number, (name, kind) in enumerate(kinds.items(), 1)
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{links}</Relationships>'
