from typing import Annotated, Any, ClassVar
from uuid import UUID

from fastapi import APIRouter, Query, Response
from pydantic import Field
from sqlalchemy import select

from app.core.db.database import in_transaction
from app.core.errors import not_found
from app.core.http.fields import Input, Plate, Shape
from app.core.http.paging import Page, PageQuery, paginate
from app.core.http.routing import Router
from app.core.identity.auth import Call, Role
from app.core.identity.links import Link, LinkKind
from app.core.languages.messages import message
from app.council.carriers.caps import Capped, refuse_past_cap
from app.council.carriers.models import Vehicle
from app.council.carriers.service import named_vehicle
from app.exchange.calendars.feed import feed

carrier = Router("Calendar feeds", Role.CARRIER, prefix="/v1/calendars")
public = APIRouter(include_in_schema=False)

PATH = "/calendar/{token}.ics"


class CalendarIn(Input):
    vehicle: Plate | None = Field(None, description="All your bookings if left out.")

    example: ClassVar[dict[str, Any]] = {"vehicle": "AB-123-CD"}


class CalendarOut(Shape):
    id: UUID
    vehicle: str | None
    url: str = Field(description="Whoever has it can read these bookings.")

    example: ClassVar[dict[str, Any]] = {
        "id": "01a3f2c5-a4f0-77de-8031-8f90a1b2c3ff",
        "vehicle": "AB123CD",
        "url": "https://kerb.example.org/calendar/EXAMPLE.ics",
    }


def _shown(call: Call, link: Link) -> CalendarOut:
    plate = call.db.get_one(Vehicle, link.vehicle_id).plate if link.vehicle_id else None
    return CalendarOut(id=link.id, vehicle=plate, url=call.address + PATH.format(token=link.token))


@carrier.post()
def add_calendar(call: Call, body: CalendarIn) -> CalendarOut:
    """An address to subscribe to in any calendar program."""
    vehicle = named_vehicle(call.db, call.carrier, body.vehicle) if body.vehicle else None
    link = Link(kind=LinkKind.CALENDAR, carrier_id=call.carrier, vehicle_id=vehicle and vehicle.id)
    link.made_by = call.key_id
    call.db.add(link)
    refuse_past_cap(call.db, call.carrier, Capped.CALENDARS, Link, Link.kind == LinkKind.CALENDAR)
    return _shown(call, link)


@carrier.get()
def list_calendars(call: Call, query: Annotated[PageQuery, Query()]) -> Page[CalendarOut]:
    rows = select(Link).where(Link.carrier_id == call.carrier, Link.kind == LinkKind.CALENDAR)
    return paginate(call.db, rows, [Link.id], query, lambda link: _shown(call, link))


@carrier.delete("/{id}")
def revoke_calendar(call: Call, id: UUID) -> CalendarOut:
    """Its address stops working at once."""
    link = call.db.get(Link, id)
    if link is None or (link.carrier_id, link.kind) != (call.carrier, LinkKind.CALENDAR):
        raise not_found(message("calendar_unknown", "There is no calendar {id}.", id=id))
    call.db.delete(link)
    return _shown(call, link)


@public.get(PATH)
def read_calendar(token: str) -> Response:
    content = in_transaction(lambda db: feed(db, token))
    return Response(
        content, media_type="text/calendar; charset=utf-8", headers={"Cache-Control": "private, no-cache"}
    )
