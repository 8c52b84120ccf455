"""The one mail that tells each carrier what a change did to its bookings, requests, series and waits."""

from app.booking.area_changes.outcome import Outcome, Touched
from app.booking.bookings.mailing import in_their_languages, slot_and_van, slot_of
from app.booking.bookings.models import Booking, Status
from app.booking.requests.models import Request, RequestStatus
from app.booking.standing.models import Series
from app.booking.tour_requests.models import TourRequest, TourSeries
from app.booking.waiting.models import Wait
from app.core.city import City
from app.core.languages.language import _, ngettext
from app.core.languages.messages import translated
from app.notify.mail.outbox import post

# Of a series' dates that have no request. Its page lists them all.
DATES_NAMED = 10


def send_notices(outcome: Outcome) -> None:
    """A series speaks for the requests that it has withdrawn."""
    asked: list[Request | TourRequest] = [*outcome.requests, *outcome.tour_requests]
    requests = (each for each in asked if not (each.series_id and each.status == RequestStatus.WITHDRAWN))
    touched: list[Touched] = [
        *outcome.bookings(),
        *requests,
        *outcome.series,
        *outcome.tour_series,
        *outcome.waits,
    ]
    for carrier_id, own in in_their_languages(outcome.db, touched):
        subject = _("Your requests have changed")
        if count := sum(isinstance(each, Booking) for each in own):
            subject = ngettext(
                "The council changed %(count)d of your bookings",
                "The council changed %(count)d of your bookings",
                count,
            ) % {"count": count}
        by_reason: dict[str, list[str]] = {}
        for each in own:
            reason = outcome.reasons.get(each.id) or (each.reason if isinstance(each, Booking) else None)
            by_reason.setdefault(translated(reason or ""), []).append(_line(outcome, each))
        lines = [line for reason, listed in by_reason.items() for line in ("", reason, "", *listed)]
        post(outcome.db, carrier_id, subject, lines[1:])


def _line(outcome: Outcome, touched: Touched) -> str:
    city = outcome.city
    match touched:
        case Booking():
            return _of_booking(outcome, touched)
        case Request():
            return _of_request(city, touched)
        case Series():
            return _of_series(touched)
        case TourRequest():
            return _of_tour_request(touched)
        case TourSeries():
            return _of_tour_series(touched)
        case Wait():
            where = {"area": touched.area.name, "time": city.spelt(touched.earliest)}
            return _("- You no longer wait for %(area)s, %(time)s.") % where


def _of_booking(outcome: Outcome, booking: Booking) -> str:
    before = outcome.before.get(booking.id)
    if before is None or before.booking.status == Status.CANCELLED:
        return _("- %(slot)s is booked for you.") % {"slot": slot_and_van(outcome.city, booking)}
    slots = {"slot": before.in_words, "new": slot_of(outcome.city, booking)}
    if booking.status == Status.CANCELLED:
        return _("- %(slot)s is cancelled.") % slots
    if before.in_words == slot_and_van(outcome.city, booking):
        return _("- %(slot)s keeps its time.") % slots
    if (before.booking.vehicle, before.booking.reference) != (booking.plate, booking.reference):
        slots["new"] = slot_and_van(outcome.city, booking)
    return _("- %(slot)s is now at %(new)s.") % slots


def _of_request(city: City, request: Request) -> str:
    if request.booking and request.status == RequestStatus.CONFIRMED:
        return _("- %(slot)s is booked for you.") % {"slot": slot_and_van(city, request.booking)}
    asked = {
        "area": request.area.name,
        "time": city.spelt(request.earliest),
        "why": translated(request.reason or ""),
    }
    if request.status == RequestStatus.WITHDRAWN:
        return _("- Your request for %(area)s, %(time)s, is withdrawn.") % asked
    return _("- Your request for %(area)s, %(time)s, is declined. %(why)s") % asked


def _of_series(series: Series) -> str:
    dates = [each["date"] for each in series.skipped]
    rule = {
        "area": series.rule["area"],
        "time": series.rule["earliest"],
        "dates": _some(dates),
    }
    if series.ended_at:
        return _("- Your standing request for %(area)s at %(time)s has ended.") % rule
    if dates:
        return _("- Your standing request for %(area)s at %(time)s has no request on: %(dates)s") % rule
    return _("- Your standing request for %(area)s at %(time)s has a request on each of its dates.") % rule


def _some(dates: list[str]) -> str:
    return ", ".join(dates[:DATES_NAMED] + ["\N{HORIZONTAL ELLIPSIS}"] * (len(dates) > DATES_NAMED))


def _of_tour_request(request: TourRequest) -> str:
    asked = {
        "day": request.day,
        "vehicle": request.plate or _("No vehicle"),
        "why": translated(request.reason or ""),
    }
    if request.status == RequestStatus.WITHDRAWN:
        return _("- Your tour request for %(day)s (%(vehicle)s) is withdrawn.") % asked
    return _("- Your tour request for %(day)s (%(vehicle)s) is declined. %(why)s") % asked


def _of_tour_series(series: TourSeries) -> str:
    rule = {
        "vehicle": series.rule["vehicle"] or _("No vehicle"),
        "dates": _some([each["date"] for each in series.skipped]),
    }
    if series.ended_at:
        return _("- Your standing tour (%(vehicle)s) has ended.") % rule
    if series.skipped:
        return _("- Your standing tour (%(vehicle)s) has no request on: %(dates)s") % rule
    return _("- Your standing tour (%(vehicle)s) has a request on each of its dates.") % rule
