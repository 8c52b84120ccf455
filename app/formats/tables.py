"""One reader for every table: CSV in its dialects and XLSX, as people save them.

The caller names the columns it knows. The header is the row that holds them, wherever it stands.
Cells come back as trimmed text, so codes keep their leading zeros; `cells` turns them into values.
"""

import csv
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import islice

from app.formats.errors import BadFile, quoted
from app.formats.formulas import unguarded
from app.formats.text import check_size, decode
from app.formats.workbooks import is_workbook, read_sheets

MAX_ROWS = 200_000
MAX_COLUMNS = 16_384  # As many as a spreadsheet has.
HEADER_WITHIN_ROWS = 50
SEPARATORS = ",;\t|"

_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t ]*\n', re.IGNORECASE)
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060"))


@dataclass(frozen=True, slots=True)
class Column:
    """A column to look for. Case, accents, spacing and punctuation of its heading do not matter."""

    name: str
    required: bool = True
    aliases: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Row:
    """`number` is the one a spreadsheet shows. `cells` has every column asked for, empty where absent."""

    number: int
    cells: dict[str, str]


@dataclass(frozen=True, slots=True)
class Table:
    header_row: int
    found: tuple[str, ...]
    unread: tuple[str, ...]
    rows: tuple[Row, ...]


@dataclass(frozen=True, slots=True)
class _Header:
    number: int
    headings: list[str]
    positions: dict[str, list[int]]


def read_table(
    data: bytes, columns: Sequence[Column], *, max_rows: int = MAX_ROWS, encoding: str | None = None
) -> Table:
    """Read the first sheet, or the first way to split the text, that has the required columns."""
    check_size(len(data))
    readings = read_sheets(data) if is_workbook(data) else _splittings(decode(data, encoding))
    closest: _Header | None = None
    for reading in readings:
        rows = enumerate(reading, 1)
        header = _find_header(rows, columns)
        if header and not _missing(header, columns):
            return _read_rows(rows, header, columns, max_rows)
        if header and (closest is None or len(header.positions) > len(closest.positions)):
            closest = header
    raise _no_header(closest, columns)


def heading_key(heading: str) -> str:
    """`Max. Shift (min)` and `max_shift` are one heading. A unit other than minutes makes another."""
    plain = unicodedata.normalize("NFKD", heading[:200]).casefold()
    plain = re.sub(r"[(\[]\s*(min|mins|minutes|hh:mm)\s*[)\]]", "", plain)
    return "".join(filter(str.isalnum, plain))


def _splittings(text: str) -> Iterator[Iterator[list[str]]]:
    separators = SEPARATORS
    if declared := _SEPARATOR_LINE.match(text):
        if declared[1] == '"':
            raise BadFile("row 1: a quotation mark cannot separate cells; use a comma, semicolon or tab")
        separators, text = declared[1], text[declared.end() - 1 :]
    for separator in separators:
        yield _split(text, separator)


class _BrokenQuotes(BadFile):
    pass


def _split(text: str, separator: str) -> Iterator[list[str]]:
    lines = _Lines(text, separator)
    number = 0
    try:
        for number, row in enumerate(csv.reader(lines, delimiter=separator, skipinitialspace=True), 1):
            # The lenient reader accepts `"a" ,b`, but would take all that follows an open quote as a cell.
            if lines.exhausted:
                raise _BrokenQuotes(f"row {number}: a quotation mark is never closed; close or remove it")
            yield row
    except csv.Error:
        raise _BrokenQuotes(
            f"row {number + 1}: a cell is longer than {csv.field_size_limit():,} characters; "
            "look for a quotation mark that is never closed"
        ) from None


class _Lines:
    """A text's lines, knowing when one more was asked for than there is."""

    def __init__(self, text: str, separator: str) -> None:
        self.text, self.separator, self.exhausted = text, separator, False

    def __iter__(self) -> Iterator[str]:
        start = number = 0
        while start < len(self.text):
            end = self.text.find("\n", start) + 1 or len(self.text)
            number += 1
            if self.text.count(self.separator, start, end) > MAX_COLUMNS:
                raise BadFile(f"line {number} has more than {MAX_COLUMNS:,} cells; put one row on each line")
            yield self.text[start:end]
            start = end
        self.exhausted = True


def _find_header(rows: Iterator[tuple[int, list[str]]], columns: Sequence[Column]) -> _Header | None:
    """The first row with all required columns, leaving `rows` just after it; else the closest one."""
    names = {heading_key(name): column.name for column in columns for name in (column.name, *column.aliases)}
    closest = None
    try:
        for number, row in islice(rows, HEADER_WITHIN_ROWS):
            header = _Header(number, [_trim(cell) for cell in row], {})
            for position, heading in enumerate(header.headings):
                if name := names.get(heading_key(heading)):
                    header.positions.setdefault(name, []).append(position)
            if header.positions and not _missing(header, columns):
                return header
            if len(header.positions) > (len(closest.positions) if closest else 0):
                closest = header
    except _BrokenQuotes:
        # Under the wrong separator, sound quotes look broken.
        pass
    return closest


def _missing(header: _Header, columns: Sequence[Column]) -> list[str]:
    return [column.name for column in columns if column.required and column.name not in header.positions]


def _unread(header: _Header) -> tuple[str, ...]:
    read = {position for positions in header.positions.values() for position in positions}
    return tuple(text for position, text in enumerate(header.headings) if text and position not in read)


def _no_header(closest: _Header | None, columns: Sequence[Column]) -> BadFile:
    wanted = ", ".join(column.name for column in columns if column.required)
    if closest is None:
        return BadFile(f"none of rows 1 to {HEADER_WITHIN_ROWS} is a header; one must name {wanted}")
    name = _missing(closest, columns)[0]
    similar = get_close_matches(name, [text.lower() for text in _unread(closest)], 1)
    hint = f" (is {quoted(similar[0])} meant?)" if similar else ""
    return BadFile(f"row {closest.number}: the column {name!r} is missing{hint}; the table needs {wanted}")


def _read_rows(
    rows: Iterable[tuple[int, list[str]]], header: _Header, columns: Sequence[Column], max_rows: int
) -> Table:
    for name, positions in header.positions.items():
        if len(positions) > 1:
            first, second = (quoted(header.headings[position]) for position in positions[:2])
            raise BadFile(f"row {header.number}: both {first} and {second} give {name}; keep one column")
    place = {name: positions[0] for name, positions in header.positions.items()}
    blank = {column.name: "" for column in columns}
    width = len(header.headings)
    read: list[Row] = []
    for number, row in rows:
        if number > header.number + MAX_ROWS + max_rows:
            raise BadFile(f"row {number}: the table has too many empty rows; delete them")
        if any(map(_trim, row[width:])):
            raise BadFile(
                f"row {number} has {len(row)} cells but the header has {width}; "
                "put quotation marks around a value that holds the separator"
            )
        cells = {name: _trim(row[position]) for name, position in place.items() if position < len(row)}
        repeats_header = all(cells.get(name) == header.headings[position] for name, position in place.items())
        if repeats_header or not any(cells.values()):
            continue
        if len(read) == max_rows:
            raise BadFile(f"row {number}: the table has more than {max_rows:,} rows; split it")
        read.append(Row(number, blank | cells))
    return Table(header.number, tuple(place), _unread(header), tuple(read))


def _trim(cell: str) -> str:
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell.translate(_INVISIBLE))
    return unguarded(cell.strip())
