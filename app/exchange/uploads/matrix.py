"""Travel times laid out with area codes along the top and down the side."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from app.core.languages.messages import message
from app.exchange.uploads.drives import Drives
from app.exchange.uploads.upload import columns_not_read
from app.formats.cells import NO_VALUE
from app.formats.errors import BadFile, quoted
from app.formats.tables import HEADER_WITHIN_ROWS, MAX_ROWS, BrokenQuotes, grids
from app.formats.workbook_writer import SHEET_ROWS

_MINUTES = re.compile(r"[\d.,:]+( ?min)?")

_Line = tuple[int, list[str]]


def find_matrix(data: bytes, encoding: str | None, drives: Drives) -> tuple[_Line, list[_Line]] | None:
    """Its header is the first row in which at least two cells, and half of them, are area codes."""
    for grid in grids(data, encoding):
        rows = enumerate(grid, 1)
        with suppress(BrokenQuotes):
            for number, row in islice(rows, HEADER_WITHIN_ROWS):
                codes = [text for text in row if drives.areas.fitting(text)]
                if len(codes) >= max(2, sum(map(bool, row[1:])) / 2):
                    return (number, row), _body(rows, len(codes))
    return None


def _body(rows: Iterator[_Line], goals: int) -> list[_Line]:
    body, cells = [], 0
    try:
        for number, row in rows:
            if any(row):
                body.append((number, row))
                cells += max(goals, len(row) // 2)
            if cells > MAX_ROWS or number > SHEET_ROWS:
                raise BadFile(
                    message(
                        "matrix_too_large",
                        "row {row}: the matrix has over {most:,} cells; list the near pairs",
                        row=number,
                        most=MAX_ROWS,
                    )
                )
    except BrokenQuotes as broken:
        # Below a sound header, it is no longer a sign of the wrong separator.
        raise BadFile(*broken.lines) from None
    return body


def read_matrix(header: _Line, body: list[_Line], drives: Drives) -> list[str]:
    """Rows are where a drive begins. An empty cell, and a 0 from an area to itself, list no drive."""
    header_row, top = header
    others: dict[int, list[str]] = {at: [] for at, text in enumerate(top) if not drives.areas.fitting(text)}
    for _, row in body:
        for at, text in enumerate(row):
            if text and (at in others or at >= len(top)):
                others.setdefault(at, []).append(text)
    if not others:
        raise BadFile(
            message(
                "matrix_without_side",
                "row {row}: a matrix needs a first column for the area where each drive begins",
                row=header_row,
            )
        )
    side = max(others, key=lambda at: sum(len(drives.areas.fitting(text)) == 1 for text in others[at]))
    # A column of numbers is meant as drives, so its heading is a misspelt code. One of names is not.
    unread = [at for at, texts in others.items() if at != side and not any(map(_MINUTES.fullmatch, texts))]
    goals = {
        at: drives.area(header_row, text[:64], text)
        for at, text in enumerate(top)
        if text and at != side and at not in unread
    }
    for number, row in body:
        origin = drives.area(number, None, row[side] if side < len(row) else "")
        for at, text in enumerate(row):
            if at == side or at in unread or text.lower() in NO_VALUE:
                continue
            if at in goals:
                drives.add(number, top[at][:64], (origin, goals[at]), text)
            else:
                drives.faults.add(
                    number,
                    None,
                    message(
                        "matrix_cell_without_area",
                        "{value} is in a column with no area code at its top",
                        value=quoted(text),
                    ),
                )
        if drives.minutes.get((origin, origin)) == 0:
            del drives.minutes[origin, origin]
    read_as = message(
        "matrix_read",
        "The file was read as a matrix, with drives going from each row's area to each column's.",
    )
    return [read_as, *columns_not_read([top[at] for at in unread if at < len(top) and top[at]])]
