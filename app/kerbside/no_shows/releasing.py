"""Closes the bookings that their drivers have not: those never claimed, and those never checked out."""

from functools import partial
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.booking.bookings import ledger
from app.booking.bookings.locks import lock_areas
from app.booking.bookings.models import LONGEST_STAY, OVERSTAY_WATCH, Booking, Status
from app.booking.carrier_limits.service import limit_if_due
from app.core.city import City, read_city
from app.core.db.database import in_transaction, run_sql, transaction
from app.core.identity.audit import act_as
from app.core.languages.messages import as_minutes, message
from app.core.time import clock
from app.kerbside.arrivals.models import TakenSpot

# A stay that ended before the watch was missed in an outage, when its driver could not check in either.
_DUE = """
    SELECT code, unclaimed.id FROM areas, LATERAL (
        SELECT id FROM bookings
        WHERE area_id = areas.id AND starts_at >= greatest(check_in_since, %(since)s) AND starts_at <= %(due)s
            AND created_at <= %(due)s AND ends_at > %(watched)s AND status = 'confirmed'
    ) AS unclaimed
    WHERE check_in_since IS NOT NULL AND code = coalesce(%(code)s, code)
    UNION ALL
    SELECT code, bookings.id FROM bookings JOIN areas ON areas.id = area_id
    WHERE status = 'checked_in' AND ends_at <= %(watched)s AND code = coalesce(%(code)s, code)
"""


def sweep() -> None:
    with transaction() as db:
        codes = {code for code, _ in _due(db, read_city(db), None)}
    for code in sorted(codes):
        for carrier_id in in_transaction(partial(_release, code=code)):
            in_transaction(partial(limit_if_due, carrier_id=carrier_id))


def _due(db: Session, city: City, code: str | None) -> list[tuple[str, UUID]]:
    now = clock.now()
    values = {"due": now - city.no_show_minutes * clock.MINUTE, "watched": now - OVERSTAY_WATCH}
    return run_sql(db, _DUE, values | {"since": now - OVERSTAY_WATCH - LONGEST_STAY, "code": code})


def _release(db: Session, code: str) -> set[UUID]:
    """Returns the carriers that did not show. A driver who reported the spot as taken did show."""
    act_as(db, "check-in watch")
    lock_areas(db, [code])
    city = read_city(db)
    due = db.scalars(select(Booking).where(Booking.id.in_(each for _, each in _due(db, city, code)))).all()
    reports = select(TakenSpot.booking_id, TakenSpot.area_id).where(
        TakenSpot.booking_id.in_(each.id for each in due)
    )
    reported = set(map(tuple, db.execute(reports.where(~TakenSpot.moved_on))))
    parked = [booking for booking in due if booking.status == Status.CHECKED_IN]
    kept_out = [each for each in due if each not in parked and (each.id, each.area_id) in reported]
    unclaimed = [booking for booking in due if booking not in parked and booking not in kept_out]
    # Only the council gives a reason when it changes a booking.
    moved = [booking for booking in unclaimed if booking.reason and booking.version > 1]
    absent = [booking for booking in unclaimed if booking not in moved]
    ledger.set_status(db, city, parked, Status.COMPLETED)
    ledger.cancel(
        db,
        city,
        kept_out,
        message("released_spot_taken", "The spot was reported as taken, and the van did not check in."),
    )
    ledger.cancel(
        db,
        city,
        moved,
        message(
            "released_after_move",
            "Nobody checked in. The council had changed it, so this does not count against you.",
        ),
    )
    ledger.set_status(
        db,
        city,
        absent,
        Status.NO_SHOW,
        message(
            "released_no_show", "Nobody checked in within {limit}.", limit=as_minutes(city.no_show_minutes)
        ),
    )
    return {booking.carrier_id for booking in absent}
