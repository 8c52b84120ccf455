from functools import cache
from typing import Annotated, Any, ClassVar
from zoneinfo import available_timezones

from opening_hours import OpeningHours, UnknownCountryError  # type: ignore[attr-defined]
from pydantic import AfterValidator, Field

from app.core.http.fields import Minutes, Name, Numeric, Patch, Shape, TimeOfDay


@cache
def _zones() -> dict[str, str]:
    return {name.lower(): name for name in available_timezones() - {"localtime", "Factory"}}


def _zone(name: str) -> str:
    if name.lower() not in _zones():
        raise ValueError(f"{name!r} is not an IANA time zone such as Europe/Paris")
    return _zones()[name.lower()]


def _country(code: str) -> str:
    try:
        OpeningHours("PH off", country=code.upper())
    except UnknownCountryError:
        raise ValueError(f"{code!r} is not a country code, such as FR, with known public holidays") from None
    return code.upper()


class CityPatch(Patch):
    name: Name | None = None
    time_zone: Annotated[Name, AfterValidator(_zone)] | None = None
    country: Annotated[Name, AfterValidator(_country)] | None = Field(
        None, description="Whose public holidays `PH` means. Without it, the country that each area lies in."
    )
    cutoff: TimeOfDay | None = Field(None, description="When requests close, on the day before.")
    results_due: TimeOfDay | None = Field(None, description="An hour after the cutoff if null.")
    horizon_days: Annotated[int, Field(ge=1, le=366), Numeric] | None = None
    fairness_factor: Annotated[int, Field(ge=1, le=10), Numeric] | None = Field(
        None,
        description="The most that recent shifts and declines multiply a carrier's weights by. 1 is off.",
    )
    fairness_days: Annotated[int, Field(ge=1, le=90), Numeric] | None = None
    move_minutes: Minutes | None = Field(
        None, description="How far a change to the street may shift a booking."
    )
    move_metres: Annotated[int, Field(ge=0, le=3000), Numeric] | None = Field(
        None, description="How far away the area may be that it moves a booking to. 0 allows no other area."
    )
    speed_kmh: Annotated[float, Field(ge=1, le=130), Numeric] | None = None
    detour_factor: Annotated[float, Field(ge=1, le=5), Numeric] | None = None
    default_travel_minutes: Minutes | None = None
    margin_minutes: Minutes | None = None
    walk_metres: Annotated[int, Field(ge=1, le=2000), Numeric] | None = None
    walk_kmh: Annotated[float, Field(ge=1, le=10), Numeric] | None = None
    check_in_minutes: Annotated[int, Field(ge=0, le=120), Numeric] | None = Field(
        None, description="How long before its start a stay can be checked in."
    )
    no_show_minutes: Annotated[int, Field(ge=1, le=120), Numeric] | None = Field(
        None,
        description="How long after its start an unclaimed stay is released, where check-in is required.",
    )
    no_show_limit: Annotated[int, Field(ge=1, le=100_000), Numeric] | None = Field(
        None,
        description="This many no-shows within `no_show_days` limit a carrier for as many days. Null is off.",
    )
    no_show_days: Annotated[int, Field(ge=1, le=366), Numeric] | None = None
    retention_days: Annotated[int, Field(ge=7, le=3660), Numeric] | None = Field(
        None, description="After this, plates, references and contacts are removed. Null keeps them."
    )

    clearable = frozenset({"country", "results_due", "no_show_limit", "retention_days"})
    example: ClassVar[dict[str, Any]] = {"name": "Lisboa", "time_zone": "Europe/Lisbon", "cutoff": "21:00"}


class CityOut(Shape):
    name: str
    time_zone: str
    country: str | None
    cutoff: TimeOfDay
    results_due: TimeOfDay | None
    horizon_days: int
    fairness_factor: int
    fairness_days: int
    move_minutes: int
    move_metres: int
    speed_kmh: float
    detour_factor: float
    default_travel_minutes: int
    margin_minutes: int
    walk_metres: int
    walk_kmh: float
    check_in_minutes: int
    no_show_minutes: int
    no_show_limit: int | None
    no_show_days: int
    retention_days: int | None

    example: ClassVar[dict[str, Any]] = CityPatch.example | {
        "country": "PT",
        "results_due": "21:30",
        "horizon_days": 30,
        "fairness_factor": 1,
        "fairness_days": 28,
        "move_minutes": 240,
        "move_metres": 500,
        "speed_kmh": 20,
        "detour_factor": 1.3,
        "default_travel_minutes": 10,
        "margin_minutes": 0,
        "walk_metres": 200,
        "walk_kmh": 4.5,
        "check_in_minutes": 10,
        "no_show_minutes": 10,
        "no_show_limit": None,
        "no_show_days": 30,
        "retention_days": 365,
    }
