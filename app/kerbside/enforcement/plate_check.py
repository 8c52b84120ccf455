"""The verdict on a plate at an area. It counts the bookings of every carrier that lists the plate."""

from datetime import datetime
from typing import NamedTuple
from uuid import UUID

from sqlalchemy.orm import Session

from app.booking.bookings.models import LIVE, LONGEST_STAY, OVERSTAY_WATCH, Status
from app.core.city import City
from app.core.db.database import run_sql
from app.core.time import clock
from app.council.areas.service import unknown_area
from app.kerbside.enforcement.models import Verdict
from app.kerbside.enforcement.schemas import CheckOut, Sighting, StayOut

_STAYS = """
    SELECT here.id, vehicles.id IS NOT NULL AND removed_at IS NULL, stays.*
    FROM areas AS here
        LEFT JOIN vehicles ON plate = %(plate)s
        LEFT JOIN LATERAL (
            SELECT bookings.id, code, starts_at, ends_at, status, date_trunc('minute', checked_out_at)
            FROM bookings JOIN areas ON areas.id = area_id
            WHERE vehicle_id = vehicles.id AND starts_at BETWEEN %(since)s AND %(until)s
                AND ends_at >= %(ended)s AND status IN ('confirmed', 'checked_in', 'completed')
        ) AS stays ON true
    WHERE here.code = %(area)s
"""
_WITHOUT_PLATE = """
    SELECT id, %(area)s::text, starts_at, ends_at, status, date_trunc('minute', checked_out_at) FROM bookings
    WHERE area_id = %(area_id)s AND vehicle_id IS NULL AND starts_at BETWEEN %(since)s AND %(until)s
        AND ends_at >= %(ended)s AND status IN ('confirmed', 'checked_in', 'completed')
    ORDER BY starts_at, id
"""


class _Stay(NamedTuple):
    id: UUID
    area: str
    start: datetime
    end: datetime
    status: Status
    left: datetime | None

    def covers(self, at: datetime) -> bool:
        """One that is completed counts only for a time that is past, and before the van left."""
        was_live = self.status in LIVE or at < (self.left or min(self.end + clock.GRACE, clock.this_minute()))
        return was_live and self.start - clock.GRACE <= at < self.end + clock.GRACE

    def ended(self) -> datetime:
        over = self.end if self.status in LIVE else min(self.end, clock.this_minute())
        return min(over, self.left or over)

    def shown(self, city: City, plate: str | None) -> StayOut:
        start, end = city.local(self.start), city.local(self.end)
        return StayOut(plate=plate, area=self.area, start=start, end=end, status=self.status)


class Finding(NamedTuple):
    shown: CheckOut
    area_id: int
    booking_id: UUID | None


def check_plate(db: Session, city: City, seen: Sighting) -> Finding:
    at = city.instant(seen.at, "at") if seen.at else clock.this_minute()
    values = {
        "since": at - OVERSTAY_WATCH - LONGEST_STAY,
        "until": at + clock.GRACE,
        "ended": at - OVERSTAY_WATCH,
    }
    rows = run_sql(db, _STAYS, values | {"plate": seen.plate, "area": seen.area})
    if not rows:
        raise unknown_area(seen.area)
    stays = sorted(
        (_Stay(*stay) for _, _, *stay in rows if stay[0]), key=lambda stay: stay.start, reverse=True
    )
    here = [stay for stay in stays if stay.area == seen.area]
    grounds = {
        Verdict.BOOKED: [stay for stay in here if stay.covers(at)],
        Verdict.WRONG_AREA: [stay for stay in stays if stay.covers(at)],
        Verdict.OVERSTAY: [stay for stay in here if at - OVERSTAY_WATCH <= stay.ended() <= at],
    }
    otherwise = Verdict.NO_BOOKING if any(listed for _, listed, *_ in rows) else Verdict.UNREGISTERED
    verdict, stay = next(
        ((verdict, found[0]) for verdict, found in grounds.items() if found), (otherwise, None)
    )
    area_id, unnamed = rows[0][0], []
    if verdict != Verdict.BOOKED:
        found = run_sql(db, _WITHOUT_PLATE, values | {"area": seen.area, "area_id": area_id})
        unnamed = [each.shown(city, None) for each in map(_Stay._make, found) if each.covers(at)]
    check = CheckOut(
        verdict=verdict,
        plate=seen.plate,
        area=seen.area,
        at=city.local(at),
        stay=stay.shown(city, seen.plate) if stay else None,
        without_plate=unnamed,
    )
    return Finding(check, area_id, stay.id if stay else None)
