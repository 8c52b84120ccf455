from typing import Annotated
from uuid import UUID

from fastapi import Query

from app.access.grants import service
from app.access.grants.schemas import GrantOut, GrantsEnded
from app.core.http.paging import Page, PageQuery
from app.core.http.routing import Router
from app.core.identity.auth import Call, Role
from app.council.carriers.service import get_carrier

council = Router("Council: carriers and keys", Role.ADMIN, prefix="/v1/admin/carriers/{id}/grants")
carrier = Router("Your data", Role.CARRIER, prefix="/v1/grants")


@carrier.get()
def list_my_grants(call: Call, query: Annotated[PageQuery, Query()]) -> Page[GrantOut]:
    """Your keys, people, invitations, sessions, drivers' links, calendars and webhooks, oldest first."""
    return service.list_grants(call.db, call.city, call.carrier, query)


@council.get()
def list_grants(call: Call, id: UUID, query: Annotated[PageQuery, Query()]) -> Page[GrantOut]:
    """Its keys, people, invitations, sessions, drivers' links, calendars and webhooks, oldest first."""
    return service.list_grants(call.db, call.city, get_carrier(call.db, id).id, query)


@council.delete()
def shut_out_carrier(call: Call, id: UUID) -> GrantsEnded:
    """Ends them all. Its bookings, requests and data stay, and a new key or invitation lets it back in."""
    return GrantsEnded(ended=service.end_all(call.db, get_carrier(call.db, id).id))


@council.delete("/{grant}")
def end_grant(call: Call, id: UUID, grant: UUID) -> GrantOut:
    return service.end_one(call.db, call.city, id, grant)
