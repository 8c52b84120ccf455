"""How much of the offered time was booked, by weekday and hour."""

from collections import Counter

from sqlalchemy.orm import Session

from app.core.city import City
from app.core.db.database import run_sql
from app.core.time.spans import Span
from app.planning.reports.facts import STAYS, scope
from app.planning.reports.schemas import AreaPeriod
from app.planning.reports.usage import cut_into_hours, hours_of, offers

_BOOKED = f"""
    SELECT extract(isodow FROM starts_at AT TIME ZONE %(zone)s)::int - 1,
        extract(hour FROM starts_at AT TIME ZONE %(zone)s)::int,
        extract(epoch FROM sum(ends_at - starts_at))::bigint / 60
    FROM ({cut_into_hours(STAYS)}) AS parts WHERE starts_at < %(end)s GROUP BY 1, 2
"""


def occupancy(db: Session, city: City, query: AreaPeriod) -> dict[tuple[int, int], float]:
    """The booked share by weekday, from Monday as 0, and hour. Hours with nothing on offer are left out."""
    areas, values = scope(db, city, query)
    booked = {(weekday, hour): minutes for weekday, hour, minutes in run_sql(db, _BOOKED, values)}
    pieces, offered = Counter[Span](), Counter[tuple[int, int]]()
    for _, piece, spots in offers(db, city, areas, query.span(city)):
        pieces[piece] += spots
    for piece, spots in pieces.items():
        for local, minutes in hours_of(city, piece):
            offered[local.weekday(), local.hour] += spots * minutes
    return {cell: booked.get(cell, 0) / minutes for cell, minutes in offered.items() if minutes}
