"""What a driver can still do when a delay is refused."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple
from uuid import UUID

from sqlalchemy.orm import Session

from app.booking.bookings import service as bookings
from app.booking.bookings.alternatives import alternatives
from app.booking.bookings.models import Booking, Status
from app.booking.bookings.schemas import BookingPatch
from app.booking.bookings.stay import Stay
from app.core.city import City
from app.core.errors import Problem
from app.core.languages.messages import message
from app.core.time import clock
from app.kerbside.arrivals import delays
from app.kerbside.arrivals.schemas import LateIn
from app.kerbside.arrivals.trials import trial

# A spot that is free only after a longer wait is of no use to the same round.
LONG_WAIT_MINUTES = 240


class Way(NamedTuple):
    """The van is `minutes` late. It may give up its terms, wait long, skip a later stop, or change area."""

    minutes: int
    anyway: bool = False
    wait: bool = False
    skip: UUID | None = None
    area: str | None = None


class Move(NamedTuple):
    """A booking that now ends `minutes` later."""

    booking_id: UUID
    area_name: str
    start: datetime
    end: datetime
    minutes: int


class Offer(NamedTuple):
    """`moves` are what it would do. `metres` is the distance to another area."""

    way: Way
    moves: list[Move]
    metres: int = 0


def take(db: Session, city: City, booking: Booking, way: Way, stops: Sequence[Booking]) -> list[Move]:
    """`stops` are those that the driver may skip. Nothing moves for a second tap on one button."""
    for stop in stops:
        if stop.id == way.skip and stop is not booking:
            bookings.cancel(db, city, stop)
    ends = {each: each.ends_at for each in delays.with_the_rest(db, city, booking)}
    if way.area is None:
        waiting = {"max_wait_minutes": LONG_WAIT_MINUTES} if way.wait else {}
        delays.run_late(db, city, booking, LateIn(minutes=way.minutes, anyway=way.anyway, **waiting))
    elif way.area != booking.area.code:
        if way.area not in _free_nearby(db, city, booking, way.minutes):
            detail = message("area_no_longer_free", "That area is no longer free. Choose again.")
            raise Problem(409, "area_full", detail)
        start = delays.ready_at(booking, way.minutes)
        bookings.change(db, city, booking, BookingPatch(area=way.area, start=start))
    return [
        Move(each.id, each.area.name, *each.span, clock.minutes_between(end, each.ends_at))
        for each, end in ends.items()
        if each.ends_at != end
    ]


def offers(db: Session, city: City, booking: Booking, minutes: int, stops: Sequence[Booking]) -> list[Offer]:
    """Each has been tried, and the mildest come first. There are none if the delay itself would work now."""

    def attempt(way: Way) -> list[Move] | Problem:
        return trial(db, lambda: take(db, city, booking, way, stops))

    def first_of(*ways: Way, metres: int = 0) -> list[Offer]:
        for way in ways:
            if isinstance(moves := attempt(way), list) and moves:
                return [Offer(way, moves, metres)]
        return []

    later = [stop.id for stop in stops if stop is not booking]
    refusal = attempt(Way(minutes))
    if not isinstance(refusal, Problem):
        return []
    found = first_of(Way(minutes, anyway=True))
    waits = [] if found else [Way(minutes, wait=True), Way(minutes, anyway=True, wait=True)]
    for area, metres in _free_nearby(db, city, booking, minutes).items():
        found += first_of(Way(minutes, area=area), metres=metres)
    in_the_way = refusal.extra.get("in_the_way", {}).get("booking")
    skips = [Way(minutes, skip=each) for each in later if str(each) == in_the_way]
    return found + first_of(*waits) + first_of(*skips)


def _free_nearby(db: Session, city: City, booking: Booking, minutes: int) -> dict[str, int]:
    """The metres to each other area that could take the van when it comes."""
    if booking.status != Status.CONFIRMED:
        return {}
    stay = Stay.of(booking, start=delays.ready_at(booking, minutes))
    nearby = alternatives(db, city, stay, booking.vehicle)
    return {each.area: each.distance_metres for each in nearby if each.area != booking.area.code}
