"""`baybook admin-account`."""

from datetime import timedelta
from typing import Annotated

import typer

from app.cli.parts import DEFAULT_HOST, DEFAULT_PORT
from app.cli.serve import DataDir, own_database
from app.cli.terminal import say
from app.core.settings import SetupError


def admin_account(
    email: Annotated[str, typer.Argument(help="What they sign in with.")],
    name: Annotated[str, typer.Option(help="What colleagues see.")] = "Council",
    url: Annotated[
        str, typer.Option(help="Where the pages are, unless BAYBOOK_PUBLIC_URL says.")
    ] = f"http://{DEFAULT_HOST}:{DEFAULT_PORT}",
    data_dir: DataDir = None,
) -> None:
    """Make a council account, and print the link with which to choose its password.

    For a council account that exists, it prints a new link, which also removes its second factor and signs
    in where passwords are switched off. Works whether or not `serve` is running.
    """

    from app.access.accounts import people
    from app.access.accounts.schemas import Person
    from app.core.db.database import transaction
    from app.core.errors import Problem, validated
    from app.core.identity.audit import act_as, record
    from app.core.identity.auth import Role

    try:
        person, address = validated(Person, {"name": name, "email": email}), url.rstrip("/")
        with own_database(data_dir):
            with transaction() as db:
                act_as(db, "command line")
                staff = (each for each in people.with_address(db, person.email) if each.is_staff)
                account = next(staff, None)
                if account is None or account.role != Role.ADMIN or account.key.revoked_at:
                    account = people.add(db, person, Role.ADMIN, None, address)
                account.address = address
                link = people.password_link(
                    account, timedelta(days=people.INVITATION_DAYS), from_command=True
                )
                record(db, "print_password_link", account.id, {})
            say(f"Open this within {people.INVITATION_DAYS} days to choose the password:", err=True)
            typer.echo(link)
    except Problem as refusal:
        raise SetupError(f"{refusal.field}: {refusal.detail}") from None
