"""Mail is written in the transaction of the change that it tells of, and sent later."""

from collections.abc import Iterable
from uuid import UUID

from sqlalchemy.orm import Session

from app.core.languages.language import current
from app.formats.plain_text import one_line
from app.notify.mail.models import Mail


def post(db: Session, carrier_id: UUID, subject: str, lines: Iterable[str]) -> None:
    """The subject holds no user's text. In the body, none can begin a line of its own."""
    db.add(Mail(carrier_id=carrier_id, language=current(), subject=subject, body=_body(lines)))


def post_to(
    db: Session, name: str, email: str, subject: str, lines: Iterable[str], account_id: UUID | None = None
) -> None:
    db.add(
        Mail(
            to_name=name,
            to_email=email,
            account_id=account_id,
            language=current(),
            subject=subject,
            body=_body(lines),
        )
    )


def _body(lines: Iterable[str]) -> str:
    return "".join(f"{one_line(line)}\n" for line in lines)
