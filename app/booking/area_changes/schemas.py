from typing import Any, ClassVar

from pydantic import Field

from app.booking.bookings.schemas import BookingOut
from app.core.http.fields import Input
from app.council.areas.schemas import AreaOut, SpotChangeOut

_AFFECTED = Field(description="The bookings that this change moved or cancelled, as they are now.")


class Confirmation(Input):
    confirm: bool = Field(
        False, description="Go ahead although bookings are hit. They are moved or cancelled."
    )


class ChangedArea(AreaOut):
    bookings: list[BookingOut] = _AFFECTED

    example: ClassVar[dict[str, Any]] = AreaOut.example | {"bookings": []}


class ChangedSpots(SpotChangeOut):
    bookings: list[BookingOut] = _AFFECTED

    example: ClassVar[dict[str, Any]] = SpotChangeOut.example | {"bookings": []}
