from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Self
from uuid import UUID

from pydantic import Field

from app.core.http.fields import Input, Numeric, Shape
from app.council.quotas.models import LIMITS, Per, Quota

Limit = Annotated[int, Field(ge=0, le=10_000_000), Numeric]


class QuotaRule(Input):
    per: Per = Field(description="Whether a carrier's bookings count together, or each vehicle's apart.")
    carrier: UUID | None = Field(None, description="Null: every carrier without a rule of its own.")
    minutes_per_day: Limit | None = None
    open_bookings: Limit | None = Field(None, description="Bookings that have not ended yet.")
    days_ahead: Annotated[int, Field(ge=0, le=366), Numeric] | None = None
    minutes_per_area: Limit | None = Field(None, description="At one area in a day, booked or requested.")
    requests_per_day: Limit | None = Field(None, description="Pending or confirmed, for one date.")
    request_minutes_per_day: Limit | None = None
    tight_requests_per_day: Limit | None = Field(
        None, description="Those whose shift limit or window is shorter than the city's `tight_minutes`."
    )

    example: ClassVar[dict[str, Any]] = {"per": "vehicle", "minutes_per_day": 240, "days_ahead": 7}

    @classmethod
    def of(cls, quota: Quota) -> Self:
        return cls(
            per=Per(quota.per), carrier=quota.carrier_id, **{name: getattr(quota, name) for name in LIMITS}
        )

    def at_most(self, limits: Mapping[str, int]) -> Self:
        """With these limits, except where its own are stricter."""
        own = self.model_dump(exclude_none=True)
        return self.model_copy(update={name: min(most, own.get(name, most)) for name, most in limits.items()})


class QuotasIn(Input):
    items: list[QuotaRule] = Field(max_length=5000)

    example: ClassVar[dict[str, Any]] = {"items": [QuotaRule.example]}


class RecommendedQuery(Input):
    dry_run: bool = Field(False, description="Only list what would be set.")


class RecommendedRules(Shape):
    dry_run: bool
    settings: dict[str, bool | int]
    quotas: list[QuotaRule]
    exempt: list[UUID] = Field(description="Carriers whose own rule for each vehicle replaces this one.")

    example: ClassVar[dict[str, Any]] = {
        "dry_run": False,
        "settings": {"require_vehicle": True, "caution": 60},
        "quotas": [{"per": "vehicle", "minutes_per_area": 240}],
        "exempt": [],
    }
