from typing import Annotated
from uuid import UUID

from fastapi import Query
from sqlalchemy import Select

from app.booking.bookings import service
from app.booking.bookings.models import Booking
from app.booking.bookings.schemas import (
    BookingIn,
    BookingOut,
    BookingPatch,
    BookingQuery,
    BookingSearch,
)
from app.core.http.paging import Page, paginate
from app.core.http.routing import Router
from app.core.identity.auth import Call, Role

carrier = Router("Bookings", Role.CARRIER, prefix="/v1/bookings")
council = Router("Council: bookings", Role.ADMIN, prefix="/v1/admin/bookings")


@carrier.post(audit=False)
def book_a_stay(call: Call, body: BookingIn) -> BookingOut:
    """First come. A refusal with the code `area_full` lists `alternatives`."""
    return service.book(call.db, call.city, call.carrier, body, reply_status=201)


def _list(call: Call, rows: Select[Booking], query: BookingQuery) -> Page[BookingOut]:
    order = [Booking.starts_at, Booking.id]
    return paginate(call.db, rows, order, query, lambda booking: BookingOut.of(booking, call.city))


@carrier.get()
def list_bookings(call: Call, query: Annotated[BookingQuery, Query()]) -> Page[BookingOut]:
    """In order of start."""
    return _list(call, service.find_bookings(call.db, call.city, call.carrier, query), query)


@council.get()
def list_all_bookings(call: Call, query: Annotated[BookingSearch, Query()]) -> Page[BookingOut]:
    """Every carrier's, in order of start."""
    return _list(call, service.search_bookings(call.db, call.city, query), query)


@council.get("/{id}")
def get_any_booking(call: Call, id: UUID) -> BookingOut:
    return BookingOut.of(service.get_booking(call.db, None, id), call.city)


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
