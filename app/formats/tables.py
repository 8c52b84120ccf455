"""One reader for every table: CSV in its dialects and XLSX, as people save them.

The caller names the columns it knows. The header is the row that holds them, wherever it stands.
Cells come back as trimmed text, so codes keep their leading zeros; `cells` turns them into values.
"""

import csv
import re
import unicodedata
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from itertools import islice

from app.core.languages.messages import joined, message
from app.formats.collector import full_collections_put_off
from app.formats.errors import BadFile, Faults, did_you_mean, in_row, quoted
from app.formats.formulas import unguarded
from app.formats.text import check_size, decode
from app.formats.workbook_limits import HEADER_WITHIN_ROWS, MAX_ROWS
from app.formats.workbook_writer import SHEET_ROWS
from app.formats.workbooks import Sheet, is_workbook, visible_sheets

__all__ = [
    "HEADER_WITHIN_ROWS",
    "MAX_ROWS",
    "BrokenQuotes",
    "Column",
    "NoHeader",
    "Row",
    "Table",
    "as_read",
    "distinct_headings",
    "grids",
    "heading_key",
    "read_table",
    "refuse_misspelt_columns",
]

MAX_COLUMNS = 16_384  # As many as a spreadsheet has.
SEPARATORS = ",;\t|"

_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t ]*\n', re.IGNORECASE)
_UNIT = re.compile(r"[(\[]\s*(min|mins|minutes|minutos|hh:mm|[djmya]{2,4}([-/.][djmya]{2,4}){2})\s*[)\]]")
# With one of these after it, a name means something else: a weight in kg is a load, and no priority.
_ANOTHER_THING = re.compile("kg|t|lbs?|id|no|nr")
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060"))


class NoHeader(BadFile):
    """No row names all the required columns."""


class BrokenQuotes(BadFile):
    """Also what sound quotes look like under the wrong separator."""


@dataclass(frozen=True, slots=True)
class Column:
    """A column to look for. Case, accents, spacing and punctuation of its heading do not matter."""

    name: str
    required: bool = True
    aliases: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Row:
    """`number` is the one a spreadsheet shows. `cells` has every column asked for, empty where absent.

    `others` has the filled cells of the unread columns, by heading, where the caller asked for them.
    """

    number: int
    cells: dict[str, str]
    others: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Table:
    """`headings` has each found column as the file spells it. `later_sheets` were not looked at.

    `all_headings` has a different name for every column, in the file's order.
    """

    header_row: int
    found: tuple[str, ...]
    unread: tuple[str, ...]
    rows: tuple[Row, ...]
    headings: dict[str, str] = field(default_factory=dict)
    later_sheets: tuple[str, ...] = ()
    all_headings: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class _Header:
    number: int
    headings: list[str]
    positions: dict[str, list[int]]


@full_collections_put_off()
def read_table(
    data: bytes,
    columns: Sequence[Column],
    *,
    max_rows: int = MAX_ROWS,
    encoding: str | None = None,
    faults: Faults | None = None,
    chosen: Mapping[str, str] | None = None,
    with_others: bool = False,
) -> Table:
    """Read the first sheet, or the first way to split the text, that has the required columns.

    Rows with too many cells are all refused at once; or, given `faults`, noted there and left out.
    `chosen` gives a heading its column, whatever it is called, or with "" has it go unread.
    `with_others` keeps the cells of unread columns, and the rows that have nothing else.
    """
    closest: _Header | None = None
    for sheet, again in _readings(data, encoding, max_rows):
        rows = enumerate(sheet.rows, 1)
        header = _find_header(rows, columns, chosen or {})
        if header and not _missing(header, columns):
            _choose_columns(header)
            deque(_rows(islice(enumerate(again, 1), header.number, None), header, max_rows, Faults()), 0)
            own, blank = Faults(), {column.name: "" for column in columns}
            names = distinct_headings(header.headings)
            taken = {at for (at,) in header.positions.values()}
            others = {at: name for at, name in enumerate(names) if with_others and at not in taken}
            read = tuple(
                Row(number, blank | cells, _other_cells(row, others))
                for number, cells, row in _rows(rows, header, max_rows, faults or own, with_others)
            )
            own.refuse_if_any()
            headings = {name: header.headings[at] for name, (at,) in header.positions.items()}
            return Table(header.number, tuple(headings), _unread(header), read, headings, sheet.later, names)
        if header and (closest is None or len(header.positions) > len(closest.positions)):
            closest = header
    raise _no_header(closest, columns)


def distinct_headings(headings: Sequence[str]) -> tuple[str, ...]:
    """A column with no heading, or with that of an earlier one, is told apart by its number."""
    names: dict[str, None] = {}
    for number, heading in enumerate(headings, 1):
        name = heading
        while not name or name in names:
            name = f"{name} #{number}".lstrip()
        names[name] = None
    return tuple(names)


def _other_cells(row: list[str], others: Mapping[int, str]) -> dict[str, str]:
    return {others[at]: _trim(cell) for at, cell in enumerate(row) if cell and at in others} if others else {}


def grids(data: bytes, encoding: str | None = None) -> Iterator[Iterator[list[str]]]:
    """For a table without fixed headings: the rows of each sheet, or of each way to split the text."""
    for sheet, _ in _readings(data, encoding, MAX_ROWS):
        yield (list(map(_trim, row)) for row in sheet.rows)


def refuse_misspelt_columns(table: Table, columns: Sequence[Column]) -> None:
    """Extra columns are ignored, but ignoring `max_shfit` would drop a carrier's limit without a word."""
    absent = {heading_key(column.name): column.name for column in columns if column.name not in table.found}
    for heading in table.unread:
        key = heading_key(heading)
        # The same first letter tells a slip from another word, such as a van's height.
        similar = get_close_matches(key, [name for name in absent if name[0] == key[:1]], 1, cutoff=0.8)
        if similar and not _ANOTHER_THING.fullmatch(key.removeprefix(similar[0])):
            raise BadFile(
                message(
                    "column_misspelt",
                    "row {row}: the column {heading} looks like {known}; spell it so, or give it another "
                    "name to have it ignored",
                    row=table.header_row,
                    heading=quoted(heading),
                    known=repr(absent[similar[0]]),
                )
            )


def heading_key(heading: str) -> str:
    """`Max. Shift (min)` and `max_shift` are one heading. A unit other than minutes makes another."""
    plain = unicodedata.normalize("NFKD", heading[:200]).casefold()
    return "".join(filter(str.isalnum, _UNIT.sub("", plain)))


def _readings(
    data: bytes, encoding: str | None, max_rows: int
) -> Iterator[tuple[Sheet, Iterable[list[str]]]]:
    """A text that may have too many rows comes with them a second time, to be counted before any is kept."""
    check_size(len(data))
    if is_workbook(data):
        yield from ((sheet, ()) for sheet in visible_sheets(data, max_rows))
        return
    text = decode(data, encoding)
    if not text or text.isspace():
        raise BadFile(message("file_empty", "the file is empty"))
    long = text.count("\n") > max_rows + HEADER_WITHIN_ROWS
    separators = SEPARATORS
    if declared := _SEPARATOR_LINE.match(text):
        if declared[1] == '"':
            raise BadFile(
                message(
                    "quote_as_separator",
                    "row 1: a quotation mark cannot separate cells; use a comma, semicolon or tab",
                )
            )
        separators, text = declared[1], text[declared.end() - 1 :]
    for separator in separators:
        yield Sheet(_split(text, separator)), _split(text, separator) if long else ()


def _split(text: str, separator: str) -> Iterator[list[str]]:
    lines = _Lines(text, separator)
    number = 0
    try:
        for number, row in enumerate(csv.reader(lines, delimiter=separator, skipinitialspace=True), 1):
            # The lenient reader accepts `"a" ,b`, but would take all that follows an open quote as a cell.
            if lines.exhausted:
                raise BrokenQuotes(
                    message(
                        "quote_never_closed",
                        "row {row}: a quotation mark is never closed; close or remove it",
                        row=number,
                    )
                )
            yield row
    except csv.Error:
        raise BrokenQuotes(
            message(
                "cell_too_long",
                "row {row}: a cell is longer than {most:,} characters; look for a quotation mark that is "
                "never closed",
                row=number + 1,
                most=csv.field_size_limit(),
            )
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
                raise BadFile(
                    message(
                        "line_too_wide",
                        "line {line} has more than {most:,} cells; put one row on each line",
                        line=number,
                        most=MAX_COLUMNS,
                    )
                )
            yield self.text[start:end]
            start = end
        self.exhausted = True


def _find_header(
    rows: Iterator[tuple[int, list[str]]], columns: Sequence[Column], chosen: Mapping[str, str]
) -> _Header | None:
    """The first row with all required columns, leaving `rows` just after it; else the closest one."""
    names = {heading_key(name): column.name for column in columns for name in (column.name, *column.aliases)}
    names = {key: name for key, name in names.items() if name not in chosen.values()}
    names |= {heading_key(heading): name for heading, name in chosen.items()}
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
    except BrokenQuotes:
        # Under the wrong separator, sound quotes look broken.
        pass
    return closest


def _missing(header: _Header, columns: Sequence[Column]) -> list[str]:
    return [column.name for column in columns if column.required and column.name not in header.positions]


def _unread(header: _Header) -> tuple[str, ...]:
    read = {position for positions in header.positions.values() for position in positions}
    return tuple(text for position, text in enumerate(header.headings) if text and position not in read)


def _no_header(closest: _Header | None, columns: Sequence[Column]) -> NoHeader:
    wanted = ", ".join(column.name for column in columns if column.required)
    if closest is None:
        return NoHeader(
            message(
                "no_header",
                "none of rows 1 to {last} is a header; one must name {wanted}",
                last=HEADER_WITHIN_ROWS,
                wanted=wanted,
            )
        )
    name = _missing(closest, columns)[0]
    similar = get_close_matches(name, [text.lower() for text in _unread(closest)], 1)
    missing = message("column_missing", "the column {name} is missing", name=repr(name))
    if similar:
        missing = joined([missing, joined(["(", did_you_mean(similar[0]), ")"], "")])
    fault = message("table_needs", "{missing}; the table needs {wanted}", missing=missing, wanted=wanted)
    return NoHeader(in_row(closest.number, fault))


def _choose_columns(header: _Header) -> None:
    """A column under its own name goes before one under an alias, which is then left unread."""
    for name, positions in header.positions.items():
        own = [at for at in positions if heading_key(header.headings[at]) == heading_key(name)]
        positions[:] = own or positions
        if len(positions) > 1:
            first, second = (quoted(header.headings[position]) for position in positions[:2])
            raise BadFile(
                message(
                    "column_given_twice",
                    "row {row}: both {first} and {second} give {name}; keep one column",
                    row=header.number,
                    first=first,
                    second=second,
                    name=name,
                )
            )


def _rows(
    rows: Iterable[tuple[int, list[str]]],
    header: _Header,
    max_rows: int,
    faults: Faults,
    with_others: bool = False,
) -> Iterator[tuple[int, dict[str, str], list[str]]]:
    place = {name: position for name, (position,) in header.positions.items()}
    repeated_header = {name: header.headings[position] for name, position in place.items()}
    width, count = len(header.headings), 0
    for number, row in rows:
        if number > SHEET_ROWS:
            raise BadFile(
                message(
                    "too_many_empty_rows",
                    "row {row}: the table has too many empty rows; delete them",
                    row=number,
                )
            )
        if not any(row):
            continue
        cells = {name: _trim(row[position]) for name, position in place.items() if position < len(row)}
        too_wide = any(map(_trim, row[width:]))
        filled = any(cells.values()) or (with_others and any(map(_trim, row)))
        if not too_wide and (cells == repeated_header or not filled):
            continue
        if (count := count + 1) > max_rows:
            raise BadFile(
                message(
                    "too_many_rows",
                    "row {row}: the table has more than {most:,} rows; split it",
                    row=number,
                    most=max_rows,
                )
            )
        if too_wide:
            advice = message("quote_the_value", "put quotation marks around a value that holds the separator")
            faults.add(
                number,
                None,
                message(
                    "row_too_wide",
                    "it has {count} cells but the header has {width}; {advice}",
                    count=len(row),
                    width=width,
                    advice=advice,
                ),
            )
        else:
            yield number, cells, row


def as_read(text: str) -> str:
    """What is left of a text in a cell: no spaces around it, no invisible marks, and accents in one form."""
    return (text if text.isascii() else unicodedata.normalize("NFC", text.translate(_INVISIBLE))).strip()


def _trim(cell: str) -> str:
    return unguarded(as_read(cell))
