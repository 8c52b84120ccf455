"""One mail to each carrier once a date's night is over. An area that is finished later gets a further one."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import groupby
from typing import Any
from uuid import UUID

from sqlalchemy import func, select, update
from sqlalchemy.orm import Session

from app.booking.allocations.models import Run
from app.booking.allocations.states import NIGHT_RUNS
from app.booking.bookings.models import LIVE, Booking
from app.booking.requests.models import PENDING, Request, RequestStatus
from app.booking.tour_requests.models import TourRequest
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
            runs = db.execute(finishing.returning(Run.area_id, Run.options)).all()
            tour_ids = [UUID(each) for _area, options in runs for each in options.get("tours", ())]
            _write(db, read_city(db), day, [area_id for area_id, _options in runs], tour_ids)


def _write(db: Session, city: City, day: date, area_ids: Sequence[int], tour_ids: Sequence[UUID]) -> None:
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
        .add_columns(Request.reason_message)
        .select_from(Request)
        .outerjoin(Booking, (Booking.request_id == Request.id) & Booking.status.in_(LIVE))
        .join(Area, Area.id == func.coalesce(Booking.area_id, Request.area_id))
        .outerjoin(Vehicle, Vehicle.id == Request.vehicle_id)
        .where(Request.area_id.in_(area_ids) | still_open, Request.earliest >= start, Request.earliest < end)
        .where(Booking.id.is_not(None) | (Request.status == RequestStatus.DECLINED) | still_open)
        .order_by(Request.carrier_id, Vehicle.plate, Booking.starts_at, Request.earliest)
    )
    singles = {
        carrier: list(rows) for carrier, rows in groupby(db.execute(answers), lambda row: row.carrier_id)
    }
    answered = select(TourRequest).where(
        TourRequest.id.in_(tour_ids),
        TourRequest.status.in_([RequestStatus.DECLINED, RequestStatus.CONFIRMED]),
    )
    answered = answered.order_by(TourRequest.carrier_id, TourRequest.status.desc(), TourRequest.id)
    tours = {
        carrier: list(own) for carrier, own in groupby(db.scalars(answered), lambda each: each.carrier_id)
    }
    told = select(Carrier.id, Carrier.language).where(Carrier.id.in_({*singles, *tours})).order_by(Carrier.id)
    for carrier_id, language in db.execute(told).all():
        with speaking(language):
            lines = ["", *_lines(city, day, singles[carrier_id])] if carrier_id in singles else []
            lines += _tour_lines(city, tours.get(carrier_id, []))
            post(db, carrier_id, _("Your bookings for %(day)s") % {"day": day}, lines[1:])


def _tour_lines(city: City, requests: Sequence[TourRequest]) -> Iterator[str]:
    """Each is listed whole, or not at all."""
    listed = 0
    for number, request in enumerate(requests):
        if listed >= LINES_LISTED:
            yield from ("", _not_listed(len(requests) - number))
            return
        stays = [each for each in request.tour.bookings if each.status in LIVE] if request.tour else []
        named = ", ".join(filter(None, [request.plate or _("No vehicle"), request.body.get("reference")]))
        heading = _("Tour confirmed: %(tour)s") if request.tour else _("Tour declined: %(tour)s")
        yield from ("", heading % {"tour": named})
        if request.reason:
            yield translated(request.reason)
        for stay in stays:
            slot = f"- {city.hhmm(stay.starts_at)}-{city.hhmm(stay.ends_at)} {stay.area.name}"
            yield _marked_if_tight(slot, stay.blocked_percent)
        listed += 1 + len(stays)


def _not_listed(count: int) -> str:
    return ngettext("%(count)d more is not listed here.", "%(count)d more are not listed here.", count) % {
        "count": count
    }


def _marked_if_tight(slot: str, blocked_percent: int | None) -> str:
    return _("%(slot)s (tight)") % {"slot": slot} if (blocked_percent or 0) >= 100 * TIGHT_CHANCE else slot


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
        yield from ("", _not_listed(more))


def _line(city: City, row: Any) -> str:
    what = ", ".join(filter(None, [row.name, None if row.starts_at else row.plate, row.reference]))
    window = {"earliest": city.hhmm(row.earliest), "latest": city.hhmm(row.latest)}
    asked = _("you asked to start from %(earliest)s to %(latest)s") % window
    if row.starts_at is None:
        return f"- {what}: {asked}. {translated(restored(row.reason, row.reason_message) or '')}"
    slot = f"- {city.hhmm(row.starts_at)}-{city.hhmm(row.ends_at)} {what}"
    if row.shift_minutes:
        slot = _("%(slot)s (moved: %(wish)s)") % {"slot": slot, "wish": asked}
    return _marked_if_tight(slot, row.blocked_percent)
