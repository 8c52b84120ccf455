"""One click from the day: take an alternative, accept what happened, or act for a driver."""

from typing import Any
from uuid import UUID

from app.booking.bookings import ledger
from app.booking.bookings import routes as bookings
from app.booking.bookings.models import LIVE, Booking, Status
from app.booking.bookings.schemas import BookingIn, BookingOut, BookingPatch, BookingQuery
from app.booking.bookings.service import find_bookings, get_booking
from app.booking.declines import routes as declines
from app.booking.declines.schemas import InsteadIn, WiderIn
from app.booking.requests.routes import get_request
from app.booking.tour_requests.routes import get_tour_request
from app.core.city import DAY
from app.core.http.fields import Input
from app.core.languages.language import _, ngettext
from app.kerbside.arrivals import routes as arrivals
from app.kerbside.arrivals.schemas import AlternativeIn, LateIn
from app.web.carrier.bookings import show_booking
from app.web.carrier.common import address, chosen_van, group, in_words, with_warnings
from app.web.carrier.day import show_day
from app.web.carrier.tours import in_plain_words
from app.web.forms import FormErrors
from app.web.visit import Done, Visit

pages = group()


class _Seen(Input):
    version: int


def _back(visit: Visit, notice: str) -> Done:
    """The forms' addresses carry the day's query."""
    return Done(address(date=visit.query.get("date"), vehicle=visit.query.get("vehicle")), notice)


def _booked(visit: Visit, booking: BookingOut) -> Done:
    return _back(
        visit, _("Booked: %(area)s on %(day)s, from %(start)s to %(end)s.") % in_words(visit, booking)
    )


def _moved(visit: Visit, booking: BookingOut) -> Done:
    notice = _("The booking is now at %(area)s on %(day)s, from %(start)s to %(end)s.")
    return _back(visit, notice % in_words(visit, booking))


def _own(visit: Visit, id: UUID) -> Booking:
    return get_booking(visit.db, visit.call.carrier, id)


def _accept(visit: Visit, booking: Booking, version: int) -> None:
    if booking.status == Status.CANCELLED and version == booking.version:
        # Its carrier cancels it too, so that it is not given back when the area reopens.
        visit.run(bookings.cancel_booking, id=booking.id)
    booking.accepted_version = version


@pages.post("/requests/{id:uuid}/take", again=show_day)
def take_for_request(visit: Visit, id: UUID) -> Done:
    visit.run(get_request, id=id)
    request = visit.run(declines.book_instead_of_request, id=id, body=visit.read(InsteadIn))
    assert request.booking
    return _booked(visit, request.booking)


@pages.post("/tours/requests/{id:uuid}/take", again=show_day, limiter=declines.planning.limiter)
def take_for_round(visit: Visit, id: UUID) -> Done:
    visit.run(get_tour_request, id=id)
    with in_plain_words():
        tour = visit.run(declines.book_instead_of_tour_request, id=id, body=visit.read(WiderIn)).tour
    assert tour
    times = {"start": visit.city.hhmm(tour.stops[0].start), "end": visit.city.hhmm(tour.stops[-1].end)}
    return _back(visit, _("The round is booked, from %(start)s to %(end)s.") % times)


@pages.post("/bookings/{id:uuid}/take", again=show_day)
def take_for_booking(visit: Visit, id: UUID) -> Done:
    """One that is lost is booked anew, with its van, minutes and reference."""
    booking = _own(visit, id)
    offer = visit.read(AlternativeIn)
    if visit.form.get("spot_taken"):
        return _moved(visit, visit.run(arrivals.take_alternative, id=id, body=offer))
    if booking.status in LIVE:
        return _moved(visit, visit.run(bookings.change_booking, id=id, body=BookingPatch(**dict(offer))))
    ledger.hold(visit.db, [booking], offer.area)
    visit.db.refresh(booking)
    if booking.accepted_version == booking.version:
        raise FormErrors({"": _("Somebody has dealt with this booking already.")})
    _accept(visit, booking, booking.version)
    same: dict[str, Any] = {"minutes": booking.minutes, "vehicle": booking.plate}
    new = BookingIn(**dict(offer), **same, reference=booking.reference)
    return _booked(visit, visit.run(bookings.book_a_stay, body=new))


@pages.post("/bookings/{id:uuid}/accept", again=show_day)
def accept_booking(visit: Visit, id: UUID) -> Done:
    """Only as it was shown: a later change needs attention again."""
    booking = _own(visit, id)
    _accept(visit, booking, min(booking.version, max(0, visit.read(_Seen).version)))
    return _back(visit, _("It is left as it is."))


@pages.post("/bookings/{id:uuid}/van", again=show_day)
def name_van(visit: Visit, id: UUID) -> Done:
    _own(visit, id)
    booking = visit.run(
        bookings.change_booking, id=id, body=visit.read(BookingPatch, vehicle=chosen_van(visit))
    )
    return _back(visit, _("The booking is now for %(plate)s.") % {"plate": booking.vehicle or "?"})


@pages.post("/bookings/{id:uuid}/check-in", again=show_day)
def check_in(visit: Visit, id: UUID) -> Done:
    booking = visit.run(arrivals.check_in, id=id)
    return _back(visit, _("Checked in at %(area)s, until %(end)s.") % in_words(visit, booking))


@pages.post("/bookings/{id:uuid}/check-out", again=show_day)
def check_out(visit: Visit, id: UUID) -> Done:
    booking = visit.run(arrivals.check_out, id=id)
    return _back(visit, _("Checked out at %(area)s.") % in_words(visit, booking))


@pages.post("/bookings/{id:uuid}/late", again=show_booking)
def report_delay(visit: Visit, id: UUID) -> Done:
    booking = _own(visit, id)
    of_van = find_bookings(visit.db, visit.city, visit.call.carrier, BookingQuery(vehicle=booking.plate))
    later = of_van.where(Booking.starts_at.between(booking.starts_at, booking.starts_at + DAY))
    before = dict(visit.db.execute(later.with_only_columns(Booking.id, Booking.version)).all())
    stops = visit.run(arrivals.run_late, id=id, body=visit.read(LateIn)).items
    moved = [in_words(visit, each) for each in stops if each.version != before.get(each.id)]
    if not moved:
        return _back(visit, _("That delay was reported a moment ago, so nothing more was moved."))
    notice = ngettext("%(num)d booking is moved:", "%(num)d bookings are moved:", len(moved))
    lines = ("{area} {start}\N{EN DASH}{end}.".format_map(each) for each in moved)
    return _back(visit, with_warnings(notice % {"num": len(moved)}, lines))
