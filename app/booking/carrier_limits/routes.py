from uuid import UUID

from app.booking.carrier_limits import service as limits
from app.booking.carrier_limits.schemas import LimitIn, RecordOut
from app.core.http.routing import Router
from app.core.identity.auth import Call, Role
from app.council.carriers.service import get_carrier

council = Router("Council: carriers and keys", Role.ADMIN, prefix="/v1/admin/carriers/{id}/limit")
carrier = Router("On the kerb", Role.CARRIER, prefix="/v1/limit")


@council.get()
def get_carriers_limit(call: Call, id: UUID) -> RecordOut:
    return limits.record_of(call.db, call.city, get_carrier(call.db, id))


@council.put()
def limit_carrier(call: Call, id: UUID, body: LimitIn) -> RecordOut:
    """It can then book only for the next hour, and the night declines its requests. Confirmed slots stay.

    With `suspend`, it can make or move no booking at all.
    """
    return limits.limit(call.db, call.city, id, body)


@council.delete()
def lift_limit(call: Call, id: UUID) -> RecordOut:
    return limits.lift(call.db, call.city, id)


@carrier.get()
def get_my_limit(call: Call) -> RecordOut:
    """Your recent no-shows, and whether the council limits you."""
    return limits.record_of(call.db, call.city, get_carrier(call.db, call.carrier))
