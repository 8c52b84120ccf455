from typing import Annotated
from uuid import UUID

from fastapi import Query

from app.areas.service import get_area
from app.bookings import availability, service
from app.bookings.models import Booking
from app.bookings.schemas import (
    AreaSearch,
    AvailabilityOut,
    AvailabilityQuery,
    BookingIn,
    BookingOut,
    BookingPatch,
    BookingQuery,
    FoundArea,
)
from app.carriers.service import named_vehicle
from app.core.auth import Call, Role
from app.core.paging import Page, paginate
from app.core.routing import Router

anyone = Router("Areas", *Role, prefix="/v1")
carrier = Router("Bookings", Role.CARRIER, prefix="/v1/bookings")
council = Router("Council: the night", Role.ADMIN, prefix="/v1/admin/bookings")


@anyone.get("/areas/{code}/availability")
def get_availability(call: Call, code: str, query: Annotated[AvailabilityQuery, Query()]) -> AvailabilityOut:
    """The longest windows of the date with a spot free throughout, none shorter than `minutes`."""
    area, day = get_area(call.db, code), query.date or call.city.today()
    return availability.availability(call.db, call.city, area, day, query.minutes)


@anyone.get("/search/areas")
def search_areas(call: Call, query: Annotated[AreaSearch, Query()]) -> Page[FoundArea]:
    """Areas near a point, nearest first, or free at a time, or both."""
    vehicle = named_vehicle(call.db, call.carrier, query.vehicle) if query.vehicle else None
    return availability.search_areas(call.db, call.city, query, vehicle)


@carrier.post(audit=False)
def book_a_stay(call: Call, body: BookingIn) -> BookingOut:
    """First come. A refusal with the code `area_full` lists `alternatives`."""
    return service.book(call.db, call.city, call.carrier, body)


def _list(call: Call, query: BookingQuery) -> Page[BookingOut]:
    rows, order = (
        service.find_bookings(call.db, call.city, call.carrier_id, query),
        [Booking.starts_at, Booking.id],
    )
    return paginate(call.db, rows, order, query, lambda booking: BookingOut.of(booking, call.city))


@carrier.get()
def list_bookings(call: Call, query: Annotated[BookingQuery, Query()]) -> Page[BookingOut]:
    """In order of start."""
    return _list(call, query)


@council.get()
def list_all_bookings(call: Call, query: Annotated[BookingQuery, Query()]) -> Page[BookingOut]:
    """Every carrier's, in order of start."""
    return _list(call, query)


@carrier.get("/{id}")
def get_booking(call: Call, id: UUID) -> BookingOut:
    return BookingOut.of(service.get_booking(call.db, call.carrier, id), call.city)


@carrier.patch("/{id}", audit=False)
def change_booking(call: Call, id: UUID, body: BookingPatch) -> BookingOut:
    """A refused change leaves the booking as it was."""
    booking = service.get_booking(call.db, call.carrier, id)
    return service.change(call.db, call.city, booking, body)


@carrier.delete("/{id}", audit=False)
def cancel_booking(call: Call, id: UUID) -> BookingOut:
    booking = service.get_booking(call.db, call.carrier, id)
    return BookingOut.of(service.cancel(call.db, call.city, booking), call.city)
