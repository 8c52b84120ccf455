"""First come: picking a free time, the waiting list, and changing or cancelling any booking."""

from uuid import UUID

from fastapi import Response
from sqlalchemy import select

from app.booking.bookings import routes
from app.booking.bookings.late_cancelling import is_late
from app.booking.bookings.models import LIVE, Booking
from app.booking.bookings.schemas import Alternative, BookingIn, BookingOut, BookingPatch
from app.booking.waiting import routes as waiting
from app.booking.waiting.schemas import WaitIn, WaitOut
from app.core.http.fields import MAX_STAY_MINUTES
from app.core.http.paging import PageQuery, paginate
from app.core.identity.links import Link
from app.core.languages.language import _
from app.core.time import clock
from app.council.areas.models import IN_SERVICE, Area
from app.council.areas.service import named_areas
from app.council.tariffs import routes as tariffs
from app.council.tariffs.schemas import PriceOut, PriceQuery
from app.kerbside.arrivals import checking, links
from app.kerbside.arrivals import routes as arrivals
from app.web import charts, places
from app.web.carrier.common import address, group, in_words, marking, plates, read_dated
from app.web.carrier.day import show_day
from app.web.closed_areas import closed_notes
from app.web.public import area_day, free_times
from app.web.visit import Done, Visit

pages = group()

# So many areas' timeline still fits one screen.
AREAS_A_PAGE = 10

_MARKS = {"area_full": "start", "vehicle_busy": "vehicle"}


def _offers(visit: Visit) -> list[Alternative] | None:
    """The alternatives to offer if the form was refused because the area is full, and otherwise null."""
    offers = visit.problem.extra.get("alternatives") if visit.problem else None
    return None if offers is None else [Alternative(**offer) for offer in offers]


def _booked(visit: Visit, booking: BookingOut) -> Done:
    notice = _("Booked: %(area)s on %(day)s, from %(start)s to %(end)s.") % in_words(visit, booking)
    return Done(address(date=booking.start.date()), notice)


def after_joining(visit: Visit, wait: WaitOut) -> Done:
    if wait.booking:
        return _booked(visit, wait.booking)
    notice = _("You are on the waiting list. If a time comes free, it is booked for you.")
    return Done(address(date=wait.earliest.date()), notice)


def _unseen_price(visit: Visit, stay: BookingIn, agreed: int | None = None) -> PriceOut | None:
    """Its price, unless the form showed that already."""
    if not visit.city.tariff_id or stay.minutes > MAX_STAY_MINUTES:
        return None
    quote = visit.run(tariffs.get_price, query=PriceQuery(**stay.model_dump(exclude={"reference"})))
    return None if quote.price == agreed or str(quote.price) == visit.form.get("price") else quote


@pages.get("/book")
def choose_a_time(visit: Visit) -> Response:
    return _booking_form(visit, None)


def _booking_form(visit: Visit, quote: PriceOut | None) -> Response:
    db, day = visit.db, visit.day(visit.city.today())
    with visit.trying():
        if code := visit.form.get("area") or visit.query.get("area"):
            (area,) = named_areas(db, [code], "area")
            return visit.page(
                "carrier/book.html",
                areas=places.area_names(db, IN_SERVICE),
                plates=plates(visit),
                offers=_offers(visit),
                quote=quote,
                **area_day(visit, area.code, day),
            )
    matching, query = places.matching(visit.query.get("q", "")), visit.ask(PageQuery, limit=AREAS_A_PAGE)
    listed = paginate(db, select(Area).where(matching), places.BY_NAME, query, lambda area: area)
    areas = free_times(visit, listed.items, day)
    lanes = [
        charts.Lane(area.name, [charts.Bar(*span, "free") for span in free]) for area, free in areas if free
    ]
    located = db.execute(select(Area.code, Area.name, Area.lat, Area.lon).where(matching))
    return visit.page(
        "carrier/free_areas.html",
        day=day,
        listed=listed,
        closed=closed_notes(visit, listed.items, day),
        areas=areas,
        chart=charts.timeline(visit.city, lanes),
        pins=places.pins(located, lambda area: address("/book", area=area.code, date=day)),
    )


@pages.post("/book", again=choose_a_time)
def book(visit: Visit) -> Response | Done:
    _day, stay = read_dated(visit, BookingIn)
    with marking(_MARKS):
        if visit.form.get("wait"):
            return after_joining(
                visit, visit.run(waiting.join_waiting_list, body=visit.read(WaitIn, vehicle=stay.vehicle))
            )
        if quote := _unseen_price(visit, stay):
            return _booking_form(visit, quote)
        return _booked(visit, visit.run(routes.book_a_stay, body=stay))


@pages.post("/waiting/{id:uuid}/leave", again=show_day)
def leave_waiting_list(visit: Visit, id: UUID) -> Done:
    wait = visit.run(waiting.leave_waiting_list, id=id)
    return Done(address(date=wait.earliest.date()), _("You have left the waiting list."))


@pages.get("/bookings/{id:uuid}")
def show_booking(visit: Visit, id: UUID) -> Response:
    return _booking_page(visit, id, None)


def _booking_page(visit: Visit, id: UUID, quote: PriceOut | None) -> Response:
    booking = visit.run(routes.get_booking, id=id)
    stored = visit.db.get_one(Booking, id)
    token = visit.db.scalar(select(Link.token).where(Link.booking_id == id))
    return visit.page(
        "carrier/booking.html",
        booking=booking,
        quote=quote,
        is_late=is_late(visit.db, visit.city, stored),
        is_open=booking.status in LIVE and booking.end > clock.now(),
        is_due=checking.opens_at(visit.city, stored) <= clock.now(),
        link=token and visit.address + links.PATH.format(token=token),
        areas=places.area_names(visit.db),
        plates=plates(visit),
        offers=_offers(visit),
    )


@pages.post("/bookings/{id:uuid}", again=show_booking)
def change_booking(visit: Visit, id: UUID) -> Response | Done:
    before = visit.run(routes.get_booking, id=id)
    _day, stay = read_dated(visit, BookingIn)
    slot = stay.area, visit.city.instant(stay.start, "start"), stay.minutes, stay.vehicle
    moves = slot != (before.area, before.start, before.minutes, before.vehicle)
    if moves and (quote := _unseen_price(visit, stay, before.price or 0)):
        return _booking_page(visit, id, quote)
    with marking(_MARKS | {"beyond_horizon": "date", "not_open_yet": "date"}):
        booking = visit.run(routes.change_booking, id=id, body=BookingPatch(**dict(stay)))
    notice = _("The booking is now at %(area)s on %(day)s, from %(start)s to %(end)s.")
    return Done(address(date=booking.start.date()), notice % in_words(visit, booking))


@pages.post("/bookings/{id:uuid}/cancel", again=show_booking)
def cancel_booking(visit: Visit, id: UUID) -> Done:
    booking = visit.run(routes.cancel_booking, id=id)
    return Done(address(date=booking.start.date()), _("The booking is cancelled."))


@pages.post("/bookings/{id:uuid}/link", again=show_booking)
def make_link(visit: Visit, id: UUID) -> Done:
    visit.run(arrivals.make_drivers_link, id=id)
    return Done(address(f"/bookings/{id}"), _("The link is ready to pass on."))


@pages.post("/bookings/{id:uuid}/link/revoke", again=show_booking)
def revoke_link(visit: Visit, id: UUID) -> Done:
    visit.run(arrivals.revoke_drivers_link, id=id)
    return Done(address(f"/bookings/{id}"), _("The link no longer works."))
