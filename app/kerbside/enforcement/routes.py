from typing import Annotated
from uuid import UUID

from fastapi import Query

from app.booking.bookings.models import Booking
from app.core.http.downloads import Download
from app.core.http.paging import Items, Page, PageQuery, paginate
from app.core.http.routing import Router
from app.core.identity.auth import Call, Role
from app.council.areas.service import get_area
from app.kerbside.arrivals.blockers import threats
from app.kerbside.arrivals.models import TakenSpot
from app.kerbside.enforcement import photos, plate_check, service
from app.kerbside.enforcement.models import Violation
from app.kerbside.enforcement.schemas import (
    AreaQuery,
    AtArea,
    BlockerOut,
    CheckOut,
    Sighting,
    StayOut,
    TakenSpotOut,
    ViolationIn,
    ViolationOut,
    ViolationQuery,
)

warden = Router("Wardens", Role.WARDEN, Role.ADMIN, prefix="/v1/enforcement")
uploads = Router(
    "Wardens", *warden.roles, prefix="/v1/enforcement", limiter=photos.DECODING, file_bytes=photos.MAX_BYTES
)


@warden.get("/check")
def check_plate(call: Call, query: Annotated[Sighting, Query()]) -> CheckOut:
    """The first that holds of `booked`, `wrong_area`, `overstay`, `no_booking` and `unregistered`."""
    return plate_check.check_plate(call.db, call.city, query).shown


@warden.get("/areas/{code}/due")
def list_due(call: Call, code: str, query: Annotated[PageQuery, Query()]) -> Page[StayOut]:
    """Who may be at the area now."""
    rows, order = service.due_at(call.city, get_area(call.db, code)), [Booking.starts_at, Booking.id]
    return paginate(call.db, rows, order, query, lambda row: StayOut.of(row, call.city))


@warden.get("/overstays")
def list_overstays(call: Call, query: Annotated[AreaQuery, Query()]) -> Page[StayOut]:
    """Vans that are still checked in, from 5 minutes to 2 hours after their end.

    Those in another's way come first.
    """
    in_the_way = [threat.area.id for threat in threats(call.db, call.city)]
    rows, order = service.overstays(call.db, query.area), [Booking.ends_at, Booking.id]
    return paginate(
        call.db,
        rows,
        order,
        query,
        lambda row: StayOut.of(row, call.city),
        first=Booking.area_id.in_(in_the_way),
    )


@warden.get("/blockers")
def list_blockers(call: Call, query: Annotated[AtArea, Query()]) -> Items[BlockerOut]:
    """Vehicles past their time, or with no booking, whose spot another van needs within 20 minutes.

    The most urgent come first.
    """
    return Items(items=service.blockers(call.db, call.city, query.area))


@warden.get("/taken-spots")
def list_taken_spots(call: Call, query: Annotated[AreaQuery, Query()]) -> Page[TakenSpotOut]:
    """Drivers' reports of the last four hours that nobody has closed."""
    rows = service.open_reports(call.db, query.area)
    return paginate(call.db, rows, [TakenSpot.id], query, lambda row: TakenSpotOut.of(row, call.city))


@warden.post("/taken-spots/{id}/close", status=200)
def close_taken_spot(call: Call, id: UUID) -> TakenSpotOut:
    return TakenSpotOut.of(service.close_report(call.db, id), call.city)


@warden.post("/violations")
def record_violation(call: Call, body: ViolationIn) -> ViolationOut:
    """It is stored with the plate check's verdict for that time and place."""
    return ViolationOut.of(service.record_violation(call.db, call.city, call.key_id, body), call.city)


@warden.get("/violations")
def list_violations(call: Call, query: Annotated[ViolationQuery, Query()]) -> Page[ViolationOut]:
    rows, order = service.find_violations(call.db, call.city, query), [Violation.at, Violation.id]
    return paginate(call.db, rows, order, query, lambda row: ViolationOut.of(row, call.city))


@uploads.put("/violations/{id}/photo")
def set_violation_photo(call: Call, id: UUID, file: bytes) -> ViolationOut:
    """A JPEG, PNG or WebP of up to 20 MB and 52 megapixels. It replaces any earlier one.

    It is kept as an upright JPEG of up to 2,048 pixels a side, with no metadata.
    """
    return ViolationOut.of(service.set_photo(call.db, service.get_violation(call.db, id), file), call.city)


@warden.download("/violations/{id}/photo", photos.MEDIA_TYPE, audit=True)
def get_violation_photo(call: Call, id: UUID) -> Download:
    """Each look is recorded in the audit trail."""
    photo = service.photo_of(service.get_violation(call.db, id))
    return Download(f"violation-{id}.jpg", photos.MEDIA_TYPE, lambda db: iter([photo]))


@warden.delete("/violations/{id}/photo")
def remove_violation_photo(call: Call, id: UUID) -> ViolationOut:
    return ViolationOut.of(service.set_photo(call.db, service.get_violation(call.db, id), None), call.city)
