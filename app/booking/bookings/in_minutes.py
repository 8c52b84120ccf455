"""The kerb and the vehicles' diaries in the engines' terms: whole minutes from a date's local midnight."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from itertools import product

from sqlalchemy.orm import Session

from app.booking.bookings.diary import Entry
from app.booking.bookings.kerb import Kerb
from app.core.city import City
from app.core.time.clock import MINUTE, minutes_between
from app.core.time.spans import Span, clip, levels
from app.council.areas.models import Area
from app.council.areas.travel import TravelTimes
from app.engine.allocation.problem import MAX_MINUTE, MAX_SPOTS, Day, Request, Taken
from app.engine.joint.problem import Booked, Choices, Vehicle, places_of


@dataclass(frozen=True, slots=True)
class Minutes:
    midnight: datetime
    last_start: int

    @classmethod
    def on(cls, city: City, day: date) -> "Minutes":
        midnight, next_midnight = city.span_of(day)
        return cls(midnight, minutes_between(midnight, next_midnight) - 1)

    def of(self, instant: datetime) -> int:
        return minutes_between(self.midnight, instant)

    def instant(self, minute: int) -> datetime:
        return self.midnight + minute * MINUTE

    def span(self, stays: Iterable[int], latest: int = 0) -> Span:
        """As far as stays of these lengths can reach, where some may start as late as `latest`."""
        return self.midnight, self.instant(
            min(MAX_MINUTE, max(self.last_start, latest) + max(stays, default=1))
        )

    def day(self, kerb: Kerb, opens: datetime, requests: Iterable[Request], own: int | None = None) -> Day:
        """No stay starts before `opens`. `own` takes the place of the area's own spots.

        The spots that are held back for the day itself count as taken, at whatever hour the plan is made.
        """
        room = levels(own or kerb.area.spots, kerb.in_advance().taken, kerb.held(kerb.span))
        # The engine has one number of spots, so temporary ones count as taken while they do not exist.
        spots = min(MAX_SPOTS, max(own or kerb.area.spots, *(free for _, _, free in room)))
        return Day(
            spots,
            tuple(requests),
            open=tuple(
                (self.of(start), self.of(end)) for start, end in clip(kerb.open, (opens, kerb.span[1]))
            ),
            taken=tuple(
                Taken(self.of(start), minutes_between(start, end), spots - max(free, 0))
                for start, end, free in room
                if free < spots
            ),
            last_start=self.last_start,
            gap=kerb.gap // MINUTE,
            booked=tuple(
                Taken(self.of(start), minutes_between(start, end), min(count, MAX_SPOTS))
                for *stay, count in sorted(kerb.stays)
                for start, end in clip([(stay[0], stay[1])], kerb.span)
            ),
        )

    def booked(self, diary: Sequence[Entry], latest: int = 0) -> tuple[Booked, ...]:
        """Those of the date or up to `latest`, and the nearest one on either side."""
        stays = [Booked(entry.area.code, self.of(entry.start), self.of(entry.end)) for entry in diary]
        stays.sort(key=lambda stay: stay.start)
        before = [stay for stay in stays if stay.start < 0]
        after = [stay for stay in stays if stay.start > max(self.last_start, latest)]
        return tuple(stays[max(0, len(before) - 1) : len(stays) - max(0, len(after) - 1)])


def drives_of(
    db: Session,
    city: City,
    vehicles: Iterable[Vehicle],
    areas: Mapping[str, Area],
    choices: Choices | None = None,
    margin: int = 0,
) -> dict[tuple[str, str], int]:
    """`margin` is added to each drive between two different areas."""
    pairs = {pair for vehicle in vehicles for pair in product(places_of(vehicle, choices or {}), repeat=2)}
    travel = TravelTimes(db, city, {areas[origin] for origin, _ in pairs})
    drives = {(origin, goal): travel.minutes(areas[origin], areas[goal]) for origin, goal in sorted(pairs)}
    return {
        pair: minutes + margin * (pair[0] != pair[1])
        for pair, minutes in drives.items()
        if minutes or pair[0] != pair[1]
    }
