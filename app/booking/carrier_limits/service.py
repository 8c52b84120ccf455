"""A limited carrier can hold no kerb in advance: it sends no requests, and books only for the next hour.

A suspended one books nothing at all.
"""

from datetime import datetime
from uuid import UUID

from sqlalchemy import exists, func, select, update
from sqlalchemy.orm import Session

from app.booking.bookings.locks import lock_carrier
from app.booking.bookings.models import LONGEST_STAY, Booking, Status
from app.booking.carrier_limits.rules import describe_limit, is_limited
from app.booking.carrier_limits.schemas import LimitIn, RecordOut
from app.core.city import DAY, City, CityRow, read_city
from app.core.errors import Problem
from app.core.identity.audit import acting_as
from app.core.languages.language import _, speaking
from app.core.languages.messages import as_days, message, plural, translated
from app.core.time import clock
from app.council.carriers.models import Carrier
from app.council.carriers.service import get_active_carrier
from app.notify.events.outbox import NewEvent, record_events
from app.notify.mail.outbox import post


def record_of(db: Session, city: City, carrier: Carrier) -> RecordOut:
    """No-shows from before the last limit began or was lifted are not held against it again."""
    since = max(filter(None, [clock.now() - city.no_show_days * DAY, carrier.no_shows_since]))
    own = select(func.count()).where(Booking.carrier_id == carrier.id)
    missed = db.scalars(own.where(Booking.status == Status.NO_SHOW, Booking.starts_at >= since)).one()
    if city.late_cancel_minutes is None:
        return RecordOut.of(carrier, city, missed)
    # No booking is cancelled after its end, so none that started before this can count.
    recent = own.where(Booking.starts_at > since - LONGEST_STAY)
    late = db.scalars(recent.where(Booking.cancelled_late_at > since)).one()
    return RecordOut.of(carrier, city, missed + late, late)


def limit(db: Session, city: City, carrier_id: UUID, order: LimitIn) -> RecordOut:
    until = order.until and city.instant(order.until, "until")
    if until and until <= clock.now():
        raise Problem(
            422,
            "in_the_past",
            message("time_in_the_past", "{time} is in the past.", time=city.spelt(until)),
            field="until",
        )
    return _impose(db, city, _locked(db, carrier_id), order.reason, until, suspend=order.suspend)


def limit_if_due(db: Session, carrier_id: UUID) -> None:
    city = read_city(db)
    if city.no_show_limit is None:
        return
    carrier = _locked(db, carrier_id)
    record = record_of(db, city, carrier)
    if not record.limited and record.no_shows >= city.no_show_limit:
        reason = plural(
            "limited_for_no_shows",
            "{count} booking was not claimed within {days}.",
            "{count} bookings were not claimed within {days}.",
            count=record.no_shows,
            days=as_days(city.no_show_days),
        )
        if record.late_cancellations:
            reason = message(
                "limited_for_late_cancelling",
                "Bookings not claimed or cancelled late within {days}: {total}.",
                total=record.no_shows,
                days=as_days(city.no_show_days),
            )
        with acting_as(db, "check-in watch"):
            _impose(db, city, carrier, reason, clock.this_minute() + city.no_show_days * DAY)


def lift(db: Session, city: City, carrier_id: UUID) -> RecordOut:
    """Lifting twice is harmless."""
    carrier = _locked(db, carrier_id)
    if not carrier.is_limited:
        return record_of(db, city, carrier)
    carrier.no_shows_since = clock.now()
    return _end(db, city, carrier)


def end_expired_limits(db: Session) -> None:
    """A limit stops holding by the clock alone. This tells its carrier."""
    expired = select(Carrier.id).where(
        Carrier.limit_reason.is_not(None), Carrier.limited_until <= clock.now(), Carrier.erased_at.is_(None)
    )
    for carrier_id in db.scalars(expired.order_by(Carrier.id)).all():
        carrier = _locked(db, carrier_id)
        if carrier.limit_reason is not None and not carrier.is_limited:
            _end(db, read_city(db), carrier)


def _end(db: Session, city: City, carrier: Carrier) -> RecordOut:
    carrier.limit_reason, carrier.limited_until, carrier.suspended = None, None, False
    with speaking(carrier.language):
        post(db, carrier.id, _("Your limit is lifted"), [_("You can send requests and book ahead again.")])
    return _announce(db, city, carrier, "carrier.limit_lifted")


def _locked(db: Session, carrier_id: UUID) -> Carrier:
    """The city's row keeps these changes apart, so that its flag stays true."""
    db.execute(select(CityRow.id).with_for_update(key_share=True))
    lock_carrier(db, carrier_id)
    return get_active_carrier(db, carrier_id)


def _impose(
    db: Session, city: City, carrier: Carrier, reason: str, until: datetime | None, *, suspend: bool = False
) -> RecordOut:
    carrier.limit_reason, carrier.limited_until, carrier.suspended = reason, until, suspend
    with speaking(carrier.language):
        subject = _("Your bookings are suspended") if suspend else _("Your bookings are limited")
        lines = [translated(describe_limit(city, carrier)), _("Bookings that are confirmed stand.")]
        post(db, carrier.id, subject, lines)
    record = _announce(db, city, carrier, "carrier.limited")
    carrier.no_shows_since = clock.now()
    return record


def _announce(db: Session, city: City, carrier: Carrier, event: str) -> RecordOut:
    db.flush()
    db.execute(update(CityRow).values(has_limits=exists().where(is_limited())))
    record = record_of(db, city, carrier)
    record_events(db, [NewEvent(carrier.id, event, record)])
    return record
