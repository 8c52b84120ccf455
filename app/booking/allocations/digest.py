"""One mail to each carrier once a date's night is over. An area that is finished later gets a further one."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import groupby
from typing import Any

from sqlalchemy import func, select, update
from sqlalchemy.orm import Session

from app.booking.allocations.models import Run
from app.booking.allocations.states import NIGHT_RUNS
from app.booking.bookings.models import LIVE, Booking
from app.booking.requests.models import PENDING, Request, RequestStatus
from app.core.city import City, read_city
from app.core.languages.language import _, ngettext, speaking
from app.core.languages.messages import restored, translated
from app.council.areas.models import Area
from app.council.carriers.models import Carrier, Vehicle
from app.engine.street.model import TIGHT_CHANCE
from app.notify.mail.outbox import post

# A fleet with more reads them by program.
LINES_LISTED = 1000


def write_digests(db: Session) -> None:
    for day in db.scalars(select(Run.day).where(Run.digest_due).distinct()).all():
        if not db.scalar(NIGHT_RUNS.where(Run.day == day).limit(1)):
            finishing = update(Run).where(Run.digest_due, Run.day == day).values(digest_due=False)
            _write(db, read_city(db), day, db.scalars(finishing.returning(Run.area_id)).all())


def _write(db: Session, city: City, day: date, area_ids: Sequence[int]) -> None:
    start, end = city.span_of(day)
    columns = Request.earliest, Request.latest, Request.shift_minutes, Request.reference, Request.reason
    failing = select(Run.area_id).where(Run.day == day, ~Run.dry_run, Run.due_at.is_not(None))
    still_open = PENDING & Request.area_id.in_(failing)
    answers = (
        select(
            Request.carrier_id,
            Area.name,
            Vehicle.plate,
            Booking.starts_at,
            Booking.ends_at,
            Booking.blocked_percent,
            Request.status,
            *columns,
        )
        .add_columns(Request.reason_message, Carrier.language)
        .join(Carrier, Carrier.id == Request.carrier_id)
        .outerjoin(Booking, (Booking.request_id == Request.id) & Booking.status.in_(LIVE))
        .join(Area, Area.id == func.coalesce(Booking.area_id, Request.area_id))
        .outerjoin(Vehicle, Vehicle.id == Request.vehicle_id)
        .where(Request.area_id.in_(area_ids) | still_open, Request.earliest >= start, Request.earliest < end)
        .where(Booking.id.is_not(None) | (Request.status == RequestStatus.DECLINED) | still_open)
        .order_by(Request.carrier_id, Vehicle.plate, Booking.starts_at, Request.earliest)
    )
    for (carrier_id, language), rows in groupby(
        db.execute(answers), lambda row: (row.carrier_id, row.language)
    ):
        with speaking(language):
            post(db, carrier_id, _("Your slots for %(day)s") % {"day": day}, _lines(city, day, list(rows)))


def _lines(city: City, day: date, rows: Sequence[Any]) -> Iterator[str]:
    """What was declined comes first, and then each vehicle's day."""
    unanswered = [row for row in rows if row.status == RequestStatus.PENDING]
    declined, slots = (
        [row for row in rows if row.starts_at is None and row.status != RequestStatus.PENDING],
        [row for row in rows if row.starts_at],
    )
    moved = sum(bool(row.shift_minutes) for row in slots)
    counts = {"day": day, "on_time": len(slots) - moved, "moved": moved, "declined": len(declined)}
    yield (
        _("Your requests for %(day)s: %(on_time)d on time, %(moved)d moved, %(declined)d declined.") % counts
    )

    def heading_of(row: Any) -> str:
        if row.starts_at:
            return str(row.plate or _("No vehicle"))
        return _("Not answered yet") if row.status == RequestStatus.PENDING else _("Declined")

    for heading, own in groupby([*unanswered, *declined, *slots][:LINES_LISTED], heading_of):
        yield from ("", heading, *(_line(city, row) for row in own))
    if (more := len(rows) - LINES_LISTED) > 0:
        left_out = ngettext("%(count)d more is not listed here.", "%(count)d more are not listed here.", more)
        yield from ("", left_out % {"count": more})


def _line(city: City, row: Any) -> str:
    what = ", ".join(filter(None, [row.name, None if row.starts_at else row.plate, row.reference]))
    window = {"earliest": city.hhmm(row.earliest), "latest": city.hhmm(row.latest)}
    asked = _("you asked to start from %(earliest)s to %(latest)s") % window
    if row.starts_at is None:
        return f"- {what}: {asked}. {translated(restored(row.reason, row.reason_message) or '')}"
    slot = f"- {city.hhmm(row.starts_at)}-{city.hhmm(row.ends_at)} {what}"
    if row.shift_minutes:
        slot = _("%(slot)s (moved: %(wish)s)") % {"slot": slot, "wish": asked}
    return (
        _("%(slot)s (tight)") % {"slot": slot} if (row.blocked_percent or 0) >= 100 * TIGHT_CHANCE else slot
    )
