from typing import Annotated

from fastapi import Query

from app.booking.charges.months import require_currency
from app.core.http.routing import Router
from app.core.identity.auth import Call, Role
from app.council.tariffs import service
from app.council.tariffs.schemas import PriceOut, PriceQuery, Tariffs

council = Router("Council: rules", Role.ADMIN, prefix="/v1/admin/tariffs")
carrier = Router("Charges", Role.CARRIER, prefix="/v1")


@council.put()
def set_tariffs(call: Call, body: Tariffs) -> Tariffs:
    """Replaces all tariffs and fees. With none, nothing is charged. Bookings keep their price and fees."""
    tariffs = require_currency(call.db, body)
    service.replace_tariffs(call.db, tariffs)
    return tariffs


@council.get()
def get_tariffs(call: Call) -> Tariffs:
    return service.current_tariffs(call.db)


@carrier.get("/tariffs")
def get_tariffs_in_force(call: Call) -> Tariffs:
    return service.current_tariffs(call.db)


@carrier.get("/price")
def get_price(call: Call, query: Annotated[PriceQuery, Query()]) -> PriceOut:
    """What the stay would cost if it were booked now. It does not say whether a spot is free."""
    return service.quote(call.db, call.city, call.carrier, query)
