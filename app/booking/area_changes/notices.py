"""The mail that tells each carrier what a change by the council did to its bookings."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.booking.bookings.models import Booking, Status
from app.core.city import City
from app.core.languages.language import _, ngettext, speaking
from app.core.languages.messages import translated
from app.council.carriers.models import Carrier
from app.notify.mail.outbox import post


def slot_of(city: City, booking: Booking) -> str:
    return f"{booking.area.name}, {city.spelt(booking.starts_at)}-{city.hhmm(booking.ends_at)}"


def send_notices(
    db: Session, city: City, reason: str, before: Mapping[UUID, str], bookings: Sequence[Booking]
) -> None:
    """`before` has each booking's `slot_of` before the change."""
    hit: defaultdict[UUID, list[Booking]] = defaultdict(list)
    for booking in bookings:
        hit[booking.carrier_id].append(booking)
    for carrier_id, language in db.execute(select(Carrier.id, Carrier.language).where(Carrier.id.in_(hit))):
        with speaking(language):
            lines = [_line(city, before[booking.id], booking) for booking in hit[carrier_id]]
            subject = ngettext(
                "The council changed %(count)d of your bookings",
                "The council changed %(count)d of your bookings",
                len(lines),
            ) % {"count": len(lines)}
            post(db, carrier_id, subject, [translated(reason), "", *lines])


def _line(city: City, before: str, booking: Booking) -> str:
    whose = ", ".join(filter(None, [booking.plate, booking.reference]))
    slots = {"slot": f"{before} ({whose})" if whose else before, "new": slot_of(city, booking)}
    if booking.status == Status.CANCELLED:
        return _("- %(slot)s is cancelled.") % slots
    return _("- %(slot)s is now at %(new)s.") % slots
