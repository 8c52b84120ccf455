"""How many spots an area has free, and when. Capacity is a count: bookings carry no spot number."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from enum import Enum
from uuid import UUID

from sqlalchemy.orm import Session

from app.booking.bookings.models import LONGEST_STAY
from app.core.city import DAY, City
from app.core.db.read_ahead import Query, read
from app.core.time.clock import MINUTE
from app.core.time.spans import Level, Span, covers, levels, merge, subtract
from app.council.areas.hours import opening_spans
from app.council.areas.models import Area

# The areas come through a subquery so that Postgres keeps one plan, instead of planning each call anew.
_CHANGES = """
    SELECT area, starts_at, ends_at, spots, is_stay
    FROM unnest((SELECT %(areas)s::int[])) AS area, LATERAL (
        SELECT starts_at, ends_at, -count(*) AS spots, true AS is_stay FROM bookings
        WHERE area_id = area AND starts_at > %(since)s AND starts_at < %(end)s AND ends_at > %(start)s
            AND {holding} AND id <> ALL((SELECT %(ignoring)s)::uuid[])
        GROUP BY starts_at, ends_at
        UNION ALL
        SELECT starts_at, ends_at, -spots, false FROM closures
        WHERE area_id = area AND starts_at < %(end)s AND ends_at > %(start)s
        UNION ALL
        SELECT starts_at, ends_at, spots, false FROM temporary_spots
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
    """An area during `span`. It is `open` where its hours allow and no closure takes the whole of it.

    Each stay holds its spot for `gap` after its end. `changes` has the stays with their gaps, the closures
    and the temporary spots. `stays` has the stays alone. From `ahead` on, the spots that the area holds back
    for the day itself are not free.
    """

    area: Area
    span: Span
    open: list[Span]
    changes: list[Level]
    stays: list[Level]
    gap: timedelta
    ahead: datetime | None = None

    def in_advance(self) -> "Kerb":
        """For those who asked before the day, and so never get the spots that are held back."""
        return replace(self, ahead=self.span[0])

    @property
    def taken(self) -> list[Level]:
        end = self.held(self.span)[1]
        if self.ahead is None or self.ahead >= end or not self.area.held_back:
            return self.changes
        return [*self.changes, (self.ahead, end, -self.area.held_back)]

    def held(self, stay: Span) -> Span:
        return stay[0], stay[1] + self.gap

    def add(self, stay: Span) -> None:
        """Counts in a stay that is not stored yet."""
        self.changes.append((*self.held(stay), -1))

    def room(self, also: Collection[Span] = ()) -> list[Level]:
        """The free spots, piece by piece, with further stays counted in. Below zero, it is overbooked."""
        return levels(
            self.area.spots, [*self.taken, *((*self.held(stay), -1) for stay in also)], self.held(self.span)
        )

    def free(self, slack: timedelta = timedelta()) -> list[Span]:
        """The longest spans that a stay can fill, keeping `slack` away from the times that are full."""
        full = [(start - self.gap - slack, end + slack) for start, end, spots in self.room() if spots < 1]
        return subtract(self.open, full)

    def crowding(self, stay: Span, slack: timedelta) -> timedelta:
        """How much of the time within `slack` of the stay is full. Less is safer for a late van."""
        pieces = levels(self.area.spots, self.changes, (stay[0] - slack, stay[1] + self.gap + slack))
        return sum((end - start for start, end, spots in pieces if spots < 1), timedelta())

    def has_room(self, stay: Span) -> bool:
        pieces = levels(self.area.spots, self.taken, self.held(stay))
        return covers(self.open, stay) and all(spots > 0 for _, _, spots in pieces)

    def overbooked(self, also: Collection[Span] = ()) -> list[Span]:
        return merge((start, end) for start, end, spots in self.room(also) if spots < 0)


def kerbs_query(
    areas: Collection[Area],
    span: Span,
    ignoring: Collection[UUID],
    holding: Holding = Holding.LIVE,
    *,
    gaps: bool = True,
) -> Query:
    margin = max([area.gap_minutes for area in areas if gaps], default=0) * MINUTE
    values = {
        "areas": list({area.id: None for area in areas}),
        "since": span[0] - margin - LONGEST_STAY,
        "start": span[0] - margin,
        "end": span[1] + margin,
        "ignoring": list(ignoring),
    }
    return Query(holding.value, values)


def read_kerbs(
    db: Session,
    city: City,
    areas: Collection[Area],
    span: Span,
    ignoring: Collection[UUID] = (),
    holding: Holding = Holding.LIVE,
    *,
    gaps: bool = True,
) -> dict[str, Kerb]:
    """By area code. The bookings in `ignoring` are taken to hold nothing.

    Gaps and spots held back bind only stays that are being placed, so those that stand are judged without
    `gaps`.
    """
    ahead = city.midnight(city.today() + DAY) if gaps and any(area.held_back for area in areas) else None
    kerbs = {
        area.id: Kerb(
            area,
            span,
            opening_spans(area, city, span),
            [],
            [],
            (area.gap_minutes if gaps else 0) * MINUTE,
            ahead,
        )
        for area in areas
    }
    for area_id, start, end, spots, is_stay in read(
        db, kerbs_query(areas, span, ignoring, holding, gaps=gaps)
    ):
        kerb = kerbs[area_id]
        if spots is None:
            kerb.open[:] = subtract(kerb.open, [(start, end)])
        elif is_stay:
            kerb.stays.append((start, end, -spots))
            kerb.changes.append((start, end + kerb.gap, spots))
        else:
            kerb.changes.append((start, end, spots))
    return {kerb.area.code: kerb for kerb in kerbs.values()}


def read_kerb(
    db: Session,
    city: City,
    area: Area,
    span: Span,
    ignoring: Collection[UUID] = (),
    holding: Holding = Holding.LIVE,
    *,
    gaps: bool = True,
) -> Kerb:
    return read_kerbs(db, city, [area], span, ignoring, holding, gaps=gaps)[area.code]
