from datetime import time
from hashlib import sha256
from typing import Annotated, Any, ClassVar, Self

from pydantic import Field, model_validator

from app.core.http.fields import (
    MAX_STAY_MINUTES,
    Code,
    Input,
    Minutes,
    Moment,
    Plate,
    Shape,
    TimeOfDay,
    Weekdays,
)
from app.core.languages.messages import message
from app.council.areas.schemas import Kinds
from app.council.tariffs.money import Amount, Currency


class Tariff(Input):
    areas: Annotated[list[Code], Field(min_length=1, max_length=20_000)] | None = Field(
        None, description="Null: every area."
    )
    vehicle_kinds: Kinds | None = Field(None, description="Null: every vehicle.")
    weekdays: Weekdays | None = None
    start: TimeOfDay | None = Field(None, description="With `end`, the time of day. Null: all day.")
    end: TimeOfDay | None = Field(None, description="One before `start` is on the next day.")
    free_minutes: Minutes = Field(0, description="So many minutes from the start of a stay cost nothing.")
    per_minute: Amount = Field(0, description="In the currency's minor unit.")

    example: ClassVar[dict[str, Any]] = {"areas": ["AUREA-2"], "free_minutes": 10, "per_minute": 5}

    @property
    def fingerprint(self) -> str:
        """Tells it from the others, wherever it stands in their list."""
        return sha256(self.model_dump_json().encode()).hexdigest()[:16]

    @model_validator(mode="after")
    def _a_period(self) -> Self:
        if (self.start is None) != (self.end is None):
            raise ValueError(
                message(
                    "give_both_or_neither",
                    "give both {one} and {other}, or neither",
                    one="start",
                    other="end",
                )
            )
        if self.start == self.end and self.start not in (None, time()):
            raise ValueError(
                message("tariff_period_empty", "start and end are equal; for all day, give neither")
            )
        return self


class Fees(Input):
    no_show_fee: Amount = 0
    late_cancel_fee: Amount = Field(0, description="The city's `late_cancel_minutes` says what is late.")
    overstay_fee: Amount = Field(0, description="For a late check-out, or an overstay that a warden records.")


class Tariffs(Fees):
    currency: Currency | None = Field(
        None, description="Such as EUR. It is needed once anything has a price."
    )
    items: list[Tariff] = Field(max_length=2000)

    example: ClassVar[dict[str, Any]] = {"currency": "EUR", "items": [Tariff.example], "no_show_fee": 500}

    @property
    def are_on(self) -> bool:
        return bool(self.items or self.no_show_fee or self.late_cancel_fee or self.overstay_fee)


class PriceQuery(Input):
    area: Code
    start: Moment
    minutes: int = Field(ge=1, le=MAX_STAY_MINUTES)
    vehicle: Plate | None = None


class PriceOut(Shape):
    price: int | None = Field(description="In the currency's minor unit. Null while there are no tariffs.")
    currency: str | None

    example: ClassVar[dict[str, Any]] = {"price": 50, "currency": "EUR"}
