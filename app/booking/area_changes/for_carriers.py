"""An officer books, moves and cancels for a carrier, which is told why."""

from dataclasses import replace

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.booking.area_changes import pending_tours
from app.booking.area_changes.displacing import is_coming
from app.booking.area_changes.fleet import end_all
from app.booking.area_changes.notices import send_notices
from app.booking.area_changes.outcome import Outcome
from app.booking.area_changes.schemas import (
    Affected,
    CarrierCancelling,
    Confirmation,
    CouncilBookingIn,
    CouncilBookingPatch,
)
from app.booking.area_changes.settling import conclude
from app.booking.area_changes.terms import broken_term, terms_of
from app.booking.bookings import ledger
from app.booking.bookings import service as bookings
from app.booking.bookings.models import Booking, LostSlot, Status
from app.booking.bookings.schemas import BookingOut
from app.booking.bookings.stay import Stay
from app.booking.requests.models import Request
from app.booking.standing.models import Series
from app.booking.tour_requests.models import TourRequest, TourSeries
from app.booking.waiting.models import Wait
from app.core.city import City
from app.core.errors import Problem
from app.core.languages.messages import Message, message
from app.core.time import clock
from app.council.areas.service import named_areas
from app.council.carriers.service import require_carrier


def book(db: Session, city: City, new: CouncilBookingIn) -> BookingOut:
    require_carrier(db, new.carrier)
    reason = (
        _because(new.reason) if new.reason else message("council_booked", "The council booked this for you.")
    )
    start = city.instant(new.start, "start")
    stay = Stay(new.carrier, new.area, start, new.minutes, new.vehicle, new.reference, reason=reason)
    made = bookings.write_one(db, city, stay, ledger.Rules.COUNCIL)
    send_notices(Outcome(db, city, made=[db.get_one(Booking, made.id)]))
    return made


def change(
    db: Session, city: City, booking: Booking, patch: CouncilBookingPatch, confirm: bool
) -> BookingOut:
    """A move that breaks the booking's terms needs `confirm`, and then counts as its carrier's own choice."""
    if (stay := bookings.changed_stay(db, city, booking, patch)) is None:
        return BookingOut.of(booking, city)
    (area,), terms = named_areas(db, [stay.area], "area"), terms_of(db, city, booking)
    walk = terms.walk_at(city, area)
    if area.id != booking.area_id and walk is not None and not patch.minutes:
        stay = replace(stay, minutes=terms.minutes + walk, walk_minutes=walk)
    broken = broken_term(db, city, booking, terms, stay, area) if stay.starts_elsewhere else None
    outcome = Outcome(db, city)
    outcome.remember(booking)
    # Written first, so that a move which is impossible anyway is refused for that.
    changed = bookings.write_one(
        db, city, replace(stay, reason=_because(patch.reason), rebooked=bool(broken)), ledger.Rules.COUNCIL
    )
    if broken and not confirm:
        detail = message(
            "terms_broken", "{why} If its carrier agrees, send it with ?confirm=true.", why=broken
        )
        raise Problem(409, "terms_broken", detail, term=broken)
    send_notices(outcome)
    return changed


def cancel(db: Session, city: City, booking: Booking, reason: str) -> Booking:
    """Also a stay that is checked in. Cancelling twice is harmless."""
    ledger.hold(db, [booking])
    ledger.forget_lost_slots(db, [booking])
    if booking.status != Status.CANCELLED:
        bookings.require_open(city, booking)
        outcome = Outcome(db, city)
        outcome.remember(booking)
        ledger.cancel(db, city, [booking], _because(reason))
        send_notices(outcome)
    return booking


def cancel_all(db: Session, city: City, body: CarrierCancelling, order: Confirmation) -> Affected:
    """The stays that have not begun, and what would win it new ones."""
    require_carrier(db, body.carrier)
    outcome, reason, own = Outcome(db, city), _because(body.reason), Booking.carrier_id == body.carrier
    if not body.keep_requests:
        whose = body.carrier
        end_all(
            outcome, Request.carrier_id == whose, Wait.carrier_id == whose, Series.carrier_id == whose, reason
        )
        pending_tours.end_all(
            outcome, TourRequest.carrier_id == whose, TourSeries.carrier_id == whose, reason
        )
    future = select(Booking).where(own, is_coming(), Booking.status == Status.CONFIRMED)
    stays = db.scalars(future.where(Booking.starts_at >= clock.this_minute())).all()
    ledger.hold(db, stays)
    outcome.about_to_hit(stays)
    ledger.cancel(db, city, stays, reason)
    ledger.forget_lost_slots(db, db.scalars(select(Booking).join(LostSlot).where(own)).all())
    return conclude(outcome, order)


def _because(reason: str) -> Message:
    return message("council_says", "The council says: {reason}", reason=reason)
