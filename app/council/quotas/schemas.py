from typing import Annotated, Any, ClassVar, Self
from uuid import UUID

from pydantic import Field

from app.core.http.fields import Input, Numeric
from app.council.quotas.models import Per, Quota

Limit = Annotated[int, Field(ge=0, le=10_000_000), Numeric]


class QuotaRule(Input):
    per: Per = Field(description="Whether a carrier's bookings count together, or each vehicle's apart.")
    carrier: UUID | None = Field(None, description="Null: every carrier without a rule of its own.")
    minutes_per_day: Limit | None = None
    open_bookings: Limit | None = Field(None, description="Bookings that have not ended yet.")
    days_ahead: Annotated[int, Field(ge=0, le=366), Numeric] | None = None

    example: ClassVar[dict[str, Any]] = {"per": "vehicle", "minutes_per_day": 240, "days_ahead": 7}

    @classmethod
    def of(cls, quota: Quota) -> Self:
        return cls(
            per=Per(quota.per),
            carrier=quota.carrier_id,
            minutes_per_day=quota.minutes_per_day,
            open_bookings=quota.open_bookings,
            days_ahead=quota.days_ahead,
        )


class QuotasIn(Input):
    items: list[QuotaRule] = Field(max_length=5000)

    example: ClassVar[dict[str, Any]] = {"items": [QuotaRule.example]}
