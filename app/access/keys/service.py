from collections.abc import Collection, Iterable
from typing import Any
from uuid import UUID

from sqlalchemy import ColumnElement, func, select
from sqlalchemy.orm import Session

from app.access.accounts import people
from app.access.keys.schemas import KeyIn
from app.core.city import City
from app.core.errors import Problem, not_found
from app.core.identity.auth import ApiKey, issue_key, key_works
from app.core.languages.messages import message
from app.core.time import clock
from app.council.carriers.caps import Capped, refuse_past_cap
from app.council.carriers.service import require_carrier


def for_programs() -> ColumnElement[bool]:
    """A person's own key goes with their account."""
    return ApiKey.hint != people.ACCOUNT_HINT


def add_key(db: Session, city: City, new: KeyIn) -> tuple[ApiKey, str]:
    require_carrier(db, new.carrier)
    expires_at = new.expires and city.instant(new.expires, "expires")
    if expires_at and expires_at < clock.earliest_start():
        detail = message("time_in_the_past", "{time} is in the past.", time=city.spelt(expires_at))
        raise Problem(422, "in_the_past", detail, field="expires")
    key, secret = issue_key(db, new.role, new.name, new.carrier)
    key.expires_at = expires_at
    if new.carrier:
        refuse_past_cap(db, new.carrier, Capped.KEYS, ApiKey, key_works(), for_programs())
    return key, secret


def revoke_key(db: Session, key_id: UUID) -> ApiKey:
    key = db.get(ApiKey, key_id)
    if key is None:
        raise not_found(message("key_unknown", "There is no key {id}.", id=key_id))
    key.revoked_at = key.revoked_at or clock.now()
    people.end_invitations_by(db, key.id)
    return key


def made_by(db: Session, key_id: UUID) -> list[ApiKey]:
    """The working keys that this one made, and those that they made in turn."""
    line = select(ApiKey.id).where(ApiKey.made_by == key_id, for_programs()).cte(recursive=True)
    line = line.union(select(ApiKey.id).where(ApiKey.made_by == line.c.id, for_programs()))
    return list(db.scalars(select(ApiKey).where(ApiKey.id.in_(select(line.c.id)), key_works())))


def count_by_maker(db: Session, key_ids: Collection[UUID]) -> dict[UUID | None, int]:
    counted = select(ApiKey.made_by, func.count()).group_by(ApiKey.made_by)
    return dict(db.execute(counted.where(ApiKey.made_by.in_(key_ids), for_programs(), key_works())).all())


def makers_of(db: Session, made: Iterable[Any]) -> dict[UUID, ApiKey]:
    """By id, the keys that these rows name as `made_by`."""
    return {
        key.id: key for key in db.scalars(select(ApiKey).where(ApiKey.id.in_({key.made_by for key in made})))
    }
