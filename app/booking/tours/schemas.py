from collections.abc import Sequence
from datetime import date
from typing import Annotated, Any, ClassVar, Literal, Self
from uuid import UUID

from pydantic import Field, StrictBool, model_validator

from app.booking.bookings.schemas import BookingOut
from app.core.http.fields import (
    Code,
    Date,
    Input,
    Latitude,
    LocalTime,
    Longitude,
    Minutes,
    Moment,
    Numeric,
    Plate,
    Reference,
    Shape,
    StayMinutes,
    Worded,
)
from app.core.http.paging import PageQuery
from app.core.languages.messages import message
from app.engine.tours.problem import MAX_STOPS


class StartWindow(Input):
    earliest: Moment | None = None
    latest: Moment | None = None


class StopTerms(Input):
    """At an `area`, or at a place that any area within walking distance may serve."""

    area: Code | None = None
    lat: Latitude | None = None
    lon: Longitude | None = None
    walk_metres: Annotated[int, Field(ge=1, le=2000), Numeric] | None = Field(
        None, description="How far from the place an area may be. The city's setting if left out."
    )
    minutes: StayMinutes
    reference: Reference | None = None
    optional: StrictBool = Field(False, description="Leave it out if the tour does not fit with it.")

    @model_validator(mode="after")
    def _area_or_place(self) -> Self:
        if [self.area is None, self.lat is None, self.lon is None] not in (
            [False, True, True],
            [True, False, False],
        ):
            raise ValueError(message("area_or_place", "give either area, or both lat and lon"))
        return self


class StopIn(StopTerms, StartWindow):
    """At an `area`, or at a place that any area within walking distance may serve."""


def check_stops(stops: Sequence[StopTerms]) -> None:
    if all(stop.optional for stop in stops):
        raise ValueError(message("tour_all_optional", "a tour needs a stop that is not optional"))


class TourTerms(Input):
    """What a tour and a series of tours both say."""

    vehicle: Plate | None = None
    margin_minutes: Minutes | None = Field(None, description="Added to each drive. The city's if left out.")
    reference: Reference | None = Field(None, description="For the bookings of stops without their own.")
    fixed_order: StrictBool = Field(False, description="Serve the stops in the order listed.")


class TourIn(TourTerms):
    date: Date
    stops: list[StopIn] = Field(min_length=1, max_length=MAX_STOPS)
    start: StartWindow | None = Field(None, description="When the tour starts. At any time if left out.")

    @model_validator(mode="after")
    def _needs_a_stop(self) -> Self:
        check_stops(self.stops)
        return self

    example: ClassVar[dict[str, Any]] = {
        "date": "2027-03-15",
        "vehicle": "AB-123-CD",
        "start": {"earliest": "2027-03-15T09:00", "latest": "2027-03-15T09:30"},
        "stops": [
            {"area": "AUREA-2", "minutes": 20},
            {"lat": 38.7112, "lon": -9.1370, "minutes": 10, "latest": "2027-03-15T11:00"},
        ],
    }


class ReplanIn(Input):
    from_stop: Annotated[int, Field(ge=0, lt=MAX_STOPS), Numeric] = Field(
        description="A stop's `stop` number. It and all that are driven after it are planned again."
    )
    start: StartWindow | None = Field(None, description="When that part starts. Left out, as soon as it can.")

    example: ClassVar[dict[str, Any]] = {"from_stop": 1, "start": {"earliest": "2027-03-15T10:15"}}


class TourQuery(PageQuery):
    date: Date | None = None
    vehicle: Plate | None = None


class VisitOut(Shape):
    stop: int = Field(description="Its place in the `stops` sent, from 0.")
    area: str
    start: LocalTime
    end: LocalTime
    walk_minutes: int = Field(description="The part of the stay that is the walk there and back.")
    unplaced_minutes: int


class Obstacle(Shape):
    stop: int | None = Field(description="Null for a quota, which is no one stop's fault.")
    area: str | None
    reason: Worded


class PlanOut(Shape):
    bookable: bool
    proven: bool = Field(description="Whether no better plan exists. Tours of over 12 stops are not proven.")
    start: LocalTime | None
    duration_minutes: int | None = Field(
        description="Null, with no stops, where no order keeps the hard rules."
    )
    unplaced_minutes: int
    stops: list[VisitOut] = Field(description="In driving order.")
    in_the_way: list[Obstacle]
    left_out: list[int] = Field([], description="The optional stops that it goes without, from 0.")
    price: int | None = Field(None, description="Of all its stays, in the currency's minor unit.")
    currency: str | None = None

    example: ClassVar[dict[str, Any]] = {
        "bookable": True,
        "proven": True,
        "start": "2027-03-15T09:10:00+00:00",
        "duration_minutes": 20,
        "unplaced_minutes": 0,
        "stops": [
            {
                "stop": 0,
                "area": "AUREA-2",
                "start": "2027-03-15T09:10:00+00:00",
                "end": "2027-03-15T09:30:00+00:00",
                "walk_minutes": 0,
                "unplaced_minutes": 0,
            }
        ],
        "in_the_way": [],
        "left_out": [],
    }


class TourOut(PlanOut):
    id: UUID
    date: date
    vehicle: str | None
    reference: str | None
    status: Literal["confirmed", "cancelled"]
    bookings: list[BookingOut] = Field(description="In driving order, with any that were cancelled.")

    example: ClassVar[dict[str, Any]] = PlanOut.example | {
        "id": "01a3f2c5-5fa0-7289-9bec-3a4b5c6d7eaa",
        "date": "2027-03-15",
        "vehicle": "AB123CD",
        "reference": None,
        "status": "confirmed",
        "bookings": [BookingOut.example | {"tour": "01a3f2c5-5fa0-7289-9bec-3a4b5c6d7eaa"}],
    }


class DistrictQuery(Input):
    date: Date = Field(description="The date whose opening hours are taken.")
    area: list[Code] = Field([], description="Repeat it for each area. All areas if left out.")


class DistrictOut(Shape):
    areas: list[dict[str, Any]]
    travel_times: list[dict[str, Any]]

    example: ClassVar[dict[str, Any]] = {
        "areas": [{"code": "AUREA-2", "name": "Rua Áurea 2", "spots": 3, "open": [[420, 1200]]}],
        "travel_times": [{"from": "AUREA-2", "to": "PRATA-1", "minutes": 4}],
    }
