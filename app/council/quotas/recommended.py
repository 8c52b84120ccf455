"""The rules that a council is advised to begin with."""

from typing import Any

from sqlalchemy import select, update
from sqlalchemy.orm import Session

from app.core.city import City, CityRow
from app.council.quotas.models import Per, Quota
from app.council.quotas.schemas import QuotaRule, RecommendedRules

SETTINGS: dict[str, Any] = {"require_vehicle": True, "caution": 60, "share_shift": True}
# Each is for one vehicle, so no fleet is too large. A dozen stops of an hour stay inside all of them, and
# nothing limits tight requests, since a whole honest round can have fixed times.
FOR_EACH_VEHICLE = {
    "minutes_per_area": 240,
    "minutes_per_day": 900,
    "requests_per_day": 48,
    "request_minutes_per_day": 900,
}


def are_set(db: Session, city: City) -> bool:
    quota = _general(db)
    return city.require_vehicle and quota is not None and quota.minutes_per_area is not None


def apply(db: Session, *, dry_run: bool) -> RecommendedRules:
    """Limits that the council has made stricter stay so. So do all other settings and quotas."""
    if not dry_run:
        # The lock on the city's row keeps changes of the quotas apart.
        db.execute(update(CityRow).values(**SETTINGS, has_quotas=True))
    quota = _general(db)
    rule = QuotaRule.of(quota) if quota else QuotaRule(per=Per.VEHICLE)
    rule = rule.at_most(FOR_EACH_VEHICLE)
    if not dry_run:
        db.merge(Quota(id=quota.id if quota else None, **rule.model_dump(exclude={"carrier"})))
    own = select(Quota.carrier_id).where(Quota.per == Per.VEHICLE, Quota.carrier_id.is_not(None))
    return RecommendedRules(dry_run=dry_run, settings=SETTINGS, quotas=[rule], exempt=list(db.scalars(own)))


def _general(db: Session) -> Quota | None:
    return db.scalar(select(Quota).filter_by(carrier_id=None, per=Per.VEHICLE))
