"""The time that a carrier's vehicles hold or have held at each area, for the rules that look back."""

from collections.abc import Collection, Sequence
from datetime import date, datetime
from typing import NamedTuple
from uuid import UUID, uuid5

from sqlalchemy import delete
from sqlalchemy.orm import Session

from app.booking.bookings.models import LONGEST_STAY, Booking, SpentTime
from app.core.city import DAY, City
from app.core.db.database import Json
from app.core.db.read_ahead import Query, read
from app.core.time import clock
from app.core.time.spans import Span, clip
from app.council.areas.places import metres_between
from app.council.areas.walking import walk_minutes

# A stay that was released unclaimed held its spot until then, but its van was never there.
_HELD = """
    SELECT bookings.id, request_id, plate, area_id, starts_at, ends_at,
        CASE WHEN status = 'no_show' THEN starts_at
            WHEN status = 'completed'
                THEN least(ends_at, date_trunc('minute', coalesce(checked_out_at, %(now)s)))
            ELSE ends_at END, NULL::timestamptz, NULL::uuid
    FROM bookings LEFT JOIN vehicles ON vehicles.id = vehicle_id
    WHERE bookings.carrier_id = %(carrier)s AND area_id = ANY(%(areas)s::int[]) AND status <> 'cancelled'
        AND starts_at > %(since)s AND starts_at < %(end)s AND ends_at > %(start)s
    UNION ALL
    SELECT NULL, NULL, plate, area_id, starts_at, ends_at, ends_at, NULL, booking_id
    FROM spent_times LEFT JOIN vehicles ON vehicles.id = vehicle_id
    WHERE spent_times.carrier_id = %(carrier)s AND area_id = ANY(%(areas)s::int[])
        AND starts_at < %(end)s AND ends_at > %(start)s
"""
# OFFSET 0 keeps Postgres from reading the whole city's pending requests for one area's.
_ASKED = """
    SELECT requests.id, plate, area_id, earliest, latest, minutes, requests.lat, requests.lon,
        areas.lat, areas.lon
    FROM (
        SELECT id, area_id, vehicle_id, earliest, latest, minutes, lat, lon, status FROM requests
        WHERE carrier_id = %(carrier)s AND area_id = ANY(%(areas)s::int[])
            AND earliest > %(since)s - interval '1 day' AND earliest < %(end)s
        OFFSET 0
    ) AS requests JOIN areas ON areas.id = area_id LEFT JOIN vehicles ON vehicles.id = vehicle_id
    WHERE status = 'pending'
"""
_TOURS = """
    SELECT tour_requests.id, plate, day, stops
    FROM tour_requests LEFT JOIN vehicles ON vehicles.id = vehicle_id
    WHERE tour_requests.carrier_id = %(carrier)s AND day BETWEEN %(first)s AND %(last)s
        AND status = ANY(%(statuses)s::text[])
"""
_PENDING = ("pending",)


class AreaUse(NamedTuple):
    """A booking, time that was given up, or a pending request. The last may begin as late as `latest`."""

    booking_id: UUID | None
    request_id: UUID | None
    plate: str | None
    area_id: int
    start: datetime
    end: datetime
    left: datetime
    latest: datetime | None = None
    spent_by: UUID | None = None

    @classmethod
    def asked(
        cls, request_id: UUID, plate: str | None, area_id: int, window: Span, minutes: int
    ) -> "AreaUse":
        end = window[0] + minutes * clock.MINUTE
        return cls(None, request_id, plate, area_id, window[0], end, end, window[1])

    @property
    def reach(self) -> Span:
        return self.start, (self.latest or self.start) + (self.end - self.start)

    def minutes_within(self, day: Span) -> int:
        """The most that it can hold of that date."""
        within = sum(clock.minutes_between(*part) for part in clip([self.reach], day))
        if self.latest and day[0] <= self.start < day[1]:
            # The night may shift it to an earlier start.
            return clock.minutes_between(self.start, self.end)
        return min(within, clock.minutes_between(self.start, self.end))


def held_query(carrier_id: UUID, area_ids: Collection[int], span: Span) -> Query:
    return Query(_HELD, _values(carrier_id, area_ids, span))


def use_queries(city: City, carrier_id: UUID, area_ids: Collection[int], span: Span) -> list[Query]:
    values, dates = (
        _values(carrier_id, area_ids, span),
        (city.date_of(span[0]) - 2 * DAY, city.date_of(span[1])),
    )
    return [Query(_HELD, values), Query(_ASKED, values), _tours_query(carrier_id, dates, _PENDING)]


def read_held(db: Session, carrier_id: UUID, area_ids: Collection[int], span: Span) -> list[AreaUse]:
    return [AreaUse(*row) for row in read(db, held_query(carrier_id, area_ids, span))]


def read_use(
    db: Session, city: City, carrier_id: UUID, area_ids: Collection[int], span: Span
) -> list[AreaUse]:
    """With the pending requests, each at the area that it is filed under."""
    held, asked, tours = (read(db, query) for query in use_queries(city, carrier_id, area_ids, span))
    uses = [AreaUse(*row) for row in held]
    for request, plate, area_id, earliest, latest, minutes, lat, lon, *there in asked:
        if lat is not None and None not in there:
            minutes += walk_minutes(city, round(metres_between((lat, lon), (there[0], there[1]))))
        uses.append(AreaUse.asked(request, plate, area_id, (earliest, latest), minutes))
    return uses + [use for tour in tours for use in tour_stops(city, *tour) if use.area_id in area_ids]


def read_tour_stops(
    db: Session,
    city: City,
    carrier_id: UUID,
    dates: tuple[date, date],
    statuses: Collection[str] = _PENDING,
) -> list[AreaUse]:
    return [
        use for tour in read(db, _tours_query(carrier_id, dates, statuses)) for use in tour_stops(city, *tour)
    ]


def _tours_query(carrier_id: UUID, dates: tuple[date, date], statuses: Collection[str]) -> Query:
    values = {
        "carrier": carrier_id,
        "first": dates[0],
        "last": dates[1],
        "statuses": list(map(str, statuses)),
    }
    return Query(_TOURS, values)


def stop_id(tour_id: UUID, number: int) -> UUID:
    return uuid5(tour_id, str(number))


def tour_stops(
    city: City, tour_id: UUID, plate: str | None, day: date, stops: Sequence[Json]
) -> list[AreaUse]:
    """Each stop of a tour request counts as a request at its nearest area."""
    midnight = city.midnight(day)
    return [
        AreaUse.asked(
            stop_id(tour_id, stop["number"]),
            plate,
            stop["choices"][0][0],
            (midnight + stop["first"] * clock.MINUTE, midnight + stop["last"] * clock.MINUTE),
            stop["minutes"] + stop["choices"][0][1],
        )
        for stop in stops
    ]


def _values(carrier_id: UUID, area_ids: Collection[int], span: Span) -> dict[str, object]:
    times = {"since": span[0] - LONGEST_STAY, "start": span[0], "end": span[1], "now": clock.this_minute()}
    return {"carrier": carrier_id, "areas": list(area_ids), **times}


def note_spent(db: Session, city: City, given_up: Sequence[tuple[Booking, list[Span]]]) -> None:
    """Cancelling, moving or handing over a stay that is under way does not undo the time that has passed."""
    db.add_all(
        SpentTime(
            booking_id=booking.id,
            carrier_id=booking.carrier_id,
            vehicle_id=booking.vehicle_id,
            area_id=booking.area_id,
            starts_at=start,
            ends_at=end,
        )
        for booking, spans in given_up
        if city.has_quotas or booking.area.no_return_minutes
        for start, end in spans
    )


def forget_old(db: Session) -> None:
    db.execute(delete(SpentTime).where(SpentTime.ends_at < clock.now() - 2 * LONGEST_STAY))
