from datetime import date
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field

from app.core.http.fields import Code, Input, Numeric, Shape
from app.core.http.periods import Period
from app.council.areas.schemas import MAX_DRIVES, Drive, LongestStay


class AreaPeriod(Period):
    area: Code | None = None


class UsageQuery(AreaPeriod):
    by: Literal["area", "hour", "carrier"] = "area"


class Usage(Shape):
    key: str = Field(description="An area's code, an hour from 00 to 23, or a carrier's id.")
    name: str
    offered_minutes: int | None = Field(None, description="Spots times open minutes. Null for a carrier.")
    bookings: int = Field(0, description="All that were not cancelled.")
    booked_minutes: int = 0
    used_minutes: int = Field(0, description="From check-in to check-out.")
    booked_share: float | None = Field(None, description="Of the offered minutes.")
    used_share: float | None = None
    check_ins: int = 0
    no_shows: int = 0
    overstays: int = Field(0, description="Check-outs over 5 minutes after the end.")
    requests: int = Field(0, description="Those that a night answered.")
    moved: int = 0
    shift_minutes: int = 0
    declined: int = 0
    refused: int = Field(0, description="First-come stays refused for want of a spot, each counted once.")
    turned_away_minutes: int = Field(0, description="Of the stays declined or refused for want of a spot.")
    taken_spots: int = 0
    violations: int = 0


class UsageOut(Shape):
    first: date
    last: date
    by: str
    items: list[Usage]

    example: ClassVar[dict[str, Any]] = {
        "first": "2027-03-01",
        "last": "2027-03-31",
        "by": "area",
        "items": [
            Usage(key="AUREA-2", name="Rua Áurea 2", offered_minutes=63180, bookings=1210).model_dump()
            | {"booked_minutes": 22950, "booked_share": 0.363}
        ],
    }


class SpotAdvice(Shape):
    area: str
    name: str
    spots: int
    peak_spots: int = Field(description="The most that were booked at once.")
    unmet_share: float = Field(
        description="Of the stays wanted, those turned away or shifted by over 15 minutes."
    )
    advice: Literal["more", "fewer", "keep"]
    suggested_spots: int


class SpotsOut(Shape):
    first: date
    last: date
    items: list[SpotAdvice]

    example: ClassVar[dict[str, Any]] = {
        "first": "2027-03-01",
        "last": "2027-03-31",
        "items": [
            {
                "area": "AUREA-2",
                "name": "Rua Áurea 2",
                "spots": 3,
                "peak_spots": 3,
                "unmet_share": 0.12,
                "advice": "more",
                "suggested_spots": 4,
            }
        ],
    }


class DriveSuggestion(Drive):
    current_minutes: int | None = None
    samples: int | None = None


class StaySuggestion(Input):
    area: Code
    max_stay_minutes: LongestStay
    current_minutes: int | None = None
    typical_minutes: int | None = Field(None, description="The median from check-in to check-out.")
    samples: int | None = None


StreetSetting = Literal["lateness_minutes", "overstay_percent", "stay_spread_percent"]


class StreetSuggestion(Input):
    setting: StreetSetting = Field(description="One of the city's.")
    value: Annotated[int, Field(ge=-50, le=200), Numeric]
    current: float | None = None
    samples: int | None = None


class ForecastRow(Shape):
    area: str = Field(description="That of the requests.")
    name: str
    slots: int
    tight: int
    expected_blocked: float
    seen: int = Field(
        description="Slots whose van checked in, was seen by a sensor, or reported its spot taken."
    )
    expected_among_seen: float
    blocked: int = Field(description="Of those seen, the vans that found the area full.")


class ForecastOut(Shape):
    first: date
    last: date
    items: list[ForecastRow]

    example: ClassVar[dict[str, Any]] = {
        "first": "2027-03-15",
        "last": "2027-03-21",
        "items": [
            {
                "area": "AUREA-2",
                "name": "Rua Áurea 2",
                "slots": 240,
                "tight": 31,
                "expected_blocked": 26.4,
                "seen": 200,
                "expected_among_seen": 22.1,
                "blocked": 19,
            }
        ],
    }


class Suggestions(Input):
    """To accept some, send them back as they came."""

    travel_times: list[DriveSuggestion] = Field([], max_length=MAX_DRIVES, fail_fast=True)
    stays: list[StaySuggestion] = Field([], max_length=20_000, fail_fast=True)
    street: list[StreetSuggestion] = Field([], max_length=3)

    example: ClassVar[dict[str, Any]] = {
        "travel_times": [Drive.example | {"minutes": 7, "current_minutes": 4, "samples": 18}],
        "stays": [
            {
                "area": "AUREA-2",
                "max_stay_minutes": 35,
                "current_minutes": 60,
                "typical_minutes": 17,
                "samples": 240,
            }
        ],
    }
