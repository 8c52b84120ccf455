from datetime import time
from itertools import pairwise
from typing import Annotated, Any, ClassVar, Self
from uuid import UUID

from pydantic import AfterValidator, Field, StrictBool, model_validator

from app.core.city import City
from app.core.city_settings import Caution
from app.core.http.fields import (
    MAX_STAY_MINUTES,
    Code,
    Input,
    Kind,
    Latitude,
    LocalTime,
    Longitude,
    Minutes,
    Moment,
    Name,
    Note,
    Numeric,
    Patch,
    Shape,
    TimeOfDay,
    VehicleLength,
)
from app.core.http.paging import PageQuery
from app.core.languages.messages import message
from app.council.areas.hours import ALWAYS, valid_hours
from app.council.areas.models import Area, Mode, SpotChange
from app.engine.allocation.problem import DEFAULT_CAP, MAX_GAP, MAX_HIRE_COST, MAX_SPOTS, Method, Objective

MAX_DRIVES = 100_000


class HirePrice(Input):
    """What a hired place costs a minute, each day from `start` to `end`. An `end` of 00:00 is midnight."""

    start: TimeOfDay
    end: TimeOfDay
    cost: Annotated[int, Field(ge=0, le=MAX_HIRE_COST), Numeric]

    @model_validator(mode="after")
    def _forwards(self) -> Self:
        if time() < self.end <= self.start:
            raise ValueError(
                message(
                    "end_must_follow_start",
                    "end ({end}) must be after start ({start})",
                    end=self.end.strftime("%H:%M"),
                    start=self.start.strftime("%H:%M"),
                )
            )
        return self


def _apart(prices: list[HirePrice]) -> list[HirePrice]:
    for one, following in pairwise(sorted(prices, key=lambda price: price.start)):
        if one.end == time() or one.end > following.start:
            raise ValueError(
                message(
                    "hire_prices_overlap", "two prices hold at {time}", time=following.start.strftime("%H:%M")
                )
            )
    return prices


Spots = Annotated[int, Field(ge=1, le=MAX_SPOTS), Numeric]
LongestStay = Annotated[int, Field(ge=1, le=MAX_STAY_MINUTES), Numeric]
Gap = Annotated[int, Field(ge=0, le=MAX_GAP), Numeric]
Hours = Annotated[Note, AfterValidator(valid_hours)]
HirePrices = Annotated[list[HirePrice], Field(max_length=96), AfterValidator(_apart)]
Percent = Annotated[int, Field(ge=0, le=100), Numeric]
StaysByKind = Annotated[dict[Kind, LongestStay], Field(min_length=1, max_length=50)]
Kinds = Annotated[list[Kind], Field(min_length=1, max_length=50)]


class AreaIn(Input):
    code: Code
    name: Name
    town: Name | None = None
    postcode: Name | None = None
    spots: Spots
    lat: Latitude
    lon: Longitude
    mode: Mode
    hours: Hours = Field(ALWAYS, description="OpenStreetMap's `opening_hours` syntax, in city time.")
    max_stay_minutes: LongestStay | None = None
    objective: Objective = Objective.TOTAL_SHIFT
    cap_minutes: Minutes = Field(DEFAULT_CAP, description="The largest shift under `capped_shift`.")
    hire_cost: HirePrices = Field([], description="For the objective `hire`. The cost is 1 where not listed.")
    gap_minutes: Gap = Field(0, description="A stay holds its spot for so long after its end.")
    no_return_minutes: Minutes = Field(0, description="A vehicle stays away for so long after each stay.")
    held_back_percent: Percent = Field(0, description="Of its spots, rounded down, for booking on the day.")
    max_stay_by_kind: StaysByKind | None = Field(None, description="In place of `max_stay_minutes`.")
    caution: Caution | None = Field(None, description="The city's if null.")
    method: Method | None = Field(None, description="The city's if null.")
    max_vehicle_length_metres: VehicleLength | None = None
    vehicle_kinds: Kinds | None = Field(None, description="The kinds of vehicle allowed. Null allows all.")
    check_in_required: StrictBool = Field(False, description="Whether a stay that nobody claims is released.")

    example: ClassVar[dict[str, Any]] = {
        "code": "AUREA-2",
        "name": "Rua Áurea 2",
        "spots": 3,
        "lat": 38.7089,
        "lon": -9.1381,
        "mode": "nightly",
        "hours": "Mo-Sa 07:00-20:00",
        "max_stay_minutes": 60,
    }


class AreaPatch(Patch):
    name: Name | None = None
    town: Name | None = None
    postcode: Name | None = None
    spots: Spots | None = None
    lat: Latitude | None = None
    lon: Longitude | None = None
    mode: Mode | None = None
    hours: Hours | None = None
    max_stay_minutes: LongestStay | None = None
    objective: Objective | None = None
    cap_minutes: Minutes | None = None
    hire_cost: HirePrices | None = None
    gap_minutes: Gap | None = Field(None, description="Bookings that are closer already stand.")
    no_return_minutes: Minutes | None = None
    held_back_percent: Percent | None = None
    max_stay_by_kind: StaysByKind | None = None
    caution: Caution | None = None
    method: Method | None = None
    max_vehicle_length_metres: VehicleLength | None = None
    vehicle_kinds: Kinds | None = None
    check_in_required: StrictBool | None = None

    clearable = frozenset(
        {
            "max_stay_minutes",
            "max_stay_by_kind",
            "max_vehicle_length_metres",
            "vehicle_kinds",
            "caution",
            "method",
            "town",
            "postcode",
        }
    )
    example: ClassVar[dict[str, Any]] = {"spots": 2, "hours": "Mo-Fr 07:00-19:00"}


class AreaOut(Shape):
    code: str
    name: str
    town: str | None
    postcode: str | None
    spots: int
    lat: float | None
    lon: float | None
    has_position: bool = Field(
        description="An imported area may have none. It is then left off maps and CDS."
    )
    mode: Mode
    hours: str
    max_stay_minutes: int | None
    objective: Objective
    cap_minutes: int
    hire_cost: list[HirePrice]
    gap_minutes: int
    no_return_minutes: int
    held_back_percent: int
    max_stay_by_kind: dict[str, int] | None
    caution: float | None
    method: Method | None
    max_vehicle_length_metres: float | None
    vehicle_kinds: list[str] | None
    check_in_required: bool
    retired_at: LocalTime | None = Field(
        description="A retired area is left out of lists, and takes no stays."
    )

    example: ClassVar[dict[str, Any]] = AreaIn(**AreaIn.example).model_dump(mode="json") | {
        "has_position": True,
        "retired_at": None,
    }

    @classmethod
    def of(cls, area: Area) -> Self:
        return cls.model_validate(area, from_attributes=True)


class AreaListQuery(PageQuery):
    retired: bool = Field(False, description="List the retired areas instead.")


class ClosureIn(Input):
    start: Moment
    end: Moment
    reason: Note
    spots: Spots | None = Field(None, description="How many spots close. All of them if left out.")

    example: ClassVar[dict[str, Any]] = {
        "start": "2027-03-15T08:00",
        "end": "2027-03-15T12:00",
        "reason": "Resurfacing",
        "spots": 1,
    }


class ClosurePatch(Patch):
    start: Moment | None = None
    end: Moment | None = None
    reason: Note | None = None
    spots: Spots | None = Field(None, description="Null closes them all.")

    clearable = frozenset({"spots"})
    example: ClassVar[dict[str, Any]] = {"end": "2027-03-15T14:00"}


class TemporarySpotsIn(ClosureIn):
    spots: Spots = Field(description="How many spots are added.")

    example: ClassVar[dict[str, Any]] = ClosureIn.example | {"reason": "Hired from the car park"}


class SpotChangeOut(Shape):
    id: UUID
    area: str
    start: LocalTime
    end: LocalTime
    reason: str
    spots: int | None

    example: ClassVar[dict[str, Any]] = ClosureIn.example | {
        "id": "01a3f2c4-9f40-7c23-b5e6-7a8b9c0d1e44",
        "area": "AUREA-2",
        "start": "2027-03-15T08:00:00+00:00",
        "end": "2027-03-15T12:00:00+00:00",
    }

    @classmethod
    def of(cls, change: SpotChange, code: str, city: City) -> Self:
        start, end = city.local(change.starts_at), city.local(change.ends_at)
        return cls(id=change.id, area=code, start=start, end=end, reason=change.reason, spots=change.spots)


class Drive(Input):
    origin: Code = Field(alias="from")
    goal: Code = Field(alias="to")
    minutes: Minutes

    example: ClassVar[dict[str, Any]] = {"from": "AUREA-2", "to": "PRATA-1", "minutes": 4}


class TravelTimesIn(Input):
    items: list[Drive] = Field(max_length=MAX_DRIVES, fail_fast=True)

    example: ClassVar[dict[str, Any]] = {"items": [Drive.example]}


class Stored(Shape):
    count: int

    example: ClassVar[dict[str, Any]] = {"count": 1}
