from typing import Any, ClassVar, Self
from uuid import UUID

from pydantic import Field, StrictBool

from app.core.city import City
from app.core.http.fields import Input, LocalTime, Moment, Note, Shape, Worded
from app.council.carriers.models import Carrier


class LimitIn(Input):
    reason: Note
    until: Moment | None = Field(None, description="Until it is lifted, if left out.")
    suspend: StrictBool = Field(False, description="It can then make or move no booking at all.")

    example: ClassVar[dict[str, Any]] = {"reason": "Twelve no-shows in March.", "until": "2027-04-15T00:00"}


class RecordOut(Shape):
    id: UUID = Field(description="The carrier's.")
    no_shows: int = Field(
        description="Within the city's `no_show_days`, and since any limit began or was lifted."
    )
    late_cancellations: int = Field(description="How many of those are late cancellations, where they count.")
    limited: bool
    suspended: bool = Field(description="Whether the limit bars every new booking.")
    reason: Worded | None
    until: LocalTime | None

    example: ClassVar[dict[str, Any]] = {
        "id": "01a3f2c4-6b10-7c55-9d1e-2f6a8b0c4d11",
        "no_shows": 12,
        "late_cancellations": 0,
        "limited": True,
        "suspended": False,
        "reason": "Twelve no-shows in March.",
        "until": "2027-04-15T00:00:00+00:00",
    }

    @classmethod
    def of(cls, carrier: Carrier, city: City, no_shows: int, late: int = 0) -> Self:
        reason, until = (carrier.limit_reason, carrier.limited_until) if carrier.is_limited else (None, None)
        return cls(
            id=carrier.id,
            no_shows=no_shows,
            late_cancellations=late,
            limited=carrier.is_limited,
            suspended=carrier.is_limited and carrier.suspended,
            reason=reason,
            until=until and city.local(until),
        )
