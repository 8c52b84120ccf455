from typing import Annotated
from uuid import UUID

from fastapi import Query

from app.booking.area_changes import for_carriers
from app.booking.area_changes.schemas import (
    Affected,
    Cancelling,
    CarrierCancelling,
    Confirmation,
    CouncilBookingIn,
    CouncilBookingPatch,
    Overriding,
)
from app.booking.bookings.schemas import BookingOut
from app.booking.bookings.service import get_booking
from app.core.http.routing import Router
from app.core.identity.auth import Call, Role

council = Router("Council: bookings", Role.ADMIN, prefix="/v1/admin/bookings")


@council.post(audit=False)
def book_for_carrier(call: Call, body: CouncilBookingIn) -> BookingOut:
    """As first come, but without quotas and limits. The carrier is told."""
    return for_carriers.book(call.db, call.city, body)


@council.post("/cancel", status=200)
def cancel_carriers_stays(
    call: Call, query: Annotated[Confirmation, Query()], body: CarrierCancelling
) -> Affected:
    """All of one carrier's that have not begun. Answers 409 `bookings_affected` until it is confirmed."""
    return for_carriers.cancel_all(call.db, call.city, body, query)


@council.patch("/{id}", audit=False)
def change_for_carrier(
    call: Call, id: UUID, query: Annotated[Overriding, Query()], body: CouncilBookingPatch
) -> BookingOut:
    """A move that breaks the booking's own terms answers 409 `terms_broken` until it is confirmed."""
    return for_carriers.change(call.db, call.city, get_booking(call.db, None, id), body, query.confirm)


@council.delete("/{id}", audit=False)
def cancel_for_carrier(call: Call, id: UUID, query: Annotated[Cancelling, Query()]) -> BookingOut:
    booking = for_carriers.cancel(call.db, call.city, get_booking(call.db, None, id), query.reason)
    return BookingOut.of(booking, call.city)
