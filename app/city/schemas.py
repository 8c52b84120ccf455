from functools import cache
from typing import Annotated, Any, ClassVar
from zoneinfo import available_timezones

from opening_hours import OpeningHours, UnknownCountryError  # type: ignore[attr-defined]
from pydantic import AfterValidator, Field

from app.core.fields import Minutes, Name, Numeric, Patch, Shape, TimeOfDay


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
    horizon_days: Annotated[int, Field(ge=1, le=366), Numeric] | None = None
    speed_kmh: Annotated[float, Field(ge=1, le=130), Numeric] | None = None
    detour_factor: Annotated[float, Field(ge=1, le=5), Numeric] | None = None
    default_travel_minutes: Minutes | None = None
    margin_minutes: Minutes | None = None
    walk_metres: Annotated[int, Field(ge=1, le=2000), Numeric] | None = None
    walk_kmh: Annotated[float, Field(ge=1, le=10), Numeric] | None = None

    clearable = frozenset({"country"})
    example: ClassVar[dict[str, Any]] = {"name": "Lisboa", "time_zone": "Europe/Lisbon", "cutoff": "21:00"}


class CityOut(Shape):
    name: str
    time_zone: str
    country: str | None
    cutoff: TimeOfDay
    horizon_days: int
    speed_kmh: float
    detour_factor: float
    default_travel_minutes: int
    margin_minutes: int
    walk_metres: int
    walk_kmh: float

    example: ClassVar[dict[str, Any]] = CityPatch.example | {
        "country": "PT",
        "horizon_days": 30,
        "speed_kmh": 20,
        "detour_factor": 1.3,
        "default_travel_minutes": 10,
        "margin_minutes": 0,
        "walk_metres": 200,
        "walk_kmh": 4.5,
    }
