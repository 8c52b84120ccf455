"""Work that comes round by the clock. Each finds what is due in Postgres, so a lost turn loses nothing."""

from collections.abc import Callable

from app.accounts import tidying
from app.allocations.digest import write_digests
from app.core.database import in_transaction
from app.core.idempotency import forget_old_replies
from app.mail.sending import send_due
from app.no_shows import releasing
from app.records.retention import apply_retention
from app.waiting import serving

# By name: the seconds between turns, and the work.
CHORES: dict[str, tuple[int, Callable[[], None]]] = {
    "digests": (5, lambda: in_transaction(write_digests)),
    "mail": (5, send_due),
    "no-shows": (10, releasing.sweep),
    "retention": (3600, apply_retention),
    "waiting list": (60, serving.sweep),
    "old sessions": (3600, lambda: in_transaction(tidying.forget_old)),
    "old replies": (3600, lambda: in_transaction(forget_old_replies)),
}
