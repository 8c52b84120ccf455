from collections.abc import Sequence
from typing import Protocol
from uuid import UUID

from sqlalchemy import delete, text
from sqlalchemy.orm import Session

from app.core.db.database import run_sql
from app.core.errors import within
from app.council.carriers.service import require_carrier
from app.council.priorities.models import Priority
from app.council.priorities.schemas import PriorityRule


def replace_priorities(db: Session, rules: Sequence[PriorityRule]) -> None:
    db.execute(text("LOCK TABLE priorities IN EXCLUSIVE MODE"))
    db.execute(delete(Priority))
    for index, rule in enumerate(rules):
        with within(f"items[{index}]"):
            require_carrier(db, rule.carrier)
        db.add(Priority(carrier_id=rule.carrier, **rule.model_dump(exclude={"carrier"})))


class Claim(Protocol):
    @property
    def carrier_id(self) -> UUID: ...
    @property
    def goods(self) -> str | None: ...
    @property
    def vehicle_kind(self) -> str | None: ...


def weights(db: Session, requests: Sequence[Claim]) -> list[int]:
    """For each request, the highest weight among the rules that it meets, or else 1."""
    carriers = {request.carrier_id for request in requests}
    listed = run_sql(db, "SELECT carrier_id, goods, vehicle_kind, weight FROM priorities", {})
    rules = [(conditions, weight) for *conditions, weight in listed if conditions[0] in (None, *carriers)]
    return [max((weight for rule, weight in rules if _meets(each, *rule)), default=1) for each in requests]


def _meets(request: Claim, carrier_id: UUID | None, goods: str | None, kind: str | None) -> bool:
    return (
        carrier_id in (None, request.carrier_id)
        and goods in (None, request.goods)
        and kind in (None, request.vehicle_kind)
    )
