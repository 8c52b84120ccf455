"""Occupancy, shift, demand turned away and conduct: by area, by hour of the day, or by carrier."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.booking.bookings.kerb import Holding, read_kerbs
from app.core.city import City
from app.core.db.collation import in_name_order
from app.core.db.database import run_sql
from app.core.time.clock import MINUTE, minutes_between
from app.core.time.spans import Span, clip
from app.council.areas.models import Area
from app.council.carriers.models import Carrier
from app.planning.reports.facts import ANSWERS, REFUSALS, STAYS, scope
from app.planning.reports.schemas import Usage, UsageOut, UsageQuery

HOUR = timedelta(hours=1)

_USED = f"""
    SELECT area_id, carrier_id, checked_in_at AS starts_at,
        greatest(checked_in_at, coalesce(checked_out_at, least(ends_at, %(now)s))) AS ends_at
    FROM ({STAYS}) AS stays WHERE checked_in_at IS NOT NULL
"""
_TAKEN = """
    SELECT taken_spots.area_id, carrier_id, reported_at
    FROM taken_spots JOIN bookings ON bookings.id = booking_id
    WHERE reported_at >= %(start)s AND reported_at < %(end)s AND taken_spots.area_id = ANY(%(areas)s)
"""
_VIOLATIONS = """
    SELECT violations.area_id, carrier_id, at FROM violations LEFT JOIN bookings ON bookings.id = booking_id
    WHERE at >= %(start)s AND at < %(end)s AND violations.area_id = ANY(%(areas)s)
"""
_MINUTES = "extract(epoch FROM sum(ends_at - starts_at)) / 60"

# The rows, the time by which each is put in an hour, and what is counted of them.
_COUNTS = (
    (
        STAYS,
        "starts_at",
        {
            "bookings": "count(*)",
            "check_ins": "count(checked_in_at)",
            "no_shows": "count(*) FILTER (WHERE status = 'no_show')",
            "overstays": "count(*) FILTER (WHERE checked_out_at >= ends_at + %(grace)s)",
        },
    ),
    (
        ANSWERS,
        "earliest",
        {
            "requests": "count(*)",
            "moved": "count(*) FILTER (WHERE shift_minutes > 0)",
            "shift_minutes": "sum(shift_minutes)",
            "declined": "count(cause)",
            "turned_away_minutes": "sum(minutes) FILTER (WHERE cause = 'area_full')",
        },
    ),
    (REFUSALS, "starts_at", {"refused": "count(*)", "turned_away_minutes": "sum(minutes)"}),
    (_TAKEN, "reported_at", {"taken_spots": "count(*)"}),
    (_VIOLATIONS, "at", {"violations": "count(*)"}),
)


def usage(db: Session, city: City, query: UsageQuery) -> UsageOut:
    """A stay counts in the period in which it starts. By hour, its minutes are split among the hours."""
    areas, values = scope(db, city, query)
    totals: defaultdict[Any, Counter[str]] = defaultdict(Counter)
    cut = cut_into_hours if query.by == "hour" else str
    minutes = (
        (cut(STAYS), "starts_at", {"booked_minutes": _MINUTES}),
        (cut(_USED), "starts_at", {"used_minutes": _MINUTES}),
    )
    for rows, time, counts in *_COUNTS, *minutes:
        key = (
            f"extract(hour FROM {time} AT TIME ZONE %(zone)s)::int"
            if query.by == "hour"
            else f"{query.by}_id"
        )
        sql = f"SELECT {key}, {', '.join(counts.values())} FROM ({rows}) AS facts GROUP BY 1"
        for found, *sums in run_sql(db, sql, values):
            totals[found].update({name: round(total or 0) for name, total in zip(counts, sums, strict=True)})

    labels: dict[Any, tuple[str, str]]
    if query.by == "carrier":
        carriers = (
            select(Carrier)
            .where(Carrier.id.in_(filter(None, totals)))
            .order_by(in_name_order(Carrier.name), Carrier.id)
        )
        labels = {carrier.id: (str(carrier.id), carrier.name) for carrier in db.scalars(carriers)}
    else:
        hours = {hour: (f"{hour:02}", f"{hour:02}:00-{hour + 1:02}:00") for hour in range(24)}
        labels = hours if query.by == "hour" else {area.id: (area.code, area.name) for area in areas}
        offered = _offered(db, city, areas, query.span(city), by_hour=query.by == "hour")
        for each in labels:
            totals[each]["offered_minutes"] = offered[each]
    items = [
        Usage.model_validate({"key": key, "name": name, **totals[each]})
        for each, (key, name) in labels.items()
    ]
    for item in items:
        if item.offered_minutes:
            item.booked_share = round(item.booked_minutes / item.offered_minutes, 4)
            item.used_share = round(item.used_minutes / item.offered_minutes, 4)
    first, last = query.dates(city)
    return UsageOut(first=first, last=last, by=query.by, items=items)


def cut_into_hours(stays: str) -> str:
    return f"""
        SELECT greatest(starts_at, hour) AS starts_at, least(ends_at, hour + interval '1 hour') AS ends_at
        FROM ({stays}) AS stays,
            generate_series(date_trunc('hour', starts_at, %(zone)s), ends_at, interval '1 hour') AS hour
    """


def offers(db: Session, city: City, areas: Sequence[Area], span: Span) -> Iterator[tuple[int, Span, int]]:
    """An area's id, an open time and its spots, from the date on which it was added, by today's hours."""
    for kerb in read_kerbs(db, city, areas, span, holding=Holding.NONE, gaps=False).values():
        since = city.midnight(city.date_of(kerb.area.created_at))
        for start, end, spots in kerb.room():
            for piece in clip(kerb.open, (max(start, since), end)):
                yield kerb.area.id, piece, max(0, spots)


def _offered(db: Session, city: City, areas: Sequence[Area], span: Span, *, by_hour: bool) -> Counter[int]:
    """Minutes by area id or by hour."""
    offered, pieces = Counter[int](), Counter[Span]()
    for area_id, piece, spots in offers(db, city, areas, span):
        offered[area_id] += spots * minutes_between(*piece)
        pieces[piece] += spots
    if by_hour:
        offered.clear()
        for piece, spots in pieces.items():
            for local, minutes in hours_of(city, piece):
                offered[local.hour] += spots * minutes
    return offered


def hours_of(city: City, span: Span) -> Iterator[tuple[datetime, int]]:
    """The span cut at each hour of the clock: a local start, and its minutes."""
    start, end = span
    while start < end:
        local = city.local(start)
        until = min(end, start + HOUR - local.minute * MINUTE)
        yield local, minutes_between(start, until)
        start = until
