from uuid import UUID

from sqlalchemy.orm import Session

from app.access.keys.schemas import KeyIn
from app.core.errors import not_found
from app.core.identity.auth import ApiKey, issue_key
from app.core.languages.messages import message
from app.core.time import clock
from app.council.carriers.service import require_carrier


def add_key(db: Session, new: KeyIn) -> tuple[ApiKey, str]:
    require_carrier(db, new.carrier)
    return issue_key(db, new.role, new.name, new.carrier)


def revoke_key(db: Session, key_id: UUID) -> ApiKey:
    key = db.get(ApiKey, key_id)
    if key is None:
        raise not_found(message("key_unknown", "There is no key {id}.", id=key_id))
    key.revoked_at = key.revoked_at or clock.now()
    return key
