from typing import Any, ClassVar, Self
from uuid import UUID

from pydantic import Field, model_validator

from app.booking.bookings.schemas import BookingOut, StayQuery
from app.booking.waiting.models import Wait, WaitStatus
from app.core.city import City
from app.core.http.fields import Code, Input, LocalTime, Minutes, Moment, Plate, Reference, Shape, StayMinutes
from app.core.languages.messages import message

# Time for a driver to hear of the slot and get there.
USUAL_NOTICE_MINUTES = 10


class WaitIn(Input):
    """Either a declined `request`, or the body of a booking that was refused."""

    request: UUID | None = None
    area: Code | None = None
    start: Moment | None = None
    minutes: StayMinutes | None = None
    vehicle: Plate | None = None
    reference: Reference | None = None
    max_shift_minutes: Minutes | None = Field(
        None, description="How far from the wish a slot may start. If left out: 0, or a request's own limits."
    )
    notice_minutes: Minutes = Field(
        USUAL_NOTICE_MINUTES, description="Give no slot that starts sooner than this."
    )

    example: ClassVar[dict[str, Any]] = {
        "area": "AUREA-2",
        "start": "2027-03-15T09:10",
        "minutes": 20,
        "vehicle": "AB-123-CD",
        "max_shift_minutes": 30,
    }

    @model_validator(mode="after")
    def _request_or_stay(self) -> Self:
        stay = [self.area, self.start, self.minutes]
        if any([*stay, self.vehicle, self.reference]) if self.request else not all(stay):
            raise ValueError(
                message("wait_request_or_stay", "give either request, or area, start and minutes")
            )
        return self


class WaitQuery(StayQuery):
    status: WaitStatus | None = None


class WaitOut(Shape):
    id: UUID
    area: str
    earliest: LocalTime
    latest: LocalTime
    first_start: LocalTime = Field(description="With `last_start`, the limits of a slot's start.")
    last_start: LocalTime
    minutes: int
    notice_minutes: int
    vehicle: str | None
    reference: str | None
    carrier: UUID
    request: UUID | None
    status: WaitStatus
    booking: BookingOut | None

    example: ClassVar[dict[str, Any]] = {
        "id": "01a3f2c5-60b0-739a-8cfd-4b5c6d7e8fbb",
        "area": "AUREA-2",
        "earliest": "2027-03-15T09:10:00+00:00",
        "latest": "2027-03-15T09:10:00+00:00",
        "first_start": "2027-03-15T08:40:00+00:00",
        "last_start": "2027-03-15T09:40:00+00:00",
        "minutes": 20,
        "notice_minutes": 10,
        "vehicle": "AB123CD",
        "reference": None,
        "carrier": BookingOut.example["carrier"],
        "request": None,
        "status": "waiting",
        "booking": None,
    }

    @classmethod
    def of(cls, wait: Wait, city: City) -> Self:
        return cls(
            id=wait.id,
            area=wait.area.code,
            earliest=city.local(wait.earliest),
            latest=city.local(wait.latest),
            first_start=city.local(wait.first_start),
            last_start=city.local(wait.last_start),
            minutes=wait.minutes,
            notice_minutes=wait.notice_minutes,
            vehicle=wait.plate,
            reference=wait.reference,
            carrier=wait.carrier_id,
            request=wait.request_id,
            status=WaitStatus(wait.status),
            booking=BookingOut.of(wait.booking, city) if wait.booking else None,
        )
