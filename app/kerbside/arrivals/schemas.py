from typing import Annotated, Any, ClassVar
from uuid import UUID

from pydantic import Field, StrictBool

from app.booking.bookings.schemas import Alternative, BookingOut
from app.core.http.fields import (
    Code,
    Input,
    Minutes,
    Moment,
    Note,
    Numeric,
    Plate,
    Reference,
    Shape,
    StayMinutes,
)

MoreMinutes = Annotated[int, Field(ge=1, le=720), Numeric]


class NowIn(Input):
    area: Code
    minutes: StayMinutes
    vehicle: Plate | None = None
    reference: Reference | None = None

    example: ClassVar[dict[str, Any]] = {"area": "AUREA-2", "minutes": 15, "vehicle": "AB-123-CD"}


class ExtendIn(Input):
    minutes: MoreMinutes = Field(description="How much longer.")

    example: ClassVar[dict[str, Any]] = {"minutes": 10}


class LateIn(Input):
    minutes: MoreMinutes = Field(
        description="How much later the van arrives; or leaves, if it is checked in."
    )
    max_wait_minutes: Minutes = Field(60, description="How long it may have to wait for a spot, at any stop.")
    anyway: StrictBool = Field(False, description="Give up margins, clients' windows and limits on shifts.")

    example: ClassVar[dict[str, Any]] = {"minutes": 15}


class TakenIn(Input):
    plate: Plate | None = Field(None, description="Of the vehicle in the way.")
    note: Note | None = None

    example: ClassVar[dict[str, Any]] = {"plate": "ZZ-987-YY", "note": "A car, with nobody in it"}


class TakenOut(Shape):
    id: UUID
    alternatives: list[Alternative] = Field(description="The nearest free areas now, then later times here.")

    example: ClassVar[dict[str, Any]] = {
        "id": "01a3f2c5-71c0-74ab-9d0e-5c6d7e8f90cc",
        "alternatives": [{"area": "PRATA-1", "start": "2027-03-15T09:12:00+00:00", "distance_metres": 140}],
    }


class AtRisk(BookingOut):
    """The data of the event `booking.at_risk`."""

    alternatives: list[Alternative]


class AlternativeIn(Input):
    area: Code
    start: Moment

    example: ClassVar[dict[str, Any]] = {"area": "PRATA-1", "start": "2027-03-15T09:12"}


class LinkOut(Shape):
    booking: UUID
    url: str | None = Field(
        description="Whoever has it can act on this one booking. Null once it is revoked."
    )

    example: ClassVar[dict[str, Any]] = {
        "booking": "01a3f2c5-2c70-7f56-a8b9-0d1e2f3a4b77",
        "url": "https://kerb.example.org/stay/EXAMPLE",
    }


class VehicleLinkOut(Shape):
    vehicle: UUID
    url: str | None = Field(
        description="Whoever has it can act for this vehicle's stays of today and tomorrow."
    )
    driver_code: str | None = Field(description="With the plate, it opens the same page from an area's sign.")

    example: ClassVar[dict[str, Any]] = {
        "vehicle": "01a3f2c4-7d20-7a01-8c3b-5e9f0a1b2c22",
        "url": "https://kerb.example.org/drive/EXAMPLE",
        "driver_code": "123456",
    }
