"""Mail is written in the transaction of the change that it tells of, and sent later."""

from collections.abc import Iterable
from uuid import UUID

from sqlalchemy.orm import Session

from app.core.languages.language import current
from app.formats.plain_text import one_line
from app.notify.mail.models import Mail

_POSTED = "posted mail"


def post(db: Session, carrier_id: UUID, subject: str, lines: Iterable[str]) -> None:
    """The subject holds no user's text. In the body, none can begin a line of its own."""
    db.info[_POSTED] = True
    db.add(Mail(carrier_id=carrier_id, language=current(), subject=subject, body=_body(lines)))


def post_to(
    db: Session, name: str, email: str, subject: str, lines: Iterable[str], account_id: UUID | None = None
) -> None:
    db.info[_POSTED] = True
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


def has_posted(db: Session) -> bool:
    """Whether this transaction wrote any mail."""
    return _POSTED in db.info


def _body(lines: Iterable[str]) -> str:
    return "".join(f"{one_line(line)}\n" for line in lines)
