"""The pages behind a booking's link, a vehicle's link and an area's sign.

Opening one changes nothing, so a chat program's preview does no harm.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from fastapi import Response

from app.access.accounts import throttle
from app.booking.bookings.models import LIVE, Booking, Status
from app.core.errors import Problem, invalid, not_found, validated
from app.core.http.fields import Input, Name, Plate
from app.core.identity import audit
from app.core.languages.messages import message
from app.core.time import clock
from app.council.areas.service import areas_by_code, get_area
from app.council.tariffs.money import money
from app.council.tariffs.service import price_list
from app.kerbside.arrivals import checking, delays, spot_taken
from app.kerbside.arrivals import links as tokens
from app.kerbside.arrivals.blockers import is_threatened, next_due
from app.kerbside.arrivals.round import stops_of
from app.kerbside.arrivals.schemas import AlternativeIn, LateIn, NowIn, TakenIn
from app.web import cookies, filters
from app.web.pages import EVERYONE, Pages
from app.web.public import area_day
from app.web.visit import Done, Visit

links = Pages("", EVERYONE, by_link=True)
signs = Pages("/sign", EVERYONE)

# Wrong codes in a quarter of an hour. A stranger's guesses run out long before the plate's do, so they do not
# shut its driver out. Even from many addresses, one of a million codes takes months to guess.
FOR_A_PLATE_ON_ONE_PHONE, FOR_A_PLATE_FROM_ONE_PLACE, FOR_A_PLATE, FROM_ONE_PLACE = 5, 15, 100, 30
USUAL_STAYS = 10, 20, 30


class _Driver(Input):
    plate: Plate
    code: Name


def _stop(visit: Visit, booking: Booking) -> dict[str, Any]:
    """For `driver/stop.html`."""
    db, city, is_over = visit.db, visit.city, booking.ends_at <= clock.now()
    report = spot_taken.report_of(db, booking) if booking.status in LIVE and not is_over else None
    reported = report is not None and not report.moved_on
    threatened = not reported and is_threatened(db, city, booking)
    offers = spot_taken.offers(db, city, booking) if reported or threatened else None
    opens = checking.opens_at(city, booking)
    return {
        "booking": booking,
        "is_over": is_over,
        "opens": opens if clock.now() < opens else None,
        "offers": offers,
        "threatened": threatened,
        "minutes_left": clock.minutes_between(clock.this_minute(), booking.ends_at),
        "next_due": next_due(db, city, booking) if booking.status == Status.CHECKED_IN else None,
        "areas": areas_by_code(db, (offer.area for offer in offers or ())),
    }


def _tap(visit: Visit, booking: Booking) -> None:
    db, city = visit.db, visit.city
    name, _, number = visit.form.get("action", "").partition(" ")
    more = {"minutes": int(number) if number.isdecimal() and len(number) < 5 else None}
    anyway = {"anyway": "anyway" in visit.form}
    actions: dict[str, Callable[[], Any]] = {
        "arrived": lambda: checking.check_in(db, city, booking),
        "left": lambda: checking.check_out(db, city, booking),
        "late": lambda: delays.run_late(db, city, booking, validated(LateIn, more | anyway)),
        "taken": lambda: spot_taken.report(db, city, booking, TakenIn()),
        "move": lambda: spot_taken.take_alternative(db, city, booking, visit.read(AlternativeIn)),
    }
    if name not in actions:
        raise invalid("action", message("driver_action_unknown", "Use one of the buttons."))
    actions[name]()
    if name == "taken":
        audit.record(db, "report_spot_taken", booking.id, {}, booking.carrier_id)


@links.get(tokens.PATH)
def show_stay(visit: Visit, token: str) -> Response:
    return visit.page("driver/stay.html", **_stop(visit, tokens.booking_behind(visit.db, token)))


@links.post(tokens.PATH, again=show_stay)
def tap_on_stay(visit: Visit, token: str) -> Done:
    _tap(visit, tokens.booking_behind(visit.db, token))
    return Done(visit.path)


@links.get(tokens.VEHICLE_PATH)
def show_round(visit: Visit, token: str) -> Response:
    """The stop in front is the one asked for, or that at the sign's area, or else the next."""
    vehicle = tokens.vehicle_behind(visit.db, token)
    visit.cookies[cookies.VEHICLE] = token
    stops, wanted = stops_of(visit.db, visit.city, vehicle), visit.form.get("stop") or visit.query.get("stop")
    parked = [stop for stop in stops if stop.status == Status.CHECKED_IN]
    coming = parked + [stop for stop in stops if stop.status in LIVE and stop.ends_at > clock.now()]
    here = get_area(visit.db, code) if (code := visit.query.get("at")) else None
    if here:
        today = visit.city.today()
        coming = [
            stop for stop in coming if stop.area is here and visit.city.date_of(stop.starts_at) <= today
        ]
    front = next((stop for stop in stops if str(stop.id) == wanted), coming[0] if coming else None)
    is_due = front and checking.opens_at(visit.city, front) <= clock.now()
    longest = (here and here.longest_stay(vehicle.kind)) or max(USUAL_STAYS)
    stays, prices = (
        sorted({min(minutes, longest) for minutes in USUAL_STAYS}),
        price_list(visit.db, visit.city.tariff_id),
    )
    costs = {
        minutes: money(
            prices.price(visit.city, here.code, vehicle.kind, clock.this_minute(), minutes), prices.currency
        )
        for minutes in stays
        if prices and here
    }
    return visit.page(
        "driver/round.html",
        vehicle=vehicle,
        stops=stops,
        here=None if is_due else here,
        stays=stays,
        costs=costs,
        **_stop(visit, front) if front else {"booking": None},
    )


@links.post(tokens.VEHICLE_PATH, again=show_round)
def tap_on_round(visit: Visit, token: str) -> Done:
    vehicle = tokens.vehicle_behind(visit.db, token)
    if "stop" not in visit.form:
        checking.book_now(visit.db, visit.city, vehicle.carrier_id, visit.read(NowIn, vehicle=vehicle.plate))
        return Done(visit.path)
    for stop in stops_of(visit.db, visit.city, vehicle):
        if str(stop.id) == visit.form["stop"]:
            _tap(visit, stop)
            return Done(visit.path if stop.status not in LIVE else f"{visit.path}?stop={stop.id}")
    raise not_found(message("driver_stop_unknown", "There is no such stop for this vehicle."))


def _to_round(token: str, code: str) -> Done:
    return Done(f"{tokens.VEHICLE_PATH.format(token=token)}?at={filters.segment(code)}")


@signs.get("/{code}")
def scan_sign(visit: Visit, code: str) -> Response | Done:
    """A phone that has had its vehicle's link open goes straight there."""
    shown = area_day(visit, code, visit.city.today())
    if token := visit.sent.http.cookies.get(cookies.VEHICLE):
        with suppress(Problem):
            tokens.vehicle_behind(visit.db, token)
            return _to_round(token, code)
    return visit.page("driver/sign.html", **shown)


@signs.post("/{code}", again=scan_sign)
def say_who(visit: Visit, code: str) -> Done | Problem:
    typed = visit.read(_Driver)
    limits = {
        f"code {typed.plate} on {visit.sent.secret}": FOR_A_PLATE_ON_ONE_PHONE,
        f"code {typed.plate} from {visit.client}": FOR_A_PLATE_FROM_ONE_PLACE,
        f"code from {visit.client}": FROM_ONE_PLACE,
        f"code {typed.plate}": FOR_A_PLATE,
    }
    if refusal := throttle.attempt(visit.db, limits):
        return refusal
    if token := tokens.token_by_code(visit.db, typed.plate, typed.code):
        throttle.forgive(visit.db, limits)
        return _to_round(token, code)
    return invalid(
        "code", message("driver_code_wrong", "This code is not that of this plate. Ask your dispatcher.")
    )
