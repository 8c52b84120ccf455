"""`baybook backup` and `restore`."""

from pathlib import Path
from typing import Annotated

import typer

from app.cli.serve import DataDir, any_database
from app.cli.terminal import say
from app.core.settings import SetupError, settings

commands = typer.Typer()


@commands.command(rich_help_panel="The service")
def backup(
    file: Annotated[Path, typer.Argument(help="Where to write it, such as baybook.zip.")],
    data_dir: DataDir = None,
    replace: Annotated[bool, typer.Option("--replace", help="Write over the file if it exists.")] = False,
) -> None:
    """Write the whole database to one file. Works whether or not `serve` is running."""
    from app.core.db.database import engine
    from app.operations.backups.saving import save

    folder = (data_dir or settings().data_dir).expanduser()
    if settings().database_url is None and not (folder / "postgres").exists():
        raise SetupError(f"There is no database in {folder}. Give --data-dir, or set BAYBOOK_DATABASE_URL.")
    with any_database(data_dir):
        manifest = save(engine(), file, replace=replace)
        if names := ", ".join(manifest.left_out):
            advice = "Their owner can back them up, or grant SELECT on them."
            say(f"Left out, as they are another user's tables: {names}. {advice}", err=True)
        say(f"Wrote {manifest.rows:,} rows to {file} ({file.stat().st_size / 1e6:,.2f} MB).")


@commands.command(rich_help_panel="The service")
def restore(
    file: Annotated[Path, typer.Argument(help="A file that `baybook backup` wrote.")],
    data_dir: DataDir = None,
    replace: Annotated[bool, typer.Option("--replace", help="Discard what the database holds.")] = False,
) -> None:
    """Put a backup into the database, all or nothing, and migrate it to this version."""
    from app.core.db.database import engine
    from app.operations.backups import archive, restoring

    with archive.opened(file) as (contents, manifest), any_database(data_dir):
        left_out = restoring.restore(engine(), contents, manifest, replace=replace)
        if left_out:
            say(f"Left out, as they are not baybook's tables: {', '.join(left_out)}.", err=True)
        rows = manifest.rows - sum(manifest.tables[name].rows for name in left_out)
        say(f"Restored {rows:,} rows, as they were at {manifest.taken_at:%Y-%m-%d %H:%M:%S} UTC.")
