"""Tells a carrier, before its van comes, that another vehicle is likely to be in its spot."""

from collections.abc import Iterator, Sequence
from functools import partial

from sqlalchemy.orm import Session

from app.booking.bookings.locks import lock_areas
from app.booking.bookings.models import Booking
from app.booking.bookings.schemas import Alternative, BookingOut
from app.core.city import City, read_city
from app.core.db.database import in_transaction, transaction
from app.core.identity.audit import act_as
from app.core.languages.language import _, speaking
from app.core.time import clock
from app.council.areas.service import areas_by_code
from app.council.carriers.models import Carrier
from app.kerbside.arrivals import spot_taken
from app.kerbside.arrivals.blockers import threats
from app.kerbside.arrivals.schemas import AtRisk
from app.notify.events.outbox import NewEvent, record_events
from app.notify.mail.outbox import post


def sweep() -> None:
    with transaction() as db:
        found = threats(db, read_city(db))
        codes = [threat.area.code for threat in found if not all(stay.warned_at for stay in threat.stays)]
    for code in codes:
        in_transaction(partial(_warn, code=code))


def _warn(db: Session, code: str) -> None:
    """Each stay is warned once."""
    act_as(db, "check-in watch")
    area, city = lock_areas(db, [code])[code], read_city(db)
    for booking in [
        stay for threat in threats(db, city, area.id) for stay in threat.stays if not stay.warned_at
    ]:
        booking.warned_at, offers = clock.now(), spot_taken.offers(db, city, booking)
        event = AtRisk(**dict(BookingOut.of(booking, city)), alternatives=offers)
        record_events(db, [NewEvent(booking.carrier_id, "booking.at_risk", event)])
        with speaking(db.get_one(Carrier, booking.carrier_id).language):
            post(
                db,
                booking.carrier_id,
                _("A spot that you booked may be taken"),
                _lines(db, city, booking, offers),
            )


def _lines(db: Session, city: City, booking: Booking, offers: Sequence[Alternative]) -> Iterator[str]:
    whose = ", ".join(
        filter(None, [booking.area.name, city.hhmm(booking.starts_at), booking.plate, booking.reference])
    )
    yield _("Another vehicle is in the spot that you booked: %(slot)s. Wardens can see it.") % {"slot": whose}
    nearest = next((offer for offer in offers if offer.area != booking.area.code), None)
    if nearest:
        area = areas_by_code(db, [nearest.area])[nearest.area]
        yield _(
            "%(area)s, %(metres)d m away, is free then. You or the driver can move the booking there."
        ) % {
            "area": area.name,
            "metres": nearest.distance_metres,
        }
    yield _("Your booking stands until you change it.")
