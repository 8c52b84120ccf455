from collections.abc import Callable, Sequence
from datetime import date
from typing import Annotated, Any, ClassVar, Self
from uuid import UUID

from pydantic import Field, StrictBool, StrictInt, ValidationError, model_validator

from app.booking.bookings.schemas import BookingOut, StayQuery
from app.booking.requests.models import Request, RequestStatus
from app.core.city import City
from app.core.http.fields import (
    Code,
    Input,
    Kind,
    Latitude,
    LocalTime,
    Longitude,
    Minutes,
    Moment,
    Numeric,
    Patch,
    Plate,
    Reference,
    Shape,
    StayMinutes,
    Worded,
)
from app.core.languages.messages import message
from app.council.areas.walking import MAX_WALK_METRES

MAX_BATCH = 5000

WalkMetres = Annotated[int, Field(ge=0, le=MAX_WALK_METRES), Numeric]


class Terms(Input):
    """What a request and a series of requests both say."""

    area: Code | None = Field(None, description="Or give a place, as `lat` and `lon`.")
    lat: Latitude | None = None
    lon: Longitude | None = None
    walk_metres: WalkMetres | None = Field(
        None,
        description="Any area within this of the area or place may serve it. "
        "If left out: 0 for an area, and the city's setting for a place.",
    )
    minutes: StayMinutes
    vehicle: Plate | None = None
    max_shift_minutes: Minutes | None = Field(None, description="Decline rather than shift it further.")
    goods: Kind | None = Field(None, description="One of the council's words, such as `medicine`.")
    reference: Reference | None = None
    all_or_none: StrictBool = Field(
        False, description="Serve all of this vehicle's requests of the date that say so, or none of them."
    )
    wait: StrictBool = Field(False, description="If it is declined, put it on the waiting list.")

    @model_validator(mode="wrap")
    @classmethod
    def _area_or_place(cls, sent: Any, validate: Callable[[Any], Self]) -> Self:
        """Without a place, a missing `area` is reported beside the other faults."""
        if not isinstance(sent, dict) or any(sent.get(name) is not None for name in ("area", "lat", "lon")):
            return validate(sent)
        faults: list[Any] = [{"type": "missing", "loc": ("area",), "input": sent}]
        try:
            validate(sent)
        except ValidationError as others:
            faults += others.errors()
        raise ValidationError.from_exception_data(cls.__name__, faults)

    @model_validator(mode="after")
    def _one_place(self) -> Self:
        if (self.lat is None) != (self.lon is None) or (self.area and self.lat is not None):
            raise ValueError(message("area_or_place", "give either area, or both lat and lon"))
        return self

    @model_validator(mode="after")
    def _sets_make_sense(self) -> Self:
        if self.all_or_none and self.vehicle is None:
            raise ValueError(
                message(
                    "set_needs_vehicle", "all_or_none ties one vehicle's requests together; name the vehicle"
                )
            )
        if self.all_or_none and self.wait:
            raise ValueError(
                message(
                    "set_cannot_wait",
                    "the waiting list serves requests one by one; give all_or_none or wait, not both",
                )
            )
        return self


class TermsPatch(Patch):
    area: Code | None = Field(None, description="An area takes the place of `lat` and `lon`, and they of it.")
    lat: Latitude | None = None
    lon: Longitude | None = None
    walk_metres: WalkMetres | None = None
    minutes: StayMinutes | None = None
    vehicle: Plate | None = None
    max_shift_minutes: Minutes | None = None
    goods: Kind | None = None
    reference: Reference | None = None
    all_or_none: StrictBool | None = None
    wait: StrictBool | None = None

    clearable = frozenset(
        {"vehicle", "max_shift_minutes", "goods", "reference", "after", "walk_metres", "area", "lat", "lon"}
    )

    def applied_to(self, sent: dict[str, Any]) -> dict[str, Any]:
        if self.area:
            sent = sent | {"lat": None, "lon": None}
        elif self.lat is not None and sent.get("lat") is None:
            sent = sent | {"area": None, "walk_metres": sent.get("walk_metres") or None}
        elif sent.get("lat") is not None:
            sent = sent | {"area": None}
        return sent | self.changes()


class RequestPatch(TermsPatch):
    earliest: Moment | None = None
    latest: Moment | None = None
    after: UUID | None = None

    example: ClassVar[dict[str, Any]] = {"latest": "2027-03-15T10:00", "minutes": 25}


class RequestIn(Terms):
    earliest: Moment = Field(description="The earliest start wished for.")
    latest: Moment = Field(description="The latest start wished for.")
    after: UUID | Annotated[StrictInt, Field(ge=0)] | None = Field(
        None,
        description="The vehicle's request that comes before this one: its id, or its index in this batch.",
    )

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
    area: str = Field(description="For a place, the nearest area. `booking.area` is the one given.")
    lat: float | None
    lon: float | None
    walk_metres: int
    date: date
    earliest: LocalTime
    latest: LocalTime
    minutes: int
    vehicle: str | None
    max_shift_minutes: int | None
    goods: str | None
    reference: str | None
    after: UUID | None
    all_or_none: bool
    wait: bool
    series: UUID | None = Field(description="The standing request that it is an occurrence of.")
    carrier: UUID
    status: RequestStatus
    shift_minutes: int | None = Field(description="How far outside its window the night placed it.")
    walk_minutes: int | None = Field(description="What the walk there and back adds to its booking.")
    booking: BookingOut | None
    reason: Worded | None = Field(description="Why it was declined.")
    warnings: list[Worded] = Field(description="Only in the reply to sending or changing it.")

    example: ClassVar[dict[str, Any]] = RequestIn.example | {
        "id": "01a3f2c5-3d80-7067-b9ca-1e2f3a4b5c88",
        "date": "2027-03-15",
        "earliest": "2027-03-15T09:00:00+00:00",
        "latest": "2027-03-15T09:40:00+00:00",
        "vehicle": "AB123CD",
        "goods": None,
        "lat": None,
        "lon": None,
        "walk_metres": 0,
        "walk_minutes": None,
        "after": None,
        "all_or_none": False,
        "wait": False,
        "series": None,
        "carrier": BookingOut.example["carrier"],
        "status": "pending",
        "shift_minutes": None,
        "booking": None,
        "reason": None,
        "warnings": [],
    }

    @classmethod
    def of(cls, request: Request, city: City, warnings: Sequence[str] = ()) -> Self:
        return cls(
            id=request.id,
            area=request.area.code,
            lat=request.lat,
            lon=request.lon,
            walk_metres=request.walk_metres,
            walk_minutes=request.booking.walk_minutes if request.booking else None,
            date=city.date_of(request.earliest),
            earliest=city.local(request.earliest),
            latest=city.local(request.latest),
            minutes=request.minutes,
            vehicle=request.plate,
            max_shift_minutes=request.max_shift_minutes,
            goods=request.goods,
            reference=request.reference,
            after=request.after_id,
            all_or_none=request.all_or_none,
            wait=request.wait,
            series=request.series_id,
            carrier=request.carrier_id,
            status=RequestStatus(request.status),
            shift_minutes=request.shift_minutes,
            booking=BookingOut.of(request.booking, city) if request.booking else None,
            reason=request.reason if request.status != RequestStatus.CONFIRMED else None,
            warnings=list(warnings),
        )


class RequestQuery(StayQuery):
    status: RequestStatus | None = None
    series: UUID | None = None
