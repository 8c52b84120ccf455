from datetime import date
from typing import Any, ClassVar, Self
from uuid import UUID

from pydantic import Field

from app.bookings.schemas import BookingOut, StayQuery
from app.core.city import City
from app.core.fields import (
    Code,
    Input,
    Kind,
    LocalTime,
    Minutes,
    Moment,
    Plate,
    Reference,
    Shape,
    StayMinutes,
)
from app.requests.models import Request, RequestStatus

MAX_BATCH = 5000


class RequestIn(Input):
    area: Code
    earliest: Moment = Field(description="The earliest start wished for.")
    latest: Moment = Field(description="The latest start wished for.")
    minutes: StayMinutes
    vehicle: Plate | None = None
    max_shift_minutes: Minutes | None = Field(None, description="Decline rather than shift it further.")
    goods: Kind | None = Field(None, description="One of the council's words, such as `medicine`.")
    reference: Reference | None = None

    example: ClassVar[dict[str, Any]] = {
        "area": "AUREA-2",
        "earliest": "2027-03-15T09:00",
        "latest": "2027-03-15T09:40",
        "minutes": 20,
        "vehicle": "AB-123-CD",
        "max_shift_minutes": 30,
        "reference": "Order 1042",
    }


class RequestBatch(Input):
    items: list[RequestIn] = Field(min_length=1, max_length=MAX_BATCH)

    example: ClassVar[dict[str, Any]] = {"items": [RequestIn.example]}


class RequestOut(Shape):
    id: UUID
    area: str
    date: date
    earliest: LocalTime
    latest: LocalTime
    minutes: int
    vehicle: str | None
    max_shift_minutes: int | None
    goods: str | None
    reference: str | None
    carrier: UUID
    status: RequestStatus
    shift_minutes: int | None = Field(description="How far outside its window the night placed it.")
    booking: BookingOut | None
    reason: str | None = Field(description="Why it was declined.")

    example: ClassVar[dict[str, Any]] = RequestIn.example | {
        "id": "01a3f2c5-3d80-7067-b9ca-1e2f3a4b5c88",
        "date": "2027-03-15",
        "earliest": "2027-03-15T09:00:00+00:00",
        "latest": "2027-03-15T09:40:00+00:00",
        "vehicle": "AB123CD",
        "goods": None,
        "carrier": BookingOut.example["carrier"],
        "status": "pending",
        "shift_minutes": None,
        "booking": None,
        "reason": None,
    }

    @classmethod
    def of(cls, request: Request, city: City) -> Self:
        return cls(
            id=request.id,
            area=request.area.code,
            date=city.date_of(request.earliest),
            earliest=city.local(request.earliest),
            latest=city.local(request.latest),
            minutes=request.minutes,
            vehicle=request.plate,
            max_shift_minutes=request.max_shift_minutes,
            goods=request.goods,
            reference=request.reference,
            carrier=request.carrier_id,
            status=RequestStatus(request.status),
            shift_minutes=request.shift_minutes,
            booking=BookingOut.of(request.booking, city) if request.booking else None,
            reason=request.reason,
        )


class RequestQuery(StayQuery):
    status: RequestStatus | None = None
