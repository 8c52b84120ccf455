from collections.abc import Sequence

from sqlalchemy import delete, or_, select, text
from sqlalchemy.orm import Session

from app.carriers.service import require_carrier
from app.core.errors import within
from app.priorities.models import Priority
from app.priorities.schemas import PriorityRule
from app.requests.models import Request


def replace_priorities(db: Session, rules: Sequence[PriorityRule]) -> None:
    db.execute(text("LOCK TABLE priorities IN EXCLUSIVE MODE"))
    db.execute(delete(Priority))
    for index, rule in enumerate(rules):
        with within(f"items[{index}]"):
            require_carrier(db, rule.carrier)
        db.add(Priority(carrier_id=rule.carrier, **rule.model_dump(exclude={"carrier"})))


def weights(db: Session, requests: Sequence[Request]) -> list[int]:
    """For each request, the highest weight among the rules that it meets, or else 1."""
    carriers = {request.carrier_id for request in requests}
    concerning = or_(Priority.carrier_id.is_(None), Priority.carrier_id.in_(carriers))
    rules = db.scalars(select(Priority).where(concerning)).all()
    return [max((rule.weight for rule in rules if _meets(request, rule)), default=1) for request in requests]


def _meets(request: Request, rule: Priority) -> bool:
    return (
        rule.carrier_id in (None, request.carrier_id)
        and rule.goods in (None, request.goods)
        and rule.vehicle_kind in (None, request.vehicle and request.vehicle.kind)
    )
