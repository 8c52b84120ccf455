"""Bookings, requests, violations and travel times as tables. Without a `carrier_id`, everyone's."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any
from uuid import UUID

from sqlalchemy import ColumnElement, Date, Integer, Label, Text, case, cast, func, select
from sqlalchemy.orm import InstrumentedAttribute, Session, aliased

from app.booking.bookings.models import Booking
from app.booking.requests.models import Request, RequestStatus
from app.core.city import DAY, City
from app.core.errors import invalid
from app.core.http.downloads import Download
from app.core.languages.messages import message
from app.council.areas.models import Area, TravelTime
from app.council.areas.service import named_areas
from app.council.carriers.models import Carrier, Vehicle
from app.exchange.exports.files import file_of_query
from app.exchange.exports.schemas import BookingsExport, ExportQuery, RecordsQuery, RequestsExport
from app.kerbside.enforcement.models import Violation

Instant = InstrumentedAttribute[datetime]


def bookings(db: Session, city: City, carrier_id: UUID | None, query: BookingsExport) -> Download:
    minutes = func.extract("epoch", Booking.ends_at - Booking.starts_at) / 60
    rows = (
        select(
            _id(Booking.id, "id"),
            Area.code.label("area"),
            Area.name.label("area_name"),
            _date(city, Booking.starts_at),
            Booking.starts_at.label("start"),
            Booking.ends_at.label("end"),
            minutes.cast(Integer).label("minutes"),
            Vehicle.plate.label("vehicle"),
            Booking.status,
            Booking.reference,
            Booking.reason,
            Booking.checked_in_at,
            Booking.checked_out_at,
            _id(Booking.request_id, "request"),
            _id(Booking.tour_id, "tour"),
            *_owner(carrier_id),
        )
        .join_from(Booking, Area, Area.id == Booking.area_id)
        .join(Carrier, Carrier.id == Booking.carrier_id)
        .outerjoin(Vehicle, Vehicle.id == Booking.vehicle_id)
        .where(*_narrowed(db, city, Booking.starts_at, query), *_own(Booking.carrier_id, carrier_id))
        .order_by(Booking.starts_at, Booking.id)
    )
    rows = rows.where(Vehicle.plate == query.vehicle) if query.vehicle else rows
    rows = rows.where(Booking.status == query.status) if query.status else rows
    return file_of_query("bookings", query, city, rows)


def requests(db: Session, city: City, carrier_id: UUID | None, query: RequestsExport) -> Download:
    """Each as it was sent, under the headings of an upload, and then its answer."""
    given = aliased(Area)
    rows = (
        select(
            _id(Request.id, "id"),
            Area.code.label("area"),
            _date(city, Request.earliest),
            Request.earliest,
            Request.latest,
            Request.minutes,
            Vehicle.plate.label("vehicle"),
            Request.max_shift_minutes,
            Request.goods,
            Request.reference,
            _id(Request.after_id, "after"),
            Request.all_or_none,
            Request.wait,
            Request.status,
            Booking.starts_at.label("start"),
            Booking.ends_at.label("end"),
            Request.shift_minutes,
            case((Request.status != RequestStatus.CONFIRMED, Request.reason)).label("reason"),
            _id(Booking.id, "booking"),
            Booking.status.label("booking_status"),
            *_owner(carrier_id),
            Request.walk_metres,
            Request.lat,
            Request.lon,
            given.code.label("booking_area"),
            Booking.walk_minutes,
        )
        .join_from(Request, Area, Area.id == Request.area_id)
        .join(Carrier, Carrier.id == Request.carrier_id)
        .outerjoin(Vehicle, Vehicle.id == Request.vehicle_id)
        .outerjoin(Booking, Booking.request_id == Request.id)
        .outerjoin(given, given.id == Booking.area_id)
        .where(*_narrowed(db, city, Request.earliest, query), *_own(Request.carrier_id, carrier_id))
        .order_by(Request.serial)
    )
    rows = rows.where(Vehicle.plate == query.vehicle) if query.vehicle else rows
    rows = rows.where(Request.status == query.status) if query.status else rows
    return file_of_query("requests", query, city, rows)


def violations(db: Session, city: City, carrier_id: UUID | None, query: RecordsQuery) -> Download:
    """A carrier's own are those that concern one of its bookings, at that booking's area."""
    rows = (
        select(
            _id(Violation.id, "id"),
            Area.code.label("area"),
            Area.name.label("area_name"),
            Violation.at,
            Violation.plate,
            Violation.verdict,
            Violation.note,
            _id(Violation.booking_id, "booking"),
            *_owner(carrier_id),
        )
        .join_from(Violation, Area, Area.id == Violation.area_id)
        .outerjoin(Booking, Booking.id == Violation.booking_id)
        .outerjoin(Carrier, Carrier.id == Booking.carrier_id)
        .where(*_narrowed(db, city, Violation.at, query), *_own(Booking.carrier_id, carrier_id))
        .order_by(Violation.at, Violation.id)
    )
    # Anyone can list a plate, and must not learn where else it was seen.
    rows = rows.where(Booking.area_id == Violation.area_id) if carrier_id else rows
    rows = rows.where(Violation.plate == query.vehicle) if query.vehicle else rows
    return file_of_query("violations", query, city, rows)


def travel_times(city: City, query: ExportQuery) -> Download:
    origin, goal = aliased(Area), aliased(Area)
    rows = (
        select(origin.code.label("from"), goal.code.label("to"), TravelTime.minutes)
        .join_from(TravelTime, origin, origin.id == TravelTime.from_id)
        .join(goal, goal.id == TravelTime.to_id)
        .order_by(origin.code, goal.code)
    )
    return file_of_query("travel-times", query, city, rows)


def _id(column: InstrumentedAttribute[Any], heading: str) -> Label[str]:
    """As text, which spares making a million UUID objects."""
    return cast(column, Text).label(heading)


def _date(city: City, instant: Instant) -> Label[Any]:
    return func.timezone(city.time_zone, instant).cast(Date).label("date")


def _owner(carrier_id: UUID | None) -> list[Label[str]]:
    return [] if carrier_id else [_id(Carrier.id, "carrier"), Carrier.name.label("carrier_name")]


def _own(column: InstrumentedAttribute[UUID], carrier_id: UUID | None) -> list[ColumnElement[bool]]:
    return [column == carrier_id] if carrier_id else []


def _narrowed(
    db: Session, city: City, instant: Instant, query: RecordsQuery
) -> Iterator[ColumnElement[bool]]:
    if query.date and (query.first or query.last):
        raise invalid("date", message("export_date_or_period", "Give either date, or first and last."))
    if query.first and query.last and query.last < query.first:
        raise invalid(
            "last",
            message(
                "last_before_first", "{last} is before first, {first}.", last=query.last, first=query.first
            ),
        )
    if first := query.date or query.first:
        yield instant >= city.midnight(first)
    if last := query.date or query.last:
        yield instant < city.midnight(last + DAY)
    if query.area:
        yield Area.id == named_areas(db, [query.area], "area")[0].id
