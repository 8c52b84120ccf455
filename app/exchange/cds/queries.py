"""The query parameters of the CDS routes."""

import re
from datetime import UTC, datetime
from typing import Annotated, Any, Literal, Self, TypeVar
from uuid import UUID

from pydantic import BaseModel, BeforeValidator, Field, ValidationError, WithJsonSchema, model_validator

from app.core.error_codes import ErrorCode
from app.core.errors import Problem
from app.core.http.fields import YEARS, Input
from app.core.languages.messages import joined
from app.exchange.cds.wire import Timestamp

Model = TypeVar("Model", bound=BaseModel)

PAGE_SIZE = 1000
MAX_ERRORS = 10

Lat = Annotated[float, Field(ge=-90, le=90)]
Lng = Annotated[float, Field(ge=-180, le=180)]
Metric = Literal["total_sessions", "total_events", "turnover", "average_dwell_time", "occupancy_percent"]


def checked(model: type[Model], values: Any) -> Model:
    try:
        return model.model_validate(values)
    except ValidationError as failed:
        errors = failed.errors()[:MAX_ERRORS]
    fields, causes = [], []
    for error in errors:
        field, cause = ".".join(map(str, error["loc"]))[:80], error["msg"].removeprefix("Value error, ")
        if error["type"] == "extra_forbidden":
            cause = "There is no such parameter; check its spelling"
        elif error["type"] != "value_error" and isinstance(error["input"], int | float | str):
            cause += f"; it is {error['input']!r:.40}"
        fields += [field] if field else []
        causes.append(f"{field}: {cause}." if field else f"{cause}.")
    code: ErrorCode = "missing_param" if errors[0]["type"] == "missing" else "bad_param"
    raise Problem(400, code, joined(causes), fields=fields)


def _hour(text: str) -> datetime:
    try:
        if not re.fullmatch(r"\d{4}-\d\d-\d\dT\d\d", text, re.ASCII) or int(text[:4]) not in YEARS:
            raise ValueError
        return datetime.fromisoformat(text).replace(tzinfo=UTC)
    except ValueError:
        raise ValueError(f"{text[:40]!r} is not an hour in UTC such as 2027-03-15T09") from None


def _together(query: Input, *names: str) -> bool:
    missing = [name for name in names if getattr(query, name) is None]
    if 0 < len(missing) < len(names):
        raise ValueError(f"{', '.join(names)} go together; add {', '.join(missing)}")
    return not missing


class Paged(Input):
    limit: int = Field(PAGE_SIZE, ge=1, le=PAGE_SIZE)
    cursor: str | None = Field(None, max_length=1000, description="Set in `links.next`.")


class Where(Input):
    min_lat: Lat | None = None
    min_lng: Lng | None = None
    max_lat: Lat | None = None
    max_lng: Lng | None = None
    lat: Lat | None = None
    lng: Lng | None = None
    radius: Annotated[float, Field(ge=0)] | None = Field(None, description="In centimetres.")

    @model_validator(mode="after")
    def _box_or_circle(self) -> Self:
        box = _together(self, "min_lat", "min_lng", "max_lat", "max_lng")
        if _together(self, "lat", "lng", "radius") and box:
            raise ValueError("give a bounding box or a radius, not both")
        for axis in ("lat", "lng") if box else ():
            if (low := getattr(self, f"min_{axis}")) > (high := getattr(self, f"max_{axis}")):
                raise ValueError(f"min_{axis} ({low}) is above max_{axis} ({high}); swap them")
        return self


class AsOf(Input):
    time: Timestamp | None = None


class ZoneQuery(AsOf):
    show_historic: bool = Field(False, description="Also zones that have ended.")


class ZonesQuery(Paged, Where, ZoneQuery):
    area: UUID | None = None
    include_geometry: bool = True


class AreasQuery(Paged, Where):
    pass


class SpacesQuery(Paged, Where, AsOf):
    zone: UUID | None = None


class ObjectsQuery(Paged, AsOf):
    zone: UUID | None = None
    space: UUID | None = None


class PoliciesQuery(Paged):
    ids: Annotated[
        list[UUID] | None,
        BeforeValidator(lambda ids: ids.split(",")),
        WithJsonSchema({"type": "string", "description": "UUIDs, with commas between them."}),
    ] = None


class StatusQuery(Paged):
    curb_area_id: UUID | None = None
    curb_zone_id: UUID | None = None
    curb_space_id: UUID | None = None
    curb_object_id: UUID | None = None


class EventsQuery(StatusQuery):
    event_time: Annotated[
        datetime | None,
        BeforeValidator(_hour),
        WithJsonSchema({"type": "string", "description": "An hour in UTC, such as 2027-03-15T09."}),
    ] = None


class SessionsQuery(Where):
    curb_place_type: Literal["area", "zone", "space", "object"] | None = None
    curb_place_id: UUID | None = None
    start_time: Timestamp | None = None
    end_time: Timestamp | None = None

    @model_validator(mode="after")
    def _whole(self) -> Self:
        _together(self, "curb_place_type", "curb_place_id")
        if self.start_time is not None and self.end_time is not None and self.end_time < self.start_time:
            raise ValueError(f"end_time ({self.end_time}) is before start_time ({self.start_time})")
        return self


class AggregatesQuery(SessionsQuery):
    metric_type: Metric | None = None
