"""Lines and tables on the terminal. No text is read as markup, and control characters are spelled out."""

import sys
from collections.abc import Sequence
from typing import NoReturn

import typer
from rich.cells import cell_len

from app.formats.plain_text import printable

BAD_INPUT = 2


def say(text: str = "", *, bold: bool = False, err: bool = False) -> None:
    encoding = (sys.stderr if err else sys.stdout).encoding or "utf-8"
    safe = printable(text).encode(encoding, "backslashreplace").decode(encoding)
    typer.echo(typer.style(safe, bold=True) if bold else safe, err=err)


def refuse(*faults: str) -> NoReturn:
    for fault in faults:
        say(f"Error: {fault}", err=True)
    raise typer.Exit(BAD_INPUT)


def print_table(headings: Sequence[str], rows: Sequence[Sequence[object]], *, text_columns: int = 1) -> None:
    """The first `text_columns` are set left, the others right.

    A row is always one whole line, whatever the terminal's width, so that the output can be searched.
    """
    lines = [[printable(str(cell)) for cell in row] for row in (headings, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    for number, line in enumerate(lines):
        cells = []
        for column, (cell, width) in enumerate(zip(line, widths, strict=True)):
            padding = " " * (width - cell_len(cell))
            cells.append(cell + padding if column < text_columns else padding + cell)
        say("  ".join(cells).rstrip(), bold=number == 0)
