"""Heeds what a receiver asks for, and tells its carrier when it is gone or keeps failing."""

from datetime import timedelta
from urllib.parse import urlsplit

from sqlalchemy.orm import Session

from app.core.languages.language import _, speaking
from app.core.languages.messages import translated
from app.core.time import clock
from app.council.carriers.models import Carrier
from app.notify.events.models import Webhook
from app.notify.events.sending import Answer
from app.notify.events.service import give_up_waiting
from app.notify.mail.outbox import post

# Events are tried for three days, so the carrier has two left in which to mend it and lose none.
MAIL_AFTER = timedelta(days=1)


def note_outcome(db: Session, webhook: Webhook, error: str | None) -> None:
    now, webhook.last_error = clock.now(), error
    if error is None:
        webhook.failing_since, webhook.failure_mailed = None, False
        return
    webhook.failing_since = webhook.failing_since or now
    if isinstance(error, Answer) and error.rest:
        webhook.paused_until = now + error.rest
    if webhook.removed_at:
        return
    if isinstance(error, Answer) and error.gone:
        webhook.disabled_at = now
        give_up_waiting(db, webhook)
        _mail(db, webhook, error)
    elif now - webhook.failing_since >= MAIL_AFTER and not webhook.failure_mailed:
        webhook.failure_mailed = True
        _mail(db, webhook, error)


def _mail(db: Session, webhook: Webhook, error: str) -> None:
    with speaking(db.get_one(Carrier, webhook.carrier_id).language):
        if webhook.disabled_at:
            subject = _("Your webhook is switched off")
            advice = _("Nothing more is sent to it. Sending it a test switches it on again.")
        else:
            subject = _("Your webhook keeps failing")
            advice = _("It has taken nothing for a day. Each message is tried for about three days.")
        # The rest of the address may hold a secret.
        where = _("Your webhook at %(host)s:") % {"host": urlsplit(webhook.url).hostname}
        post(db, webhook.carrier_id, subject, [where, translated(error), "", advice])
