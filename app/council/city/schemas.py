"""The API's view of `app.core.city_settings`, where each setting is declared."""

from datetime import date, time
from typing import Any, ClassVar, get_type_hints

from pydantic import Field, create_model
from pydantic_core import to_jsonable_python

from app.core.city_settings import CLEARABLE, PLAIN_TYPES, CitySettings
from app.core.http.fields import YEARS, Input, Patch, Shape, TimeOfDay, Worded

_DECLARED = get_type_hints(CitySettings, include_extras=True)
_OPTIONAL: dict[str, Any] = {name: (kind | None, None) for name, kind in _DECLARED.items()}
# A reply shows what is stored, so it carries none of the checks.
_SHOWN: dict[str, Any] = {
    name: ({time: TimeOfDay, time | None: TimeOfDay | None}.get(kind, kind), ...)
    for name, kind in PLAIN_TYPES.items()
}


class CityPatch(Patch, create_model("OptionalSettings", **_OPTIONAL)):  # type: ignore[misc]
    clearable = CLEARABLE
    example: ClassVar[dict[str, Any]] = {"name": "Lisboa", "time_zone": "Europe/Lisbon", "cutoff": "21:00"}


class CityOut(Shape, create_model("ShownSettings", **_SHOWN)):  # type: ignore[misc]
    example: ClassVar[dict[str, Any]] = to_jsonable_python(CitySettings()) | CityPatch.example


class HolidaysQuery(Input):
    year: int | None = Field(
        None, ge=YEARS[0], le=YEARS[-1], description="The twelve months from today if left out."
    )


class HolidayOut(Shape):
    date: date
    name: Worded

    example: ClassVar[dict[str, Any]] = {"date": "2027-03-26", "name": "Good Friday"}
