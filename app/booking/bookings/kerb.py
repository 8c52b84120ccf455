"""How many spots an area has free, and when. Capacity is a count: bookings carry no spot number."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from enum import Enum
from uuid import UUID

from sqlalchemy.orm import Session

from app.booking.bookings.models import LONGEST_STAY
from app.core.city import City
from app.core.db.database import run_sql
from app.core.time.spans import Level, Span, covers, levels, merge, subtract
from app.council.areas.hours import opening_spans
from app.council.areas.models import Area

# The areas come through a subquery so that Postgres keeps one plan, instead of planning each call anew.
_CHANGES = """
    SELECT area, starts_at, ends_at, spots
    FROM unnest((SELECT %(areas)s::int[])) AS area, LATERAL (
        SELECT starts_at, ends_at, -count(*) AS spots FROM bookings
        WHERE area_id = area AND starts_at > %(since)s AND starts_at < %(end)s AND ends_at > %(start)s
            AND {holding} AND id <> ALL((SELECT %(ignoring)s)::uuid[])
        GROUP BY starts_at, ends_at
        UNION ALL
        SELECT starts_at, ends_at, -spots FROM closures
        WHERE area_id = area AND starts_at < %(end)s AND ends_at > %(start)s
        UNION ALL
        SELECT starts_at, ends_at, spots FROM temporary_spots
        WHERE area_id = area AND starts_at < %(end)s AND ends_at > %(start)s
    ) AS changes
"""


class Holding(Enum):
    """Which bookings count as holding a spot."""

    LIVE = _CHANGES.format(holding="status IN ('confirmed', 'checked_in')")
    EVER = _CHANGES.format(holding="status IN ('confirmed', 'checked_in', 'completed')")
    NONE = _CHANGES.format(holding="false")


@dataclass(frozen=True, slots=True)
class Kerb:
    """An area during `span`. It is `open` where its hours allow and no closure takes the whole of it."""

    area: Area
    span: Span
    open: list[Span]
    changes: list[Level]

    def room(self, also: Collection[Span] = ()) -> list[Level]:
        """The free spots, piece by piece, with further stays counted in. Below zero, it is overbooked."""
        return levels(self.area.spots, [*self.changes, *((start, end, -1) for start, end in also)], self.span)

    def free(self) -> list[Span]:
        """The longest spans with a spot free throughout."""
        return subtract(self.open, [(start, end) for start, end, spots in self.room() if spots < 1])

    def has_room(self, stay: Span) -> bool:
        pieces = levels(self.area.spots, self.changes, stay)
        return covers(self.open, stay) and all(spots > 0 for _, _, spots in pieces)

    def overbooked(self, also: Collection[Span] = ()) -> list[Span]:
        return merge((start, end) for start, end, spots in self.room(also) if spots < 0)


def read_kerbs(
    db: Session,
    city: City,
    areas: Collection[Area],
    span: Span,
    ignoring: Collection[UUID] = (),
    holding: Holding = Holding.LIVE,
) -> dict[str, Kerb]:
    """By area code. The bookings in `ignoring` are taken to hold nothing."""
    changes: defaultdict[int, list[Level]] = defaultdict(list)
    closed: defaultdict[int, list[Span]] = defaultdict(list)
    values = {
        "areas": [area.id for area in areas],
        "since": span[0] - LONGEST_STAY,
        "start": span[0],
        "end": span[1],
        "ignoring": list(ignoring),
    }
    for area_id, start, end, spots in run_sql(db, holding.value, values):
        if spots is None:
            closed[area_id].append((start, end))
        else:
            changes[area_id].append((start, end, spots))
    return {
        area.code: Kerb(
            area, span, subtract(opening_spans(area, city, span), closed[area.id]), changes[area.id]
        )
        for area in areas
    }


def read_kerb(
    db: Session,
    city: City,
    area: Area,
    span: Span,
    ignoring: Collection[UUID] = (),
    holding: Holding = Holding.LIVE,
) -> Kerb:
    return read_kerbs(db, city, [area], span, ignoring, holding)[area.code]
