from datetime import date
from typing import Annotated, Any, ClassVar, Self
from uuid import UUID

from pydantic import Field, model_validator

from app.booking.bookings.models import Booking, Status
from app.core.city import City
from app.core.http.fields import (
    MAX_STAY_MINUTES,
    Code,
    Date,
    Input,
    Kind,
    LocalTime,
    Moment,
    Name,
    Patch,
    Plate,
    Reference,
    Shape,
    StayMinutes,
    Worded,
)
from app.core.http.paging import PageQuery
from app.core.languages.messages import message
from app.council.areas.schemas import AreaOut

QueryMinutes = Annotated[int, Field(ge=1, le=MAX_STAY_MINUTES)]


class BookingIn(Input):
    area: Code
    start: Moment
    minutes: StayMinutes
    vehicle: Plate | None = None
    reference: Reference | None = None

    example: ClassVar[dict[str, Any]] = {
        "area": "AUREA-2",
        "start": "2027-03-15T09:10",
        "minutes": 20,
        "vehicle": "AB-123-CD",
        "reference": "Order 1042",
    }


class BookingPatch(Patch):
    area: Code | None = None
    start: Moment | None = None
    minutes: StayMinutes | None = None
    vehicle: Plate | None = None
    reference: Reference | None = None

    clearable = frozenset({"vehicle", "reference"})
    example: ClassVar[dict[str, Any]] = {"start": "2027-03-15T09:15"}


class BookingOut(Shape):
    id: UUID
    area: str
    start: LocalTime
    end: LocalTime
    minutes: int
    vehicle: str | None
    status: Status
    reference: str | None
    carrier: UUID
    request: UUID | None
    tour: UUID | None
    reason: Worded | None = Field(description="Why it was moved or cancelled, if not by its carrier.")
    walk_minutes: int = Field(description="The part of the stay that is the walk there and back.")
    blocked_percent: int | None = Field(
        description="How often the night expected the van to find the area full."
    )
    tight: bool = Field(description="Whether that is 25 % or more.")
    price: int | None = Field(
        description="In the currency's minor unit. Null if it was made without tariffs."
    )
    currency: str | None
    cancelled_late: bool = Field(description="Only where the council counts that, or has a fee for it.")
    checked_in_at: LocalTime | None
    checked_out_at: LocalTime | None = Field(description="Null too where the driver never checked out.")
    version: int = Field(
        description="Rises with each change, so that a late webhook can be told from a new one."
    )

    example: ClassVar[dict[str, Any]] = BookingIn.example | {
        "id": "01a3f2c5-2c70-7f56-a8b9-0d1e2f3a4b77",
        "start": "2027-03-15T09:10:00+00:00",
        "end": "2027-03-15T09:30:00+00:00",
        "vehicle": "AB123CD",
        "status": "confirmed",
        "carrier": "01a3f2c4-6b10-7c55-9d1e-2f6a8b0c4d11",
        "request": None,
        "tour": None,
        "reason": None,
        "walk_minutes": 0,
        "blocked_percent": None,
        "tight": False,
        "price": None,
        "currency": None,
        "cancelled_late": False,
        "checked_in_at": None,
        "checked_out_at": None,
        "version": 1,
    }

    @classmethod
    def of(cls, booking: Booking, city: City) -> Self:
        return cls(
            id=booking.id,
            area=booking.area.code,
            start=city.local(booking.starts_at),
            end=city.local(booking.ends_at),
            minutes=booking.minutes,
            vehicle=booking.plate,
            status=Status(booking.status),
            reference=booking.reference,
            carrier=booking.carrier_id,
            request=booking.request_id,
            tour=booking.tour_id,
            reason=booking.reason,
            walk_minutes=booking.walk_minutes,
            blocked_percent=booking.blocked_percent,
            tight=booking.tight,
            price=booking.price,
            currency=booking.currency,
            cancelled_late=booking.cancelled_late_at is not None,
            checked_in_at=booking.checked_in_at and city.local(booking.checked_in_at),
            checked_out_at=booking.checked_out_at and city.local(booking.checked_out_at),
            version=booking.version,
        )


class StayQuery(PageQuery):
    """What lists of bookings and of requests can be narrowed by."""

    date: Date | None = Field(None, description="In city time.")
    area: Code | None = None
    vehicle: Plate | None = None


class BookingQuery(StayQuery):
    status: Status | None = None


class BookingSearch(BookingQuery):
    carrier: UUID | None = None
    since: Moment | None = Field(None, description="Only stays that end after this.")
    until: Moment | None = Field(None, description="Only stays that start by this.")
    q: Name | None = Field(
        None, description="Words of its plate, carrier, area or reference, or else its id."
    )

    private = BookingQuery.private | {"q"}


class AvailabilityQuery(Input):
    date: Date | None = Field(None, description="Today if left out.")
    minutes: QueryMinutes = 1
    vehicle_kind: Kind | None = Field(None, description="For an area whose longest stay depends on it.")


class Window(Shape):
    start: LocalTime
    end: LocalTime


class AvailabilityOut(Shape):
    area: str
    date: date
    bookable: bool = Field(description="False before a nightly area's allocation, and outside the horizon.")
    max_stay_minutes: int | None
    windows: list[Window]

    example: ClassVar[dict[str, Any]] = {
        "area": "AUREA-2",
        "date": "2027-03-15",
        "bookable": True,
        "max_stay_minutes": 60,
        "windows": [{"start": "2027-03-15T07:00:00+00:00", "end": "2027-03-15T09:10:00+00:00"}],
    }


class AreaSearch(PageQuery):
    lat: float | None = Field(None, ge=-90, le=90)
    lon: float | None = Field(None, ge=-180, le=180)
    within_metres: int = Field(1000, ge=1, le=50_000)
    start: Moment | None = Field(None, description="Only areas that can be booked from then for `minutes`.")
    minutes: QueryMinutes | None = None
    vehicle: Plate | None = Field(None, description="Only areas that take this vehicle of yours.")

    @model_validator(mode="after")
    def _in_pairs(self) -> Self:
        for one, other in ("lat", "lon"), ("start", "minutes"):
            if (getattr(self, one) is None) != (getattr(self, other) is None):
                raise ValueError(
                    message(
                        "give_both_or_neither",
                        "give both {one} and {other}, or neither",
                        one=one,
                        other=other,
                    )
                )
        return self


class FoundArea(AreaOut):
    distance_metres: int | None

    example: ClassVar[dict[str, Any]] = AreaOut.example | {"distance_metres": 85}


class Alternative(Shape):
    area: str
    start: LocalTime
    distance_metres: int
