from uuid import UUID

from app.booking.bookings.models import Booking
from app.booking.bookings.schemas import BookingOut
from app.booking.bookings.service import get_booking
from app.core.http.paging import Items
from app.core.http.routing import Router
from app.core.identity.auth import Call, Role
from app.council.carriers.service import get_vehicle
from app.kerbside.arrivals import checking, delays, links, spot_taken
from app.kerbside.arrivals.schemas import (
    AlternativeIn,
    ExtendIn,
    LateIn,
    LinkOut,
    NowIn,
    TakenIn,
    TakenOut,
    VehicleLinkOut,
)

carrier = Router("On the kerb", Role.CARRIER, prefix="/v1/bookings")
vehicles = Router("On the kerb", Role.CARRIER, prefix="/v1/vehicles")

_NOTHING_SEEN = TakenIn()


def _own(call: Call, booking_id: UUID) -> Booking:
    return get_booking(call.db, call.carrier, booking_id)


@carrier.post("/now", audit=False)
def book_now(call: Call, body: NowIn) -> BookingOut:
    """For a van at the kerb with no booking: books from this minute, and checks in."""
    return BookingOut.of(checking.book_now(call.db, call.city, call.carrier, body), call.city)


@carrier.post("/{id}/check-in", status=200, audit=False)
def check_in(call: Call, id: UUID) -> BookingOut:
    """An early van is let in if there is room, and its stay then starts now."""
    return BookingOut.of(checking.check_in(call.db, call.city, _own(call, id)), call.city)


@carrier.post("/{id}/check-out", status=200, audit=False)
def check_out(call: Call, id: UUID) -> BookingOut:
    """Frees the spot at once."""
    return BookingOut.of(checking.check_out(call.db, call.city, _own(call, id)), call.city)


@carrier.post("/{id}/extend", status=200, audit=False)
def extend_stay(call: Call, id: UUID, body: ExtendIn) -> BookingOut:
    """Where there is room. The same call again within a minute changes nothing."""
    return BookingOut.of(delays.extend(call.db, call.city, _own(call, id), body.minutes), call.city)


@carrier.post("/{id}/late", status=200, audit=False)
def run_late(call: Call, id: UUID, body: LateIn) -> Items[BookingOut]:
    """Moves this stay and the vehicle's later ones as little as possible, and lists them all.

    Otherwise it changes nothing, and answers 409 `cannot_move` with what is `in_the_way`. The same call
    again within a minute changes nothing.
    """
    stays = delays.run_late(call.db, call.city, _own(call, id), body)
    return Items(items=[BookingOut.of(booking, call.city) for booking in stays])


@carrier.post("/{id}/spot-taken")
def report_spot_taken(call: Call, id: UUID, body: TakenIn = _NOTHING_SEEN) -> TakenOut:
    """Tells the wardens, and offers the nearest free alternatives. The booking stays until you take one."""
    return spot_taken.report(call.db, call.city, _own(call, id), body)


@carrier.post("/{id}/take-alternative", status=200, audit=False)
def take_alternative(call: Call, id: UUID, body: AlternativeIn) -> BookingOut:
    return spot_taken.take_alternative(call.db, call.city, _own(call, id), body)


@carrier.post("/{id}/link", status=200)
def make_drivers_link(call: Call, id: UUID) -> LinkOut:
    """A page on which the driver does all this for one booking, with no account. It is the same each time."""
    return LinkOut(booking=id, url=call.address + links.path_for(call.db, _own(call, id)))


@carrier.delete("/{id}/link")
def revoke_drivers_link(call: Call, id: UUID) -> LinkOut:
    links.revoke(call.db, _own(call, id))
    return LinkOut(booking=id, url=None)


@vehicles.post("/{plate}/link", status=200)
def make_vehicles_link(call: Call, plate: str) -> VehicleLinkOut:
    """A page with the vehicle's stops, on which its driver can also book on the spot. The same each time."""
    vehicle = get_vehicle(call.db, call.carrier, plate)
    link = links.for_vehicles(call.db, [vehicle])[vehicle.id]
    return VehicleLinkOut(vehicle=vehicle.id, url=call.address + link.path, driver_code=link.code)


@vehicles.delete("/{plate}/link")
def revoke_vehicles_link(call: Call, plate: str) -> VehicleLinkOut:
    links.revoke_for_vehicle(call.db, vehicle := get_vehicle(call.db, call.carrier, plate))
    return VehicleLinkOut(vehicle=vehicle.id, url=None, driver_code=None)
