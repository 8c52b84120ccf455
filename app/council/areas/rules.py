"""What an area asks of any stay, requested or booked."""

from app.core.city import City
from app.core.errors import Problem
from app.core.http.fields import MAX_STAY_MINUTES
from app.core.languages.messages import as_minutes, joined, listed, message
from app.council.areas.models import Area
from app.council.carriers.models import Vehicle


def check_in_service(area: Area) -> None:
    if area.retired_at:
        detail = message("area_retired", "{area} is no longer a loading area.", area=area.name)
        raise Problem(422, "area_retired", detail, field="area")


def check_plate_named(city: City, plate: str | None) -> None:
    if city.require_vehicle and plate is None:
        detail = message(
            "vehicle_required", "The council requires a plate on every booking. Name the vehicle."
        )
        raise Problem(422, "vehicle_required", detail, field="vehicle")


def kind_of(vehicle: Vehicle | None) -> str | None:
    return vehicle.kind if vehicle else None


def check_stay_length(area: Area, minutes: int, vehicle: Vehicle | None = None) -> None:
    if minutes > (longest := area.longest_stay(kind_of(vehicle)) or MAX_STAY_MINUTES):
        detail = message(
            "stay_too_long",
            "{area} allows bookings of up to {longest}; this one is {minutes}.",
            area=area.name,
            longest=as_minutes(longest),
            minutes=minutes,
        )
        raise Problem(422, "stay_too_long", detail, field="minutes")


def check_vehicle(area: Area, vehicle: Vehicle | None) -> None:
    """Where an area has limits, a vehicle that is not named or not described does not meet them."""
    longest, kinds = area.max_vehicle_length_metres, area.vehicle_kinds
    length, kind = (vehicle.length_metres, vehicle.kind) if vehicle else (None, None)
    if longest is not None and (length is None or length > longest):
        rule, fact = (
            message("vehicles_up_to", "up to {metres:g} m long", metres=longest),
            message("vehicle_length_is", "is {metres:g} m long", metres=length)
            if length
            else message("vehicle_without_length", "has no length listed"),
        )
    elif kinds is not None and kind not in kinds:
        rule, fact = (
            message("vehicles_of_kind", "of kind {kinds}", kinds=listed(kinds, "or")),
            message("vehicle_kind_is", "is of kind {kind}", kind=kind)
            if kind
            else message("vehicle_without_kind", "has no kind listed"),
        )
    else:
        return
    found = joined([vehicle.plate, fact]) if vehicle else message("name_the_vehicle", "name the vehicle")
    raise Problem(
        422,
        "vehicle_not_allowed",
        message(
            "vehicle_not_allowed",
            "{area} takes vehicles {rule}; {found}.",
            area=area.name,
            rule=rule,
            found=found,
        ),
        field="vehicle",
    )


def admits(area: Area, vehicle: Vehicle | None, minutes: int) -> bool:
    try:
        check_in_service(area)
        check_stay_length(area, minutes, vehicle)
        check_vehicle(area, vehicle)
    except Problem:
        return False
    return True
