"""Finding any booking, and booking, moving and cancelling for a carrier."""

from typing import Any
from uuid import UUID

from fastapi import Response

from app.booking.area_changes import routes
from app.booking.area_changes.schemas import Cancelling, CouncilBookingIn, CouncilBookingPatch, Overriding
from app.booking.bookings import routes as bookings
from app.booking.bookings.models import LIVE
from app.booking.bookings.schemas import BookingSearch
from app.core.errors import Problem
from app.core.http.paging import Page
from app.core.languages.language import _
from app.core.languages.messages import translated
from app.core.time import clock
from app.council.areas.models import IN_SERVICE
from app.council.carriers.service import get_carrier
from app.web import places
from app.web.council.common import ROWS_A_PAGE, active_carriers, carrier_names, pages_at, require, show
from app.web.forms import FormErrors
from app.web.visit import Done, Visit

pages = pages_at("/bookings")


@pages.get()
def search(visit: Visit) -> Response:
    """From now on, unless a time is given."""
    listed: Page[Any] = Page(items=[], next=None)
    with visit.trying():
        query = visit.ask(BookingSearch, limit=ROWS_A_PAGE)
        if not (query.since or query.until or query.date):
            query.since = clock.this_minute()
        listed = visit.run(bookings.list_all_bookings, query=query)
    return show(
        visit, "bookings", listed=listed, areas=places.area_names(visit.db), carriers=carrier_names(visit.db)
    )


@pages.get("/new")
def new_booking(visit: Visit) -> Response:
    areas = places.area_names(visit.db, IN_SERVICE)
    return show(visit, "booking_new", areas=areas, carriers=active_carriers(visit.db))


@pages.post("/new", again=new_booking)
def book(visit: Visit) -> Done:
    made = visit.run(routes.book_for_carrier, body=visit.read(CouncilBookingIn))
    return Done(f"{pages.prefix}/{made.id}", _("It is booked, and its carrier is told."))


@pages.get("/{id:uuid}")
def show_booking(visit: Visit, id: UUID) -> Response:
    booking = visit.run(bookings.get_any_booking, id=id)
    return show(
        visit,
        "booking",
        booking=booking,
        carrier=get_carrier(visit.db, booking.carrier),
        areas=places.area_names(visit.db),
        is_open=booking.status in LIVE and booking.end > clock.now(),
    )


@pages.post("/{id:uuid}", again=show_booking)
def change(visit: Visit, id: UUID) -> Done:
    before = visit.run(bookings.get_any_booking, id=id)
    require(visit, "area", "start", "minutes")
    patch = visit.read(CouncilBookingPatch)
    # Minutes that are left as they were follow the walk to another area.
    patch.minutes = None if patch.minutes == before.minutes else patch.minutes
    try:
        visit.run(routes.change_for_carrier, id=id, query=visit.read(Overriding), body=patch)
    except Problem as refusal:
        if refusal.code == "terms_broken":
            raise FormErrors({"confirm": translated(refusal.extra["term"])}) from None
        raise
    return Done(visit.path, _("It is changed, and its carrier is told."))


@pages.post("/{id:uuid}/cancel", again=show_booking)
def cancel(visit: Visit, id: UUID) -> Done:
    visit.run(routes.cancel_for_carrier, id=id, query=visit.read(Cancelling))
    return Done(f"{pages.prefix}/{id}", _("It is cancelled, and its carrier is told."))
