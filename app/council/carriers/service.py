from uuid import UUID

from sqlalchemy import Select, select
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.orm import Session

from app.core.errors import Problem, not_found
from app.core.http.fields import normal_plate
from app.core.identity.auth import Role, issue_key
from app.core.languages.messages import message
from app.council.carriers.caps import Capped, refuse_past_cap
from app.council.carriers.models import Carrier, Vehicle
from app.council.carriers.schemas import CarrierIn, VehicleIn


def add_carrier(db: Session, new: CarrierIn) -> tuple[Carrier, str]:
    """Returns the carrier and its first key."""
    carrier = Carrier(name=new.name, email=new.email, phone=new.phone, language=new.language)
    db.add(carrier)
    db.flush()
    return carrier, issue_key(db, Role.CARRIER, new.name, carrier.id)[1]


def get_carrier(db: Session, carrier_id: UUID) -> Carrier:
    carrier = db.get(Carrier, carrier_id)
    if carrier is None:
        raise not_found(message("carrier_unknown", "There is no carrier {id}.", id=carrier_id))
    return carrier


def get_active_carrier(db: Session, carrier_id: UUID) -> Carrier:
    carrier = get_carrier(db, carrier_id)
    if carrier.erased_at:
        raise Problem(
            409, "carrier_erased", message("carrier_erased", "This carrier was erased. Add it anew.")
        )
    return carrier


def require_carrier(db: Session, carrier_id: UUID | None) -> None:
    """For a body that may name a carrier."""
    if carrier_id is not None and ((carrier := db.get(Carrier, carrier_id)) is None or carrier.erased_at):
        raise Problem(
            422,
            "unknown_carrier",
            message("carrier_unknown", "There is no carrier {id}.", id=carrier_id),
            field="carrier",
        )


def add_vehicle(db: Session, carrier_id: UUID, new: VehicleIn) -> Vehicle:
    details = {"kind": new.kind, "length_metres": new.length_metres, "removed_at": None}
    vehicle: Vehicle | None = db.scalar(
        insert(Vehicle)
        .values(carrier_id=carrier_id, plate=new.plate, **details)
        .on_conflict_do_update(
            index_elements=["plate", "carrier_id"], set_=details, where=Vehicle.removed_at.is_not(None)
        )
        .returning(Vehicle)
    )
    if vehicle is None:
        raise Problem(
            409,
            "vehicle_exists",
            message("vehicle_exists", "You already list {plate}.", plate=new.plate),
            field="plate",
        )
    refuse_past_cap(db, carrier_id, Capped.VEHICLES, Vehicle, Vehicle.removed_at.is_(None))
    return vehicle


def fleet(carrier_id: UUID) -> Select[Vehicle]:
    return select(Vehicle).where(Vehicle.carrier_id == carrier_id, Vehicle.removed_at.is_(None))


def get_vehicle(db: Session, carrier_id: UUID, typed_plate: str) -> Vehicle:
    """For a plate in a route's address."""
    try:
        return named_vehicle(db, carrier_id, normal_plate(typed_plate))
    except (ValueError, Problem):
        raise not_found(
            message(
                "vehicle_unknown", "There is no vehicle {plate} among yours.", plate=repr(typed_plate[:40])
            )
        ) from None


def named_vehicle(db: Session, carrier_id: UUID, plate: str) -> Vehicle:
    """For a plate in a body."""
    vehicle = db.scalar(fleet(carrier_id).where(Vehicle.plate == plate))
    if vehicle is None:
        raise unknown_vehicle(plate)
    return vehicle


def unknown_vehicle(plate: str) -> Problem:
    detail = message(
        "vehicle_not_yours", "{plate} is not among your vehicles. Add it with POST /v1/vehicles.", plate=plate
    )
    return Problem(422, "unknown_vehicle", detail, field="vehicle")
