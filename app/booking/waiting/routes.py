from typing import Annotated
from uuid import UUID

from fastapi import Query

from app.booking.waiting import service
from app.booking.waiting.models import Wait
from app.booking.waiting.schemas import WaitIn, WaitOut, WaitQuery
from app.core.http.paging import Page, paginate
from app.core.http.routing import Router
from app.core.identity.auth import Call, Role

carrier = Router("Waiting list", Role.CARRIER, prefix="/v1/waiting-list")
council = Router("Council: the night", Role.ADMIN, prefix="/v1/admin/waiting-list")


@carrier.post()
def join_waiting_list(call: Call, body: WaitIn) -> WaitOut:
    """Time that is freed within your limits is booked for you, in turn, and you get an event."""
    return WaitOut.of(service.join(call.db, call.city, call.carrier, body), call.city)


def _list(call: Call, query: WaitQuery) -> Page[WaitOut]:
    rows = service.find_waits(call.db, call.city, call.carrier_id, query)
    return paginate(call.db, rows, [Wait.serial], query, lambda row: WaitOut.of(row, call.city))


@carrier.get()
def list_waits(call: Call, query: Annotated[WaitQuery, Query()]) -> Page[WaitOut]:
    return _list(call, query)


@council.get()
def list_all_waits(call: Call, query: Annotated[WaitQuery, Query()]) -> Page[WaitOut]:
    """Every carrier's, in the order in which they are served."""
    return _list(call, query)


@carrier.get("/{id}")
def get_wait(call: Call, id: UUID) -> WaitOut:
    return WaitOut.of(service.get_wait(call.db, call.carrier, id), call.city)


@carrier.delete("/{id}")
def leave_waiting_list(call: Call, id: UUID) -> WaitOut:
    return WaitOut.of(service.leave(call.db, service.get_wait(call.db, call.carrier, id)), call.city)
