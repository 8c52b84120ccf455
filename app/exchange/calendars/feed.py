"""Bookings as an iCalendar file (RFC 5545)."""

from datetime import datetime, timedelta
from decimal import Decimal

from icalendar import Calendar, Event, Timezone, TimezoneStandard, vDuration, vGeo
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.booking.bookings.models import Booking, Status
from app.core.city import DAY, read_city
from app.core.identity.links import LinkKind, follow
from app.core.time import clock
from app.council.carriers.models import Carrier, Vehicle
from app.formats.plain_text import one_line

DAYS_BACK = 7
# Calendar programs give up on larger files. The soonest are kept.
MAX_EVENTS = 5000
REFRESH = 15 * clock.MINUTE


class _Position(vGeo):
    """The format has no exponent, which Python gives to a number near the equator or the meridian."""

    def to_ical(self) -> str:
        return ";".join(f"{Decimal(repr(degrees)):f}" for degrees in (self.latitude, self.longitude))


def _utc() -> Timezone:
    """A calendar must hold a component even while there are no bookings, and this one shows nothing."""
    zone, offset = Timezone(), TimezoneStandard()
    zone.add("tzid", "UTC")
    offset.add("dtstart", datetime.fromisoformat("1970-01-01T00:00"))
    offset.add("tzoffsetfrom", timedelta())
    offset.add("tzoffsetto", timedelta())
    zone.add_component(offset)
    return zone


def feed(db: Session, token: str) -> bytes:
    link, city = follow(db, LinkKind.CALENDAR, token), read_city(db)
    whose = (
        db.get_one(Vehicle, link.vehicle_id).plate
        if link.vehicle_id
        else db.get_one(Carrier, link.carrier_id).name
    )
    calendar = Calendar()
    calendar.add("prodid", "-//baybook//bookings//EN")
    calendar.add("version", "2.0")
    calendar.add("x-wr-calname", one_line(f"Loading areas: {whose}"))
    calendar.add("refresh-interval", vDuration(REFRESH), parameters={"VALUE": "DURATION"})

    calendar.add_component(_utc())
    own = select(Booking).where(Booking.carrier_id == link.carrier_id)
    own = own.where(Booking.vehicle_id == link.vehicle_id) if link.vehicle_id else own
    today = city.midnight(city.today())
    coming = db.scalars(
        own.where(Booking.starts_at >= today).order_by(Booking.starts_at).limit(MAX_EVENTS)
    ).all()
    past = own.where(Booking.starts_at >= today - DAYS_BACK * DAY, Booking.starts_at < today)
    for booking in (
        *coming,
        *db.scalars(past.order_by(Booking.starts_at.desc()).limit(MAX_EVENTS - len(coming))),
    ):
        calendar.add_component(_event(booking))
    return bytes(calendar.to_ical())


def _event(booking: Booking) -> Event:
    event, area = Event(), booking.area
    event.add("uid", f"{booking.id}@baybook")
    event.add("sequence", booking.version - 1)
    event.add("dtstamp", clock.now())
    event.add("dtstart", booking.starts_at)
    event.add("dtend", booking.ends_at)
    event.add("status", "CANCELLED" if booking.status in (Status.CANCELLED, Status.NO_SHOW) else "CONFIRMED")
    event.add("summary", one_line(", ".join(filter(None, [area.name, booking.plate]))))
    event.add("location", one_line(f"{area.name} ({area.code})"))
    if area.lat is not None and area.lon is not None:
        event["geo"] = _Position((area.lat, area.lon))
    if notes := [one_line(note) for note in (booking.reference, booking.reason) if note]:
        event.add("description", "\n".join(notes))
    return event
