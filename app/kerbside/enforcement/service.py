from datetime import timedelta
from typing import TypeVar
from uuid import UUID

from sqlalchemy import Select, func, select
from sqlalchemy.orm import Session

from app.booking.bookings.billing import charge_overstay
from app.booking.bookings.models import LIVE, LONGEST_STAY, Booking, Status
from app.core.city import City
from app.core.errors import invalid, not_found
from app.core.languages.messages import message
from app.core.time import clock
from app.council.areas.models import Area
from app.council.areas.service import named_areas
from app.kerbside.arrivals.blockers import threats
from app.kerbside.arrivals.models import TakenSpot
from app.kerbside.enforcement import photos
from app.kerbside.enforcement.models import Verdict, Violation
from app.kerbside.enforcement.plate_check import check_plate
from app.kerbside.enforcement.schemas import BlockerOut, ViolationIn, ViolationQuery

Row = TypeVar("Row", Booking, TakenSpot, Violation)

# A report that nobody has closed by then is no longer worth a walk.
REPORTS_SHOWN_FOR = timedelta(hours=4)


def _at(db: Session, kind: type[Row], code: str | None) -> Select[Row]:
    rows = select(kind)
    return rows.where(kind.area_id == named_areas(db, [code], "area")[0].id) if code else rows


def due_at(city: City, area: Area) -> Select[Booking]:
    """Those who may be there now: from when their check-in opens, until the grace after their end."""
    now = clock.this_minute()
    lead = max(clock.GRACE, city.check_in_minutes * clock.MINUTE)
    started = Booking.starts_at.between(now - clock.GRACE - LONGEST_STAY, now + lead)
    live = select(Booking).where(Booking.area_id == area.id, Booking.status.in_(LIVE))
    return live.where(started, Booking.ends_at > now - clock.GRACE)


def overstays(db: Session, code: str | None) -> Select[Booking]:
    """Those still checked in after the grace."""
    over = Booking.ends_at <= clock.this_minute() - clock.GRACE
    return _at(db, Booking, code).where(Booking.status == Status.CHECKED_IN, over)


def blockers(db: Session, city: City, code: str | None) -> list[BlockerOut]:
    return [
        BlockerOut(
            area=threat.area.code,
            plate=blocker.plate,
            since=city.local(blocker.since),
            overstayed=blocker.overstayed,
            needed_at=city.local(threat.stays[0].starts_at),
        )
        for threat in threats(db, city, named_areas(db, [code], "area")[0].id if code else None)
        for blocker in sorted(threat.blockers, key=lambda blocker: blocker.since)
    ]


def open_reports(db: Session, code: str | None) -> Select[TakenSpot]:
    recent = TakenSpot.reported_at > clock.now() - REPORTS_SHOWN_FOR
    return _at(db, TakenSpot, code).where(TakenSpot.closed_at.is_(None), recent)


def close_report(db: Session, report_id: UUID) -> TakenSpot:
    taken = db.get(TakenSpot, report_id)
    if taken is None:
        raise not_found(message("report_unknown", "There is no report {id}.", id=report_id))
    taken.closed_at = taken.closed_at or clock.now()
    return taken


def record_violation(db: Session, city: City, key_id: UUID | None, seen: ViolationIn) -> Violation:
    """The same plate, area and minute again is the same violation."""
    finding = check_plate(db, city, seen)
    at = city.instant(finding.shown.at, "at")
    if at > clock.now() + clock.GRACE:
        raise invalid("at", message("time_in_the_future", "{time} is in the future.", time=city.spelt(at)))
    if city.retention_days and at < clock.now() - timedelta(days=city.retention_days):
        raise invalid(
            "at",
            message("violation_too_old", "{time} is longer ago than plates are kept.", time=city.spelt(at)),
        )
    db.execute(select(func.pg_advisory_xact_lock(func.hashtextextended(f"violation {seen.plate}", 0))))
    same = {"plate": seen.plate, "area_id": finding.area_id, "at": at}
    violation = db.scalar(select(Violation).filter_by(**same))
    if violation is None:
        violation = Violation(
            **same, verdict=finding.shown.verdict, booking_id=finding.booking_id, key_id=key_id
        )
        db.add(violation)
        if violation.verdict == Verdict.OVERSTAY:
            charge_overstay(db, city, db.get_one(Booking, finding.booking_id))
    violation.note = seen.note or violation.note
    db.flush()
    return violation


def get_violation(db: Session, violation_id: UUID) -> Violation:
    violation = db.get(Violation, violation_id)
    if violation is None:
        raise not_found(message("violation_unknown", "There is no violation {id}.", id=violation_id))
    return violation


def set_photo(db: Session, violation: Violation, upload: bytes | None) -> Violation:
    """Null removes it."""
    photo = None if upload is None else photos.cleaned(upload)
    # Retention passes over a violation that has no plate, so it would never remove a photo that came later.
    db.refresh(violation, with_for_update={"of": Violation})
    if photo and violation.plate is None:
        detail = message("violation_anonymous", "This violation is too old to take a photo.")
        raise invalid("file", detail)
    violation.photo = photo
    db.flush()
    return violation


def photo_of(violation: Violation) -> bytes:
    if violation.photo is None:
        raise not_found(message("violation_without_photo", "This violation has no photo."))
    return violation.photo


def find_violations(db: Session, city: City, query: ViolationQuery) -> Select[Violation]:
    rows = _at(db, Violation, query.area)
    if query.date:
        start, end = city.span_of(query.date)
        rows = rows.where(Violation.at >= start, Violation.at < end)
    return rows.where(Violation.plate == query.plate) if query.plate else rows
