"""What carriers and the council are told about how the nights treated requests."""

from datetime import date
from typing import Any, ClassVar, Literal
from uuid import UUID

from pydantic import Field

from app.booking.bookings.schemas import Alternative
from app.booking.requests.models import Cause
from app.core.http.fields import LocalTime, Shape, Worded
from app.core.http.periods import Period


class Load(Shape):
    start: LocalTime
    end: LocalTime
    free_spots: int


class ExplanationOut(Shape):
    request: UUID
    shift_minutes: int | None
    cause: Cause | None = Field(description="Null if it was placed within its window.")
    detail: Worded
    spots: int
    full_minutes: int
    load: list[Load] = Field(
        description="The open time that an unshifted stay could use, without its own slot."
    )
    had_room: list[Alternative] = Field(description="The nearest times here, then the nearest areas on time.")

    example: ClassVar[dict[str, Any]] = {
        "request": "01a3f2c5-3d80-7067-b9ca-1e2f3a4b5c88",
        "shift_minutes": 10,
        "cause": "area_full",
        "detail": "You asked to start from 09:00 to 09:40, and were moved by 10 minutes. …",
        "spots": 3,
        "full_minutes": 50,
        "load": [{"start": "2027-03-15T09:00:00+00:00", "end": "2027-03-15T09:50:00+00:00", "free_spots": 0}],
        "had_room": [{"area": "PRATA-1", "start": "2027-03-15T09:00:00+00:00", "distance_metres": 140}],
    }


class FairnessQuery(Period):
    by: Literal["day", "week", "month"] = "week"


class FairnessRow(Shape):
    period: date = Field(description="Its first date.")
    carrier: UUID
    name: str
    requests: int
    moved: int
    declined: int
    shift_minutes: int
    mean_shift_minutes: float = Field(description="For each confirmed request.")
    next_factor: int = Field(description="What fairness multiplies its weights by on the date after `last`.")


class FairnessOut(Shape):
    first: date
    last: date
    items: list[FairnessRow]

    example: ClassVar[dict[str, Any]] = {
        "first": "2027-03-15",
        "last": "2027-03-21",
        "items": [
            {
                "period": "2027-03-15",
                "carrier": "01a3f2c4-6b10-7c55-9d1e-2f6a8b0c4d11",
                "name": "Example Parcels",
                "requests": 120,
                "moved": 9,
                "declined": 0,
                "shift_minutes": 84,
                "mean_shift_minutes": 0.7,
                "next_factor": 1,
            }
        ],
    }
