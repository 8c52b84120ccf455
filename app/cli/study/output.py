"""The options and the output that all studies share."""

import json
from io import BytesIO
from pathlib import Path
from typing import Annotated

import typer

from app.cli.terminal import print_table, refuse, say
from app.planning.study_kinds.day_names import file_names
from app.planning.study_kinds.report import Cell, Report

PLOT_FORMATS = "png", "svg", "pdf"


def _picture(path: Path | None) -> Path | None:
    if path and path.suffix[1:].lower() not in PLOT_FORMATS:
        refuse(f"{path}: a plot's name must end in .png, .svg or .pdf")
    if path and not path.parent.is_dir():
        refuse(f"{path}: there is no folder {path.parent}")
    return path


AsJson = Annotated[bool, typer.Option("--json", help="Print one line of JSON for each file.")]
Plot = Annotated[Path | None, typer.Option(help="Draw the result: .png, .svg or .pdf.", callback=_picture)]
Days = Annotated[
    Path | None, typer.Option(help="Write a day file for each area into this folder.", file_okay=False)
]


def _shown(cell: Cell) -> str:
    return "-" if cell is None else f"{cell:,.2f}" if isinstance(cell, float) else str(cell)


def show(report: Report, file: Path, *, as_json: bool, plot: Path | None, days: Path | None = None) -> None:
    if as_json:
        typer.echo(json.dumps({"file": str(file)} | report.result, allow_nan=False))
    for table in () if as_json else report.tables:
        say(table.title, bold=True)
        rows = [[_shown(cell) for cell in row] for row in table.rows]
        print_table(table.headings, rows, text_columns=table.text_columns)
        say()
    try:
        if plot:
            report.save_plot(picture := BytesIO(), plot.suffix[1:].lower())
            plot.write_bytes(picture.getvalue())
        if days:
            days.mkdir(parents=True, exist_ok=True)
            for area, name in file_names(report.days).items():
                (days / name).write_text(json.dumps(report.days[area]), encoding="utf-8")
            say(f"Wrote {len(report.days)} day files to {days}.", err=True)
    except OSError as error:
        refuse(f"{error.filename}: cannot be written: {error.strerror}")
