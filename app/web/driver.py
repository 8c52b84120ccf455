"""The pages behind a booking's link, a vehicle's link and an area's sign.

Opening one changes nothing, so a chat program's preview does no harm.
"""

from contextlib import suppress
from functools import partial
from typing import Any

from fastapi import Response

from app.access.accounts import throttle
from app.booking.bookings.models import LIVE, Status
from app.core.errors import Problem, invalid, not_found
from app.core.http.fields import Input, Name, Plate
from app.core.identity.auth import Role
from app.core.languages.messages import message
from app.core.time import clock
from app.council.areas.models import Area
from app.council.areas.service import get_area
from app.council.carriers.models import Vehicle
from app.council.tariffs.money import money
from app.council.tariffs.service import price_list
from app.kerbside.arrivals import checking
from app.kerbside.arrivals import links as tokens
from app.kerbside.arrivals.round import stops_of
from app.kerbside.arrivals.schemas import NowIn
from app.kerbside.arrivals.trials import trial
from app.web import cookies, driver_stop, filters, warden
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


@links.get(tokens.PATH)
def show_stay(visit: Visit, token: str) -> Response:
    booking = tokens.booking_behind(visit.db, token)
    dispatcher = driver_stop.dispatcher_of(visit, booking.carrier_id)
    return visit.page("driver/stay.html", **driver_stop.shown(visit, booking), **dispatcher)


@links.post(tokens.PATH, again=show_stay)
def tap_on_stay(visit: Visit, token: str) -> Done:
    return Done(visit.path, driver_stop.tap(visit, tokens.booking_behind(visit.db, token)))


def _on_the_spot(visit: Visit, vehicle: Vehicle, area: Area) -> dict[str, Any]:
    """The usual lengths that the van could book here now, each with its cost. If none, why not."""
    db, city, prices = visit.db, visit.city, price_list(visit.db, visit.city.tariff_id)
    longest = area.longest_stay(vehicle.kind) or max(USUAL_STAYS)
    lengths, why_not = sorted({min(minutes, longest) for minutes in USUAL_STAYS}), None
    while lengths:
        wanted = NowIn(area=area.code, minutes=lengths[-1], vehicle=vehicle.plate)
        tried = trial(db, partial(checking.book_now, db, city, vehicle.carrier_id, wanted))
        if not isinstance(tried, Problem):
            break
        lengths, why_not = lengths[:-1], tried.detail
    costs = {
        minutes: prices
        and money(prices.price(city, area.code, vehicle.kind, clock.this_minute(), minutes), prices.currency)
        for minutes in lengths
    }
    return {"costs": costs, "why_not": why_not}


@links.get(tokens.VEHICLE_PATH)
def show_round(visit: Visit, token: str) -> Response:
    """The stop in front is the one asked for, or that at the sign's area, or else the next."""
    db, city, vehicle = visit.db, visit.city, tokens.vehicle_behind(visit.db, token)
    visit.cookies[cookies.VEHICLE] = token
    stops, wanted = stops_of(db, city, vehicle), visit.form.get("stop") or visit.query.get("stop")
    parked = [stop for stop in stops if stop.status == Status.CHECKED_IN]
    coming = parked + [stop for stop in stops if stop.status in LIVE and stop.ends_at > clock.now()]
    sign = get_area(db, code) if (code := visit.query.get("at")) else None
    if sign:
        coming = [
            each for each in coming if each.area is sign and city.date_of(each.starts_at) <= city.today()
        ]
    front = next((stop for stop in stops if str(stop.id) == wanted), coming[0] if coming else None)
    here = None if front and checking.opens_at(city, front) <= clock.now() else sign
    shown = driver_stop.shown(visit, front, stops) if front else {"booking": None}
    shown |= _on_the_spot(visit, vehicle, here) if here else {}
    shown |= driver_stop.dispatcher_of(visit, vehicle.carrier_id)
    # After a trial, one query reads all the stops again.
    stops = stops_of(db, city, vehicle)
    return visit.page("driver/round.html", vehicle=vehicle, stops=stops, sign=sign, here=here, **shown)


@links.post(tokens.VEHICLE_PATH, again=show_round)
def tap_on_round(visit: Visit, token: str) -> Done:
    vehicle = tokens.vehicle_behind(visit.db, token)
    if "stop" not in visit.form:
        checking.book_now(visit.db, visit.city, vehicle.carrier_id, visit.read(NowIn, vehicle=vehicle.plate))
        return Done(visit.path)
    for stop in (stops := stops_of(visit.db, visit.city, vehicle)):
        if str(stop.id) == visit.form["stop"]:
            notice = driver_stop.tap(visit, stop, stops)
            return Done(visit.path if stop.status not in LIVE else f"{visit.path}?stop={stop.id}", notice)
    raise not_found(message("driver_stop_unknown", "There is no such stop for this vehicle."))


def _to_round(token: str, code: str) -> Done:
    return Done(f"{tokens.VEHICLE_PATH.format(token=token)}?at={filters.segment(code)}")


@signs.get("/{code}")
def scan_sign(visit: Visit, code: str) -> Response | Done:
    """A warden goes straight to the plate check, and a phone that knows its vehicle to that one's stops."""
    if visit.sign_in and visit.account.role == Role.WARDEN:
        return Done(warden.at_area(get_area(visit.db, code).code))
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
