"""Works through the outbox. A mail that cannot be sent is tried again, unless it is refused for good."""

import logging
import smtplib
from collections.abc import Sequence
from datetime import timedelta
from email.headerregistry import Address
from email.message import EmailMessage
from email.utils import format_datetime, parseaddr

import idna
from sqlalchemy import ColumnElement, select, update

from app.core.city import City, read_city
from app.core.db.database import transaction
from app.core.languages.language import _, speaking
from app.core.settings import settings
from app.core.time import clock
from app.council.carriers.models import Carrier
from app.formats.plain_text import one_line
from app.notify.mail.models import Mail
from app.notify.mail.transport import connected

log = logging.getLogger(__name__)

AT_ONCE = 100
LONGEST_LINE = 998
# Seconds between tries. Only an address that the server puts off waits for as long as the last two.
BACKOFF = (5, 15, 60, 300, 3600, 21_600)
LONGEST_WAIT_FOR_SERVER = 300
# A carrier's refused mail is tried again if its address is changed while the mail is still news.
NEWS_FOR = timedelta(days=7)
# "Sign in first", which is about our settings and not about the mail.
_NOT_SIGNED_IN = 530
_OF_ONE_MAIL = (
    smtplib.SMTPRecipientsRefused,
    smtplib.SMTPDataError,
    smtplib.SMTPNotSupportedError,
    ValueError,
)


def send_due() -> None:
    """One process at a time may run this. No transaction spans a call to the server."""
    while True:
        with transaction() as db:
            db.execute(update(Mail).where(*_readdressed()).values(due_at=clock.now(), to_email=None))
            due = select(Mail).where(Mail.due_at <= clock.now()).order_by(Mail.due_at, Mail.id)
            city, mails = read_city(db), list(db.scalars(due.limit(AT_ONCE)))
        if not mails:
            return
        try:
            with connected() as send:
                while mails:
                    try:
                        send(str(mails[0].id), _message(city, mails[0]))
                    except _OF_ONE_MAIL as refusal:
                        _record([mails.pop(0)], refusal, None if _is_final(refusal) else BACKOFF[-1])
                    else:
                        _record([mails.pop(0)], None)
        except OSError as error:
            log.warning("Mail cannot be sent, and is kept: %s", error)
            _record(mails, error, LONGEST_WAIT_FOR_SERVER)
            return


def _readdressed() -> list[ColumnElement[bool]]:
    refused = [Mail.sent_at.is_(None), Mail.due_at.is_(None), Mail.created_at > clock.now() - NEWS_FOR]
    return [*refused, Mail.carrier_id == Carrier.id, Mail.to_email != Carrier.email]


def _is_final(refusal: Exception) -> bool:
    """RFC 5321: a reply of 5yz is not to be repeated, and one of 4yz is."""
    if isinstance(refusal, smtplib.SMTPRecipientsRefused):
        code = min(code for code, _ in refusal.recipients.values())
    elif isinstance(refusal, smtplib.SMTPDataError):
        code = refusal.smtp_code
    else:
        return True
    return code >= 500 and code != _NOT_SIGNED_IN


def _with_ascii_domain(address: str) -> str:
    """Every server takes a domain in this form, and few take it with accents."""
    local, _at, domain = address.rpartition("@")
    return address if domain.isascii() else f"{local}@{idna.encode(domain, uts46=True).decode()}"


def _message(city: City, mail: Mail) -> EmailMessage:
    message, (office, sender) = EmailMessage(), parseaddr(settings().mail_from)
    sender = _with_ascii_domain(sender)
    name, email = (mail.carrier.name, mail.carrier.email) if mail.carrier else (mail.to_name, mail.to_email)
    message["From"] = Address(office, *sender.rsplit("@", 1))
    message["To"], message["Subject"] = _with_ascii_domain(email or ""), mail.subject
    message["Date"] = format_datetime(city.local(mail.created_at))
    # The same at each try, so that a mail that is sent twice is shown once.
    message["Message-ID"] = f"<{mail.id}@{sender.rpartition('@')[2]}>"
    message["Auto-Submitted"] = "auto-generated"
    with speaking(mail.language):
        greeting = _("To %(name)s") % {"name": one_line(name or "")}
        signature = _("Loading areas, %(city)s") % {"city": one_line(city.name)}
    text = f"{greeting}\n\n{mail.body}\n{signature}\n"
    # Plain where it can be, so that a link in the mail folder can be copied whole.
    plain = text.isascii() and max(map(len, text.splitlines())) <= LONGEST_LINE
    message.set_content(text, cte="7bit" if plain else "quoted-printable")
    return message


def _record(mails: Sequence[Mail], error: Exception | None, longest_wait: int | None = None) -> None:
    """Without `longest_wait`, they are not tried again."""
    with transaction() as db:
        for mail in mails:
            outcome: dict[str, object] = {"attempts": mail.attempts + 1, "due_at": None, "error": None}
            if error:
                outcome["error"] = one_line(f"{type(error).__name__}: {error}")[:300]
            if longest_wait:
                seconds = min(longest_wait, BACKOFF[min(mail.attempts, len(BACKOFF) - 1)])
                outcome["due_at"] = clock.now() + timedelta(seconds=seconds)
            elif error:
                outcome |= {"to_email": mail.carrier.email} if mail.carrier else {"body": ""}
            else:
                outcome["sent_at"] = clock.now()
                outcome |= {} if mail.carrier else {"to_name": None, "to_email": None, "body": ""}
            db.execute(update(Mail).where(Mail.id == mail.id).values(outcome))
