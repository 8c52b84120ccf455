"""The fleet, and the link and code with which each vehicle's driver needs no account."""

from urllib.parse import quote

from fastapi import Response
from sqlalchemy import select

from app.core.http.paging import PageQuery, paginate
from app.core.languages.language import _
from app.council.areas.models import Area
from app.council.carriers import routes
from app.council.carriers.models import Vehicle
from app.council.carriers.schemas import VehicleIn, VehiclePatch
from app.council.carriers.service import fleet, get_vehicle
from app.kerbside.arrivals import links
from app.kerbside.arrivals.routes import revoke_vehicles_link
from app.web.carrier.common import address, group
from app.web.visit import Done, Visit

pages = group("/vehicles")


def _kinds(visit: Visit) -> list[str]:
    """The kinds of vehicle that some area asks for."""
    asked = visit.db.scalars(select(Area.vehicle_kinds).distinct())
    return sorted({kind for kinds in asked for kind in kinds or ()})


@pages.get()
def list_vehicles(visit: Visit) -> Response:
    db = visit.db
    listed = paginate(db, fleet(visit.call.carrier), [Vehicle.plate], visit.ask(PageQuery), lambda row: row)
    return visit.page(
        "carrier/vehicles.html",
        listed=listed,
        links=links.for_vehicles(db, listed.items),
        kinds=_kinds(visit),
    )


@pages.post(again=list_vehicles)
def add_vehicle(visit: Visit) -> Done:
    vehicle = visit.run(routes.add_vehicle, body=visit.read(VehicleIn))
    return Done(address("/vehicles"), _("%(plate)s is added.") % {"plate": vehicle.plate})


@pages.get("/{plate}")
def show_vehicle(visit: Visit, plate: str) -> Response:
    vehicle = get_vehicle(visit.db, visit.call.carrier, plate)
    link = links.for_vehicles(visit.db, [vehicle])[vehicle.id]
    return visit.page("carrier/vehicle.html", vehicle=vehicle, link=link, kinds=_kinds(visit))


@pages.post("/{plate}", again=show_vehicle)
def change_vehicle(visit: Visit, plate: str) -> Done:
    get_vehicle(visit.db, visit.call.carrier, plate)
    visit.run(routes.change_vehicle, plate=plate, body=visit.read(VehiclePatch))
    return Done(address("/vehicles"), _("Saved."))


@pages.post("/{plate}/revoke", again=show_vehicle)
def revoke_link(visit: Visit, plate: str) -> Done:
    visit.run(revoke_vehicles_link, plate=plate)
    notice = _("The old link and code no longer work. Give your driver the new ones below.")
    return Done(address(f"/vehicles/{quote(plate, safe='')}"), notice)


@pages.post("/{plate}/remove", again=show_vehicle)
def remove_vehicle(visit: Visit, plate: str) -> Done:
    vehicle = visit.run(routes.remove_vehicle, plate=plate)
    notice = _("%(plate)s is removed. Its requests have ended, and its bookings stay.") % {
        "plate": vehicle.plate
    }
    return Done(address("/vehicles"), notice)
