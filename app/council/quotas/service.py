from collections.abc import Iterable, Sequence
from typing import Any
from uuid import UUID

from sqlalchemy import delete, select, update
from sqlalchemy.orm import Session

from app.core.city import City, CityRow
from app.core.db.database import columns_of, copy_of, run_sql
from app.core.errors import invalid, within
from app.core.languages.messages import message
from app.council.carriers.service import require_carrier
from app.council.quotas.models import Per, Quota
from app.council.quotas.schemas import QuotaRule

QUOTAS = "FROM quotas WHERE carrier_id = %(carrier)s OR carrier_id IS NULL"


def replace_quotas(db: Session, rules: Sequence[QuotaRule]) -> None:
    # The lock on the city's row keeps these calls apart.
    db.execute(update(CityRow).values(has_quotas=bool(rules)))
    db.execute(delete(Quota))
    seen = set()
    for index, rule in enumerate(rules):
        with within(f"items[{index}]"):
            require_carrier(db, rule.carrier)
            if (rule.carrier, rule.per) in seen:
                raise invalid(
                    "per",
                    message(
                        "quota_given_twice",
                        "There is already a rule per {per} for {whom}.",
                        per=rule.per,
                        whom=rule.carrier or message("everyone", "everyone"),
                    ),
                )
        seen.add((rule.carrier, rule.per))
        db.add(Quota(carrier_id=rule.carrier, **rule.model_dump(exclude={"carrier"})))


def give_starter_quota(db: Session, city: City, carrier_id: UUID) -> None:
    """A carrier's own rule replaces the general one, so it takes over that one's limits too."""
    db.execute(update(CityRow).values(has_quotas=True))
    general = db.scalar(select(Quota).filter_by(carrier_id=None, per=Per.CARRIER))
    minutes, count = city.starter_minutes, city.starter_bookings
    rule = (QuotaRule.of(general) if general else QuotaRule(per=Per.CARRIER)).at_most(
        {
            "minutes_per_day": minutes,
            "request_minutes_per_day": minutes,
            "open_bookings": count,
            "requests_per_day": count,
        }
    )
    db.add(Quota(carrier_id=carrier_id, **rule.model_dump(exclude={"carrier"})))


def quotas_of(db: Session, carrier_id: UUID) -> list[Quota]:
    db.flush()
    return in_force(run_sql(db, f"SELECT {columns_of(Quota)} {QUOTAS}", {"carrier": carrier_id}))


def in_force(rows: Iterable[Sequence[Any]]) -> list[Quota]:
    """At most one per carrier and one per vehicle. The carrier's own rule replaces the general one."""
    quotas = sorted((copy_of(Quota, row) for row in rows), key=lambda quota: quota.carrier_id is not None)
    return list({quota.per: quota for quota in quotas}.values())
