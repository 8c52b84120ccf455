"""A booking's link and a vehicle's, with which a driver needs no account."""

import hmac
from collections.abc import Collection
from hashlib import sha256
from typing import NamedTuple
from uuid import UUID

from sqlalchemy import delete, select
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.orm import Session

from app.booking.bookings.models import Booking
from app.core.identity.audit import act_as, actor_of
from app.core.identity.links import AFTER_THE_STAY, Link, LinkKind, follow, unknown_link
from app.core.time import clock
from app.council.carriers.models import Vehicle

PATH, VEHICLE_PATH = "/stay/{token}", "/drive/{token}"


class VehicleLink(NamedTuple):
    """At an area's sign, the plate and `code` do as well as the address."""

    path: str
    code: str


def path_for(db: Session, booking: Booking) -> str:
    """The same each time, until it is revoked."""
    new = insert(Link).values(kind=LinkKind.BOOKING, carrier_id=booking.carrier_id, booking_id=booking.id)
    db.execute(new.values(made_by=actor_of(db).key_id).on_conflict_do_nothing())
    return PATH.format(token=db.scalars(select(Link.token).where(Link.booking_id == booking.id)).one())


def revoke(db: Session, booking: Booking) -> None:
    db.execute(delete(Link).where(Link.booking_id == booking.id))


def booking_behind(db: Session, token: str) -> Booking:
    booking = db.get_one(Booking, follow(db, LinkKind.BOOKING, token).booking_id)
    if booking.ends_at + AFTER_THE_STAY <= clock.now():
        raise unknown_link()
    act_as(db, "driver")
    return booking


def forget_old(db: Session) -> None:
    over = Booking.ends_at <= clock.now() - AFTER_THE_STAY
    db.execute(delete(Link).where(Link.booking_id == Booking.id, over))


def _code(token: str) -> str:
    return f"{int.from_bytes(sha256(token.encode()).digest()) % 10**6:06}"


def for_vehicles(db: Session, vehicles: Collection[Vehicle]) -> dict[UUID, VehicleLink]:
    """By vehicle id. The same each time, until it is revoked."""
    new = {"kind": LinkKind.VEHICLE, "made_by": actor_of(db).key_id}
    rows = [new | {"carrier_id": each.carrier_id, "vehicle_id": each.id} for each in vehicles]
    if not rows:
        return {}
    db.execute(insert(Link).on_conflict_do_nothing().returning(Link.id), rows)
    own = select(Vehicle.id, Link.token).join(Link).where(Link.kind == LinkKind.VEHICLE)
    return {
        vehicle_id: VehicleLink(VEHICLE_PATH.format(token=token), _code(token))
        for vehicle_id, token in db.execute(own.where(Vehicle.id.in_([each.id for each in vehicles])))
    }


def revoke_for_vehicle(db: Session, vehicle: Vehicle) -> None:
    db.execute(delete(Link).where(Link.vehicle_id == vehicle.id, Link.kind == LinkKind.VEHICLE))


def vehicle_behind(db: Session, token: str) -> Vehicle:
    vehicle = db.get_one(Vehicle, follow(db, LinkKind.VEHICLE, token).vehicle_id)
    act_as(db, "driver")
    return vehicle


def token_by_code(db: Session, plate: str, code: str) -> str | None:
    listed = select(Link.token).join(Vehicle).where(Link.kind == LinkKind.VEHICLE, Vehicle.plate == plate)
    typed = "".join(code.split()).encode()
    tokens = db.scalars(listed)
    return next((token for token in tokens if hmac.compare_digest(_code(token).encode(), typed)), None)
