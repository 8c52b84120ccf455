from typing import Annotated, Any, ClassVar, Literal, Self
from uuid import UUID

from pydantic import Field, StrictBool

from app.booking.bookings.models import Status
from app.booking.bookings.schemas import BookingIn, BookingOut, BookingPatch
from app.booking.requests.schemas import RequestOut
from app.booking.standing.schemas import SeriesOut
from app.booking.tour_requests.schemas import TourRequestOut, TourSeriesOut
from app.booking.waiting.schemas import WaitOut
from app.core.http.fields import Code, Input, LocalTime, Note, Shape
from app.council.areas.schemas import AreaOut, AreaPatch, ClosureIn, SpotChangeOut
from app.council.areas.timetable import Timetable
from app.council.carriers.schemas import VehicleOut
from app.council.city.schemas import CityOut

MAX_AREAS_AT_ONCE = 2000
Codes = Annotated[list[Code], Field(min_length=1, max_length=MAX_AREAS_AT_ONCE)]


class Confirmation(Input):
    confirm: bool = Field(
        False, description="Go ahead although bookings are hit. They are moved or cancelled."
    )
    ask: bool = Field(
        False, exclude=True, description="Wait for `confirm` even where only requests or waits are touched."
    )


class Lifting(Input):
    confirm: bool = Field(False, description="Not needed, since lifting a closure hits no booking.")
    everywhere: bool = Field(
        False, description="Also at each area that is closed for the same time and reason."
    )


class Fate(Shape):
    """What would become of a booking."""

    booking: UUID
    fate: Literal["moved", "shortened", "cancelled"]
    area: str | None
    start: LocalTime | None
    end: LocalTime | None

    @classmethod
    def of(cls, before: BookingOut, after: BookingOut) -> Self:
        if after.status == Status.CANCELLED:
            return cls(booking=after.id, fate="cancelled", area=None, start=None, end=None)
        shorter = (before.area, before.start) == (after.area, after.start) and after.minutes < before.minutes
        fate: Literal["moved", "shortened"] = "shortened" if shorter else "moved"
        return cls(booking=after.id, fate=fate, area=after.area, start=after.start, end=after.end)


class Affected(Shape):
    bookings: list[BookingOut] = Field(description="The bookings that this change touched, as they are now.")
    requests: list[RequestOut] = Field(description="The pending requests that it answered or withdrew.")
    series: list[SeriesOut] = Field(description="The standing requests that it changed or ended.")
    waits: list[WaitOut] = Field(description="The places on the waiting list that it ended.")
    tour_requests: list[TourRequestOut] = Field(description="The pending ones that it declined or withdrew.")
    tour_series: list[TourSeriesOut] = Field(description="The standing tours that it changed or ended.")

    example: ClassVar[dict[str, Any]] = {
        "bookings": [],
        "requests": [],
        "series": [],
        "waits": [],
        "tour_requests": [],
        "tour_series": [],
    }


class NewArea(Timetable, AreaOut):
    example: ClassVar[dict[str, Any]] = AreaOut.example | Timetable.example


class ChangedArea(Affected, NewArea):
    example: ClassVar[dict[str, Any]] = NewArea.example | Affected.example


class ChangedSpots(Affected, SpotChangeOut):
    example: ClassVar[dict[str, Any]] = SpotChangeOut.example | Affected.example


class ChangedCity(Affected, CityOut):
    example: ClassVar[dict[str, Any]] = CityOut.example | Affected.example


class ChangedVehicle(Affected, VehicleOut):
    example: ClassVar[dict[str, Any]] = VehicleOut.example | Affected.example


class AreasPatch(Input):
    areas: Codes
    changes: AreaPatch = Field(description="Any field of an area but its name and position.")

    example: ClassVar[dict[str, Any]] = {"areas": ["AUREA-2", "PRATA-1"], "changes": AreaPatch.example}


class ChangedAreas(Affected):
    areas: list[AreaOut]

    example: ClassVar[dict[str, Any]] = Affected.example | {"areas": [AreaOut.example]}


class ClosuresIn(ClosureIn):
    areas: Codes

    example: ClassVar[dict[str, Any]] = ClosureIn.example | {"areas": ["AUREA-2", "PRATA-1"]}


class NewClosures(Affected):
    closures: list[SpotChangeOut]

    example: ClassVar[dict[str, Any]] = Affected.example | {"closures": [SpotChangeOut.example]}


class CouncilBookingIn(BookingIn):
    carrier: UUID
    reason: Note | None = Field(None, description="The carrier is told it.")

    example: ClassVar[dict[str, Any]] = BookingIn.example | {"carrier": BookingOut.example["carrier"]}


class CouncilBookingPatch(BookingPatch):
    reason: Note = Field(description="The carrier is told it.")

    example: ClassVar[dict[str, Any]] = BookingPatch.example | {"reason": "Asked by telephone."}


class Overriding(Input):
    confirm: bool = Field(False, description="Go ahead although the move breaks the booking's own terms.")


class Cancelling(Input):
    reason: Note = Field(description="The carrier is told it.")


class CarrierCancelling(Cancelling):
    carrier: UUID
    keep_requests: StrictBool = Field(
        False, description="Leave its pending requests, series and waits alone."
    )

    private = Input.private | {"reason"}
    example: ClassVar[dict[str, Any]] = {
        "carrier": BookingOut.example["carrier"],
        "reason": "Its licence has ended.",
    }
