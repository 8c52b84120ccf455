from typing import Annotated, Any, ClassVar, Self
from uuid import UUID

from pydantic import Field, model_validator

from app.core.http.fields import Input, Kind, Numeric
from app.core.languages.messages import message
from app.council.priorities.models import Priority
from app.engine.allocation.problem import MAX_WEIGHT


class PriorityRule(Input):
    carrier: UUID | None = None
    vehicle_kind: Kind | None = None
    goods: Kind | None = None
    weight: Annotated[int, Field(ge=1, le=MAX_WEIGHT), Numeric]

    example: ClassVar[dict[str, Any]] = {"goods": "medicine", "weight": 3}

    @model_validator(mode="after")
    def _has_a_condition(self) -> Self:
        if not (self.carrier or self.vehicle_kind or self.goods):
            raise ValueError(
                message(
                    "priority_without_condition",
                    "say whom the weight is for: give carrier, vehicle_kind or goods",
                )
            )
        return self

    @classmethod
    def of(cls, rule: Priority) -> Self:
        return cls(
            carrier=rule.carrier_id, vehicle_kind=rule.vehicle_kind, goods=rule.goods, weight=rule.weight
        )


class PrioritiesIn(Input):
    items: list[PriorityRule] = Field(max_length=5000)

    example: ClassVar[dict[str, Any]] = {"items": [PriorityRule.example]}
