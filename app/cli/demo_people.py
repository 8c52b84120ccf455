"""The demo's sign-ins."""

import secrets
from typing import NamedTuple
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.access.accounts import people, sessions
from app.access.accounts.schemas import Person
from app.core.identity.auth import Role
from app.council.carriers.models import Vehicle
from app.kerbside.arrivals.links import for_vehicles

ROLES = {"Council": Role.ADMIN, "Dispatcher": Role.CARRIER, "Warden": Role.WARDEN}
EMAILS = {who: f"{who.lower()}@demo.example" for who in ROLES}


class People(NamedTuple):
    password: str
    driver_url: str


def add(db: Session, last_password: str | None, carrier_id: UUID, plate: str, address: str) -> People:
    """The password is drawn for each demo, since one may be reached from other machines."""
    password = last_password or "-".join(secrets.token_hex(2) for _ in range(4))
    hashed = sessions.hashed(password)
    for who, role in ROLES.items():
        account = next(iter(people.with_address(db, EMAILS[who])), None)
        if account is None or account.key.revoked_at:
            person = Person(name=f"Demo {who.lower()}", email=EMAILS[who])
            account = people.add(db, person, role, carrier_id if role is Role.CARRIER else None, address)
        account.password = hashed
    van = db.scalars(select(Vehicle).filter_by(carrier_id=carrier_id, plate=plate)).one()
    van.removed_at = None
    return People(password, address + for_vehicles(db, [van])[van.id].path)
