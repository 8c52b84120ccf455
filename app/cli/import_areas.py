"""`baybook import-areas`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from app.cli.serve import DataDir, own_database
from app.cli.terminal import refuse, say
from app.formats.plain_text import counted

if TYPE_CHECKING:
    from sqlalchemy.orm import Session

    from app.core.errors import Problem
    from app.exchange.area_files.schemas import Imported

CHANGES_SHOWN = 20


def import_areas(
    file: Annotated[Path, typer.Argument(help="A table, a GIS file, CurbLR or CDS zones.")],
    data_dir: DataDir = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Show what would change.")] = False,
    confirm: Annotated[
        bool, typer.Option("--confirm", help="Move or cancel the bookings that are hit.")
    ] = False,
    columns: Annotated[
        list[str] | None,
        typer.Option("--map", metavar="FIELD:HEADING", help="Such as spots:NB_PL. Repeatable."),
    ] = None,
    keep: Annotated[
        list[str] | None,
        typer.Option(metavar="HEADING:VALUE", help="Import only the rows with this value. Repeatable."),
    ] = None,
    ignore: Annotated[
        list[str] | None, typer.Option(metavar="HEADING", help="A column that does not matter. Repeatable.")
    ] = None,
    crs: Annotated[str | None, typer.Option(help="The system of projected coordinates: EPSG:2154.")] = None,
    length_unit: Annotated[str | None, typer.Option(help="m, cm, mm, km or ft.")] = None,
    spot_metres: Annotated[
        float | None, typer.Option(help="The kerb that makes one spot.", show_default="7")
    ] = None,
    mode: Annotated[str | None, typer.Option(help="nightly or first_come, for rows that name none.")] = None,
    prefix: Annotated[str | None, typer.Option(help="Goes before every code.")] = None,
    encoding: Annotated[str | None, typer.Option(help="If not UTF-8, UTF-16 or Windows-1252.")] = None,
    keep_axes: Annotated[
        bool, typer.Option("--keep-axes", help="Never swap latitude and longitude.")
    ] = False,
    skip_bad_rows: Annotated[bool, typer.Option("--skip-bad-rows", help="Import the other rows.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print the route's reply.")] = False,
) -> None:
    """Create and update areas from a city's file. Works whether or not `serve` is running."""
    from app.core.city import read_city
    from app.core.db.database import in_transaction
    from app.core.errors import Problem, validated
    from app.core.identity.audit import act_as
    from app.exchange.area_files.importing import import_file
    from app.exchange.area_files.schemas import ImportOptions
    from app.formats.errors import BadFile
    from app.formats.text import read_bytes

    given = {
        "dry_run": dry_run,
        "confirm": confirm,
        "map": columns,
        "keep": keep,
        "ignore": ignore,
        "crs": crs,
        "length_unit": length_unit,
        "spot_metres": spot_metres,
        "mode": mode,
        "prefix": prefix,
        "encoding": encoding,
        "keep_axes": keep_axes,
        "skip_bad_rows": skip_bad_rows,
    }

    def work(db: "Session") -> "Imported":
        act_as(db, "command line")
        return import_file(db, read_city(db), data, options)

    result = None
    try:
        options = validated(
            ImportOptions, {name: value for name, value in given.items() if value is not None}
        )
        data = read_bytes(file)
        with own_database(data_dir):
            result = in_transaction(work)
    except BadFile as fault:
        refuse(f"{file}: {fault}")
    except Problem as problem:
        refuse(*_faults(file, problem))
    if result is None:
        raise typer.Abort
    if as_json:
        typer.echo(result.model_dump_json())
    else:
        _report(result)


def _faults(file: Path, problem: "Problem") -> list[str]:
    if problem.field:
        return [f"--{problem.field.split('.')[0].replace('_', '-')}: {problem.detail}"]
    if hit := problem.extra.get("bookings"):
        lines = [f"{file}: it hits the booking at {booking['area']}, {booking['start']}" for booking in hit]
        return [
            *lines,
            f"This would move or cancel {counted(len(hit), 'booking')}. Add --confirm to go ahead.",
        ]
    if errors := problem.extra.get("errors"):
        lines = [f"{file}: {error['field']}: {error['detail']}" for error in errors]
        return [*lines, "Nothing was imported. Mend these rows, or add --skip-bad-rows."]
    return [f"{file}: {problem.detail}"]


def _report(result: "Imported") -> None:
    counts = ", ".join(
        f"{getattr(result, what)} {what}" for what in ("created", "updated", "unchanged", "skipped")
    )
    say(f"A dry run, which would give: {counts}." if result.dry_run else f"{counts}.", bold=True)
    shown = [change for change in result.changes if result.dry_run or change.action == "update"]
    for change in shown[:CHANGES_SHOWN]:
        fields = (
            f"{field} {change.before[field]} -> {value}" if change.before else f"{field} {value}"
            for field, value in change.after.items()
            if change.before or value is not None
        )
        say(f"{change.action} {change.code}: {', '.join(fields)}")
    if len(shown) > CHANGES_SHOWN:
        say("More are listed with --json.")
    for booking in result.bookings:
        state = "would be hit" if result.dry_run else f"is now {booking.status}"
        say(f"Booking {booking.id} {state}: {booking.area}, {booking.start:%Y-%m-%d %H:%M}")
    for column in result.file_columns:
        if column.values:
            counted_values = ", ".join(f"{each.value} ({each.count})" for each in column.values)
            say(f"Values to --keep by, in {column.heading}: {counted_values}")
    for note in result.notes:
        say(f"Note: {note}")
