from typing import Annotated
from uuid import UUID

from fastapi import Query
from sqlalchemy import select

from app.booking.area_changes import fleet
from app.booking.area_changes.schemas import ChangedVehicle
from app.core.http.paging import Page, PageQuery, paginate
from app.core.http.routing import Router
from app.core.identity.auth import Call, Role
from app.core.time import clock
from app.council.carriers import service
from app.council.carriers.models import Carrier, Vehicle
from app.council.carriers.schemas import (
    CarrierIn,
    CarrierOut,
    CarrierPatch,
    NewCarrierOut,
    OwnPatch,
    VehicleIn,
    VehicleOut,
    VehiclePatch,
)

council = Router("Council: carriers and keys", Role.ADMIN, prefix="/v1/admin/carriers")
own = Router("Your data", Role.CARRIER, prefix="/v1/carrier")
vehicles = Router("Vehicles", Role.CARRIER, prefix="/v1/vehicles")


@council.post()
def add_carrier(call: Call, body: CarrierIn) -> NewCarrierOut:
    carrier, key = service.add_carrier(call.db, body)
    return NewCarrierOut(**dict(CarrierOut.of(carrier, call.city)), api_key=key)


@council.get()
def list_carriers(call: Call, query: Annotated[PageQuery, Query()]) -> Page[CarrierOut]:
    return paginate(call.db, select(Carrier), [Carrier.id], query, lambda row: CarrierOut.of(row, call.city))


@council.get("/{id}")
def get_carrier(call: Call, id: UUID) -> CarrierOut:
    return CarrierOut.of(service.get_carrier(call.db, id), call.city)


@council.patch("/{id}")
def change_carrier(call: Call, id: UUID, body: CarrierPatch) -> CarrierOut:
    return CarrierOut.of(body.apply_to(service.get_active_carrier(call.db, id)), call.city)


@own.get()
def get_my_details(call: Call) -> CarrierOut:
    return CarrierOut.of(service.get_carrier(call.db, call.carrier), call.city)


@own.patch()
def change_my_details(call: Call, body: OwnPatch) -> CarrierOut:
    """The council changes the rest."""
    return CarrierOut.of(body.apply_to(service.get_active_carrier(call.db, call.carrier)), call.city)


@vehicles.post()
def add_vehicle(call: Call, body: VehicleIn) -> VehicleOut:
    """A plate is kept as its letters and digits, in upper case."""
    return VehicleOut.of(service.add_vehicle(call.db, call.carrier, body))


@vehicles.get()
def list_vehicles(call: Call, query: Annotated[PageQuery, Query()]) -> Page[VehicleOut]:
    return paginate(call.db, service.fleet(call.carrier), [Vehicle.plate], query, VehicleOut.of)


@vehicles.patch("/{plate}")
def change_vehicle(call: Call, plate: str, body: VehiclePatch) -> ChangedVehicle:
    """Pending requests and waits at areas that no longer take it end, and the reply lists them."""
    vehicle = body.apply_to(service.get_vehicle(call.db, call.carrier, plate))
    return fleet.vehicle_changed(call.db, call.city, vehicle)


@vehicles.delete("/{plate}")
def remove_vehicle(call: Call, plate: str) -> ChangedVehicle:
    """Its pending requests, series and waits end, and the reply lists them. Its bookings stay."""
    vehicle = service.get_vehicle(call.db, call.carrier, plate)
    ended = fleet.vehicle_removed(call.db, call.city, vehicle)
    vehicle.removed_at = clock.now()
    return ended
