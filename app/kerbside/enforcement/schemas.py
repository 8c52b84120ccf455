from typing import Any, ClassVar, Self
from uuid import UUID

from pydantic import Field

from app.booking.bookings.models import Booking, Status
from app.core.city import City
from app.core.http.fields import Code, Date, Input, LocalTime, Moment, Note, Plate, Shape
from app.core.http.paging import PageQuery
from app.kerbside.arrivals.models import TakenSpot
from app.kerbside.enforcement.models import Verdict, Violation


class Sighting(Input):
    plate: Plate
    area: Code
    at: Moment | None = Field(None, description="Now if left out.")


class StayOut(Shape):
    """A booking, without anything that says whose it is."""

    plate: str | None
    area: str
    start: LocalTime
    end: LocalTime
    status: Status

    example: ClassVar[dict[str, Any]] = {
        "plate": "AB123CD",
        "area": "AUREA-2",
        "start": "2027-03-15T09:10:00+00:00",
        "end": "2027-03-15T09:30:00+00:00",
        "status": "checked_in",
    }

    @classmethod
    def of(cls, booking: Booking, city: City) -> Self:
        start, end = map(city.local, booking.span)
        return cls(
            plate=booking.plate, area=booking.area.code, start=start, end=end, status=Status(booking.status)
        )


class CheckOut(Shape):
    verdict: Verdict
    plate: str
    area: str
    at: LocalTime
    stay: StayOut | None = Field(description="The one that the verdict rests on.")
    without_plate: list[StayOut] = Field(
        description="Unless it is `booked`: the bookings here that name no vehicle, and may be its own."
    )

    example: ClassVar[dict[str, Any]] = {
        "verdict": "booked",
        "plate": "AB123CD",
        "area": "AUREA-2",
        "at": "2027-03-15T09:14:00+00:00",
        "stay": StayOut.example,
        "without_plate": [],
    }


class AtArea(Input):
    area: Code | None = None


class AreaQuery(AtArea, PageQuery):
    pass


class ViolationIn(Sighting):
    note: Note | None = None

    example: ClassVar[dict[str, Any]] = {"plate": "ZZ-987-YY", "area": "AUREA-2", "note": "Across two spots"}


class ViolationQuery(AreaQuery):
    date: Date | None = None
    plate: Plate | None = None


class ViolationOut(Shape):
    id: UUID
    plate: str | None
    area: str
    at: LocalTime
    verdict: Verdict
    note: str | None
    has_photo: bool
    recorded_by: UUID | None = Field(description="The id of the warden's key.")

    example: ClassVar[dict[str, Any]] = ViolationIn.example | {
        "id": "01a3f2c5-82d0-75bc-8e1f-6d7e8f90a1dd",
        "plate": "ZZ987YY",
        "at": "2027-03-15T09:14:00+00:00",
        "verdict": "unregistered",
        "has_photo": False,
        "recorded_by": "01a3f2c4-8e30-7b12-a4d5-6f7a8b9c0d33",
    }

    @classmethod
    def of(cls, violation: Violation, city: City) -> Self:
        return cls(
            id=violation.id,
            plate=violation.plate,
            area=violation.area.code,
            at=city.local(violation.at),
            verdict=Verdict(violation.verdict),
            note=violation.note,
            has_photo=violation.has_photo,
            recorded_by=violation.key_id,
        )


class TakenSpotOut(Shape):
    id: UUID
    area: str
    reported_at: LocalTime
    plate: str | None = Field(description="Of the vehicle in the way, if the driver gave it.")
    note: str | None
    closed_at: LocalTime | None

    example: ClassVar[dict[str, Any]] = {
        "id": "01a3f2c5-71c0-74ab-9d0e-5c6d7e8f90cc",
        "area": "AUREA-2",
        "reported_at": "2027-03-15T09:11:20+00:00",
        "plate": "ZZ987YY",
        "note": "A car, with nobody in it",
        "closed_at": None,
    }

    @classmethod
    def of(cls, taken: TakenSpot, city: City) -> Self:
        return cls(
            id=taken.id,
            area=taken.area.code,
            reported_at=city.local(taken.reported_at),
            plate=taken.plate,
            note=taken.note,
            closed_at=taken.closed_at and city.local(taken.closed_at),
        )


class BlockerOut(Shape):
    area: str
    plate: str | None = Field(description="Null where no plate was booked or read.")
    since: LocalTime = Field(description="When its stay ended, or when it parked with no booking.")
    overstayed: bool
    needed_at: LocalTime = Field(description="When the next van is due in its spot.")

    example: ClassVar[dict[str, Any]] = {
        "area": "AUREA-2",
        "plate": "AB123CD",
        "since": "2027-03-15T09:30:00+00:00",
        "overstayed": True,
        "needed_at": "2027-03-15T09:40:00+00:00",
    }
