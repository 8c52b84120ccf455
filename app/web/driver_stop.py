"""One stop on a driver's page: what it shows, and what its buttons do."""

from collections.abc import Sequence
from typing import Any
from uuid import UUID

from app.booking.bookings import service as bookings
from app.booking.bookings.late_cancelling import is_late
from app.booking.bookings.models import LIVE, Booking, Status
from app.core.errors import Problem, invalid, validated
from app.core.http.fields import Code, Input
from app.core.identity import audit
from app.core.languages.language import _, ngettext
from app.core.languages.messages import message
from app.core.time import clock
from app.council.areas.service import areas_by_code
from app.council.carriers.models import Carrier
from app.council.carriers.phones import dialled
from app.kerbside.arrivals import checking, spot_taken, ways_on
from app.kerbside.arrivals.blockers import is_threatened, next_due
from app.kerbside.arrivals.schemas import AlternativeIn, LateIn, TakenIn
from app.kerbside.arrivals.trials import trial
from app.kerbside.arrivals.ways_on import Move, Way
from app.web.directions import directions_to
from app.web.visit import Visit


class _WayOn(Input):
    anyway: bool = False
    wait: bool = False
    skip: UUID | None = None
    area: Code | None = None


def dispatcher_of(visit: Visit, carrier_id: UUID) -> dict[str, str | None]:
    """For `driver/call.html`."""
    phone = visit.db.get_one(Carrier, carrier_id).phone
    return {"phone": phone, "dialled": phone and dialled(phone)}


def shown(visit: Visit, booking: Booking, stops: Sequence[Booking] = ()) -> dict[str, Any]:
    """For `driver/stop.html`. `stops` are the others that the link may act on."""
    db, city, is_over = visit.db, visit.city, booking.ends_at <= clock.now()
    is_coming, opens = booking.status == Status.CONFIRMED and not is_over, checking.opens_at(city, booking)
    is_early = is_coming and opens <= clock.now() < booking.starts_at
    if is_early and isinstance(trial(db, lambda: checking.check_in(db, city, booking)), Problem):
        opens = booking.starts_at
    ways = _ways_on(visit, booking, stops)
    report = spot_taken.report_of(db, booking) if booking.status in LIVE and not is_over else None
    reported = report is not None and not report.moved_on
    threatened = not reported and is_threatened(db, city, booking)
    offers = spot_taken.offers(db, city, booking) if reported or threatened else None
    return {
        "booking": booking,
        "is_over": is_over,
        "is_coming": is_coming,
        "opens": opens if clock.now() < opens else None,
        "is_due": checking.opens_at(city, booking) <= clock.now(),
        "directions": directions_to(booking.area, visit.sent.http.headers.get("user-agent", "")),
        "skips_late": is_coming and is_late(db, city, booking),
        "ways": ways,
        "names": {each.id: each.area.name for each in stops} if ways else {},
        "offers": offers,
        "threatened": threatened,
        "minutes_left": clock.minutes_between(clock.this_minute(), booking.ends_at),
        "next_due": next_due(db, city, booking) if booking.status == Status.CHECKED_IN else None,
        "areas": areas_by_code(db, (offer.area for offer in offers or ())),
    }


def _ways_on(visit: Visit, booking: Booking, stops: Sequence[Booking]) -> list[ways_on.Offer] | None:
    """Null unless a delay has just been refused."""
    is_refused = visit.problem is not None and visit.problem.status == 409 and booking.status in LIVE
    if not (is_refused and visit.form.get("action", "").startswith("late ")):
        return None
    return ways_on.offers(visit.db, visit.city, booking, _minutes(visit), stops)


def _minutes(visit: Visit) -> int:
    number = visit.form.get("action", "").partition(" ")[2]
    minutes = int(number) if number.isdecimal() and len(number) < 5 else None
    return validated(LateIn, {"minutes": minutes}).minutes


def tap(visit: Visit, booking: Booking, stops: Sequence[Booking] = ()) -> str:
    """Returns what to tell the driver, where the page itself does not say it."""
    db, city = visit.db, visit.city
    match visit.form.get("action", "").partition(" ")[0]:
        case "arrived":
            checking.check_in(db, city, booking)
        case "left":
            checking.check_out(db, city, booking)
        case "late":
            way = Way(_minutes(visit), **dict(visit.read(_WayOn)))
            moves = ways_on.take(db, city, booking, way, stops)
            skipped = [_skipped(stop) for stop in stops if stop.id == way.skip and stop is not booking]
            return " ".join([*skipped, _what_moved(visit, booking, moves)])
        case "skip":
            return _skipped(bookings.cancel(db, city, booking))
        case "taken":
            spot_taken.report(db, city, booking, TakenIn())
            audit.record(db, "report_spot_taken", booking.id, {}, booking.carrier_id)
        case "move":
            spot_taken.take_alternative(db, city, booking, visit.read(AlternativeIn))
        case _:
            raise invalid("action", message("driver_action_unknown", "Use one of the buttons."))
    return ""


def _skipped(booking: Booking) -> str:
    return _("%(area)s is skipped, and its booking is cancelled.") % {"area": booking.area.name}


def _what_moved(visit: Visit, booking: Booking, moves: Sequence[Move]) -> str:
    if not moves:
        return _("That was done a moment ago, so nothing more was moved.")
    own, *later = moves
    if booking.status == Status.CHECKED_IN:
        first = _("You can stay until %(time)s.") % {"time": visit.city.hhmm(own.end)}
    else:
        first = ngettext(
            "This stop is moved by %(num)d minute, to %(time)s.",
            "This stop is moved by %(num)d minutes, to %(time)s.",
            own.minutes,
        ) % {"num": own.minutes, "time": visit.city.hhmm(own.start)}
    if not later:
        return " ".join([first, _("No other stop had to move.")])
    rest = ngettext(
        "%(num)d later stop moved too, to %(times)s.",
        "%(num)d later stops moved too, to %(times)s.",
        len(later),
    ) % {"num": len(later), "times": ", ".join(visit.city.hhmm(move.start) for move in later)}
    return f"{first} {rest}"
