"""What an area asks of any stay, requested or booked."""

from app.core.errors import Problem
from app.core.http.fields import MAX_STAY_MINUTES
from app.council.areas.models import Area
from app.council.carriers.models import Vehicle


def check_stay_length(area: Area, minutes: int) -> None:
    if minutes > (longest := area.max_stay_minutes or MAX_STAY_MINUTES):
        detail = f"{area.name} allows stays of up to {longest} minutes; this one is {minutes}."
        raise Problem(422, "stay_too_long", detail, field="minutes")


def check_vehicle(area: Area, vehicle: Vehicle | None) -> None:
    """Where an area has limits, a vehicle that is not named or not described does not meet them."""
    longest, kinds = area.max_vehicle_length_metres, area.vehicle_kinds
    length, kind = (vehicle.length_metres, vehicle.kind) if vehicle else (None, None)
    if longest is not None and (length is None or length > longest):
        rule, fact = (
            f"up to {longest:g} m long",
            f"is {length:g} m long" if length else "has no length listed",
        )
    elif kinds is not None and kind not in kinds:
        rule, fact = f"of kind {' or '.join(kinds)}", f"is of kind {kind}" if kind else "has no kind listed"
    else:
        return
    found = f"{vehicle.plate} {fact}" if vehicle else "name the vehicle"
    raise Problem(422, "vehicle_not_allowed", f"{area.name} takes vehicles {rule}; {found}.", field="vehicle")


def admits(area: Area, vehicle: Vehicle | None, minutes: int) -> bool:
    try:
        check_stay_length(area, minutes)
        check_vehicle(area, vehicle)
    except Problem:
        return False
    return True
