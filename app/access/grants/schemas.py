from enum import StrEnum
from typing import Any, ClassVar
from uuid import UUID

from pydantic import Field

from app.core.http.fields import LocalTime, Shape


class GrantKind(StrEnum):
    KEY = "key"
    PERSON = "person"
    INVITATION = "invitation"
    SESSION = "session"
    BOOKING_LINK = "booking_link"
    VEHICLE_LINK = "vehicle_link"
    CALENDAR = "calendar"
    WEBHOOK = "webhook"


class GrantOut(Shape):
    """It holds no secret."""

    id: UUID
    kind: GrantKind
    name: str | None = Field(description="A key's or a person's name, a plate, or a webhook's host.")
    made_by: UUID | None = Field(description="The maker's key. Null where that was not recorded.")
    made_by_name: str | None
    maker_is_gone: bool = Field(description="The person was removed, or the key revoked.")
    created_at: LocalTime
    last_used_at: LocalTime | None
    ends_at: LocalTime | None = Field(description="When it ends by itself, if it does.")

    example: ClassVar[dict[str, Any]] = {
        "id": "01a3f2c5-a4f0-77de-8031-8f90a1b2c3ff",
        "kind": "calendar",
        "name": "AB123CD",
        "made_by": "01a3f2c4-8e30-7b12-a4d5-6f7a8b9c0d33",
        "made_by_name": "Dispatch office",
        "maker_is_gone": False,
        "created_at": "2027-03-01T10:15:02+00:00",
        "last_used_at": "2027-03-14T06:00:00+00:00",
        "ends_at": None,
    }


class GrantsEnded(Shape):
    ended: dict[GrantKind, int]

    example: ClassVar[dict[str, Any]] = {"ended": {"key": 2, "vehicle_link": 14, "webhook": 1}}
