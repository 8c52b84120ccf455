"""Work that comes round by the clock. Each finds what is due in Postgres, so a lost turn loses nothing."""

from collections.abc import Callable

from app.access.accounts import cleanup
from app.booking.allocations.digest import write_digests
from app.booking.allocations.states import forget_old_parts
from app.booking.bookings import area_use
from app.booking.carrier_limits.service import end_expired_limits
from app.booking.waiting import serving
from app.core.db.database import in_transaction
from app.core.http.idempotency import forget_old_replies
from app.exchange.cds.publishing import publish_ahead
from app.kerbside.arrivals import links, warnings
from app.kerbside.no_shows import releasing
from app.notify.mail.sending import send_due
from app.operations.privacy.retention import apply_retention

# By name: the seconds between turns, and the work.
CHORES: dict[str, tuple[int, Callable[[], None]]] = {
    "CDS zones": (5, publish_ahead),
    "digests": (5, lambda: in_transaction(write_digests)),
    "limits": (10, lambda: in_transaction(end_expired_limits)),
    "mail": (5, send_due),
    "no-shows": (10, releasing.sweep),
    "spots at risk": (10, warnings.sweep),
    "retention": (3600, apply_retention),
    "waiting list": (60, serving.sweep),
    "old sessions": (3600, lambda: in_transaction(cleanup.forget_old)),
    "spent time": (3600, lambda: in_transaction(area_use.forget_old)),
    "old parts": (3600, lambda: in_transaction(forget_old_parts)),
    "old links": (3600, lambda: in_transaction(links.forget_old)),
    "old replies": (3600, lambda: in_transaction(forget_old_replies)),
}
