"""The `baybook` command. Each command imports what it needs when it runs, so that all start quickly."""

import atexit
import gc
import sys

import typer

from app.cli import backup, doctor, parts, serve
from app.cli.accounts import admin_account
from app.cli.generate import generate
from app.cli.import_areas import import_areas
from app.cli.planning import plan_app
from app.cli.rehearse import rehearse
from app.cli.simulate import simulate
from app.cli.solve import solve
from app.cli.solve_group import solve_group
from app.cli.study import study_app
from app.cli.terminal import BAD_INPUT, say
from app.core.settings import SetupError

cli = typer.Typer(
    help="A booking service for a city's loading and unloading areas.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
for command in (
    serve.serve,
    admin_account,
    serve.admin_key,
    import_areas,
    parts.api,
    parts.worker,
    parts.scheduler,
    parts.migrate,
    parts.health,
):
    cli.command(rich_help_panel="The service")(command)
for tool in solve, solve_group, rehearse, generate, simulate:
    cli.command(rich_help_panel="With no server")(tool)
for group in doctor.commands, backup.commands:
    cli.add_typer(group)
cli.add_typer(study_app, name="study", rich_help_panel="With no server")
cli.add_typer(plan_app, name="plan", rich_help_panel="With no server")


def main() -> None:
    # Spares half a second of collecting garbage on the way out.
    atexit.register(gc.freeze)
    try:
        cli(prog_name="baybook")
    except SetupError as error:
        say(f"Error: {error}", err=True)
        sys.exit(BAD_INPUT)
    except Exception as error:
        from psycopg.errors import InsufficientPrivilege
        from sqlalchemy.exc import DBAPIError, OperationalError

        if isinstance(error, OperationalError):
            fault = "does not answer"
        elif isinstance(error, DBAPIError) and isinstance(error.orig, InsufficientPrivilege):
            fault = "refuses this user"
        else:
            raise
        say(f"Error: The database {fault}: {str(error.orig).splitlines()[0]}", err=True)
        sys.exit(1)
