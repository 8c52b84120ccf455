"""Works through the outbox. A mail that cannot be sent is tried again for as long as it is kept."""

import logging
import smtplib
from collections.abc import Sequence
from datetime import timedelta
from email.message import EmailMessage
from email.utils import format_datetime, parseaddr

from sqlalchemy import select, update

from app.core.city import City, read_city
from app.core.db.database import transaction
from app.core.languages.language import _, speaking
from app.core.settings import settings
from app.core.time import clock
from app.formats.plain_text import one_line
from app.notify.mail.models import Mail
from app.notify.mail.transport import connected

log = logging.getLogger(__name__)

AT_ONCE = 100
LONGEST_LINE = 998
# Seconds between tries. Only an address that the server refuses waits for as long as the last two.
BACKOFF = (5, 15, 60, 300, 3600, 21_600)
LONGEST_WAIT_FOR_SERVER = 300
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
                        _record([mails.pop(0)], refusal, BACKOFF[-1])
                    else:
                        _record([mails.pop(0)], None)
        except OSError as error:
            log.warning("Mail cannot be sent, and is kept: %s", error)
            _record(mails, error, LONGEST_WAIT_FOR_SERVER)
            return


def _message(city: City, mail: Mail) -> EmailMessage:
    message, sender = EmailMessage(), settings().mail_from
    name, email = (mail.carrier.name, mail.carrier.email) if mail.carrier else (mail.to_name, mail.to_email)
    message["From"], message["To"], message["Subject"] = sender, email or "", mail.subject
    message["Date"] = format_datetime(city.local(mail.created_at))
    # The same at each try, so that a mail that is sent twice is shown once.
    message["Message-ID"] = f"<{mail.id}@{parseaddr(sender)[1].rpartition('@')[2]}>"
    message["Auto-Submitted"] = "auto-generated"
    with speaking(mail.language):
        greeting = _("To %(name)s") % {"name": one_line(name or "")}
        signature = _("Loading areas, %(city)s") % {"city": one_line(city.name)}
    text = f"{greeting}\n\n{mail.body}\n{signature}\n"
    # Plain where it can be, so that a link in the mail folder can be copied whole.
    plain = text.isascii() and max(map(len, text.splitlines())) <= LONGEST_LINE
    message.set_content(text, cte="7bit" if plain else "quoted-printable")
    return message


def _record(mails: Sequence[Mail], error: Exception | None, longest_wait: int = 0) -> None:
    with transaction() as db:
        for mail in mails:
            wait = timedelta(seconds=min(longest_wait, BACKOFF[min(mail.attempts, len(BACKOFF) - 1)]))
            emptied = {} if error or mail.carrier_id else {"to_name": None, "to_email": None, "body": ""}
            db.execute(
                update(Mail)
                .where(Mail.id == mail.id)
                .values(
                    attempts=mail.attempts + 1,
                    due_at=clock.now() + wait if error else None,
                    sent_at=None if error else clock.now(),
                    error=one_line(f"{type(error).__name__}: {error}")[:300] if error else None,
                    **emptied,
                )
            )
