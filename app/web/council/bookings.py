"""Finding any booking, and booking, moving and cancelling for a carrier."""

from datetime import datetime
from typing import Any
from uuid import UUID

from fastapi import Response
from sqlalchemy import select

from app.booking.area_changes import routes
from app.booking.area_changes.schemas import Cancelling, CouncilBookingIn, CouncilBookingPatch, Overriding
from app.booking.bookings import routes as bookings
from app.booking.bookings.models import LIVE, Booking, Status
from app.booking.bookings.schemas import BookingSearch
from app.booking.requests.models import Request
from app.core.city import DAY
from app.core.errors import Problem
from app.core.http.fields import Input, Plate
from app.core.http.paging import Page
from app.core.languages.language import _
from app.core.languages.messages import translated
from app.core.time import clock
from app.council.areas.models import IN_SERVICE, Area
from app.council.carriers.models import Carrier, Vehicle
from app.council.carriers.service import get_carrier
from app.web import places
from app.web.council.common import ROWS_A_PAGE, active_carriers, carrier_names, pages_at, require, show
from app.web.forms import FormErrors
from app.web.visit import Done, Visit

pages = pages_at("/bookings")

EARLIER_DAYS = 30


class _Van(Input):
    vehicle: Plate | None = None


@pages.get()
def search(visit: Visit) -> Response:
    listed: Page[Any] = Page(items=[], next=None)
    query, period = BookingSearch(), ""
    with visit.trying():
        query = visit.ask(BookingSearch, limit=ROWS_A_PAGE)
        period = _set_period(visit, query)
        listed = visit.run(bookings.list_all_bookings, query=query)
    codes = {query.area, *(each.area for each in listed.items)}
    owners = {query.carrier, *(each.carrier for each in listed.items)}
    return show(
        visit,
        "bookings",
        listed=listed,
        query=query,
        period=period,
        earlier_days=EARLIER_DAYS,
        statuses=list(Status),
        areas=places.area_names(visit.db, Area.code.in_(codes)),
        carriers=carrier_names(visit.db, Carrier.id.in_(owners)),
    )


def _set_period(visit: Visit, query: BookingSearch) -> str:
    """Where no time is given. A search takes in all of today, since callers also ask about the morning."""
    if query.since or query.until or query.date:
        return "given"
    today = visit.city.today()
    if "earlier" in visit.query:
        query.since = visit.city.midnight(today - EARLIER_DAYS * DAY)
        query.until = visit.city.midnight(today) - clock.MINUTE
        return "earlier"
    if query.q or query.vehicle or query.carrier or query.area or query.status:
        query.since = visit.city.midnight(today)
        return "today"
    query.since = clock.this_minute()
    return "now"


def _offers(visit: Visit) -> list[tuple[str, datetime]]:
    """The areas and starts that have room, where a form was refused for the lack of it."""
    offered = visit.problem.extra.get("alternatives", ()) if visit.problem else ()
    return [(each["area"], datetime.fromisoformat(each["start"])) for each in offered]


@pages.get("/new")
def new_booking(visit: Visit) -> Response:
    return show(
        visit,
        "booking_new",
        day=visit.day(visit.city.today()),
        areas=places.area_names(visit.db, IN_SERVICE),
        carriers=active_carriers(visit.db),
        offers=_offers(visit),
    )


@pages.post("/new", again=new_booking)
def book(visit: Visit) -> Done:
    known = {} if visit.form.get("carrier") else {"carrier": _carrier_of_plate(visit)}
    made = visit.run(routes.book_for_carrier, body=visit.read(CouncilBookingIn, **known))
    return Done(f"{pages.prefix}/{made.id}", _("It is booked, and its carrier is told."))


def _carrier_of_plate(visit: Visit) -> UUID:
    if (plate := visit.read(_Van).vehicle) is None:
        raise FormErrors({"vehicle": _("Type the plate, or choose the carrier.")})
    listing = select(Vehicle.carrier_id).where(Vehicle.plate == plate, Vehicle.removed_at.is_(None))
    if not (owners := visit.db.scalars(listing).all()):
        raise FormErrors({"vehicle": _("No carrier lists the plate %(plate)s.") % {"plate": plate}})
    if owners[1:]:
        names = ", ".join(carrier_names(visit.db, Carrier.id.in_(owners)).values())
        text = _("Several carriers list this plate: %(names)s. Choose one.")
        raise FormErrors({"carrier": text % {"names": names}})
    return owners[0]


@pages.get("/{id:uuid}")
def show_booking(visit: Visit, id: UUID) -> Response:
    booking = visit.run(bookings.get_any_booking, id=id)
    stops = select(Booking).where(Booking.tour_id == booking.tour).order_by(Booking.starts_at)
    return show(
        visit,
        "booking",
        booking=booking,
        carrier=get_carrier(visit.db, booking.carrier),
        request=booking.request and visit.db.get(Request, booking.request),
        stops=visit.db.scalars(stops).all() if booking.tour else (),
        areas=places.area_names(visit.db, IN_SERVICE | (Area.code == booking.area)),
        is_open=booking.status in LIVE and booking.end > clock.now(),
        offers=_offers(visit),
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
