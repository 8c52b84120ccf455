from typing import Annotated
from uuid import UUID

from fastapi import Query
from sqlalchemy import select

from app.core.errors import Problem
from app.core.http.downloads import Download
from app.core.http.paging import Page, paginate
from app.core.http.routing import Router
from app.core.identity.audit import AuditEntry
from app.core.identity.auth import ApiKey, Call, Role
from app.core.languages.messages import message
from app.council.carriers.schemas import CarrierOut
from app.council.carriers.service import get_carrier
from app.operations.privacy import erasure, export
from app.operations.privacy.schemas import AuditOut, AuditQuery, Erasure

council = Router("Council: the record", Role.ADMIN, prefix="/v1/admin")
carrier = Router("Your data", Role.CARRIER, prefix="/v1")


@council.get("/audit")
def list_audit(call: Call, query: Annotated[AuditQuery, Query()]) -> Page[AuditOut]:
    """Who changed what, oldest first."""
    wanted = {
        "subject": query.subject,
        "action": query.action,
        "carrier_id": query.carrier,
        "key_id": query.key,
    }
    rows = select(AuditEntry).filter_by(**{name: value for name, value in wanted.items() if value})
    if query.date:
        start, end = call.city.span_of(query.date)
        rows = rows.where(AuditEntry.at >= start, AuditEntry.at < end)
    page = paginate(
        call.db, rows, [AuditEntry.serial], query, lambda entry: AuditOut.of(entry, call.city, None)
    )
    names = dict(
        call.db.execute(
            select(ApiKey.id, ApiKey.name).where(ApiKey.id.in_({each.key for each in page.items}))
        ).all()
    )
    for entry in page.items:
        entry.key_name = names.get(entry.key) if entry.key else None
    return page


@council.download("/carriers/{id}/export", "application/json", audit=True)
def export_carrier(call: Call, id: UUID) -> Download:
    """All that is kept about the carrier."""
    return export.export(call.city, get_carrier(call.db, id).id)


@carrier.download("/export", "application/json")
def export_my_data(call: Call) -> Download:
    """All that is kept about you."""
    return export.export(call.city, call.carrier)


@council.delete("/carriers/{id}")
def erase_carrier(call: Call, id: UUID, query: Annotated[Erasure, Query()]) -> CarrierOut:
    """Cancels what it holds, revokes its keys, and removes its name, contact, plates and references."""
    name = get_carrier(call.db, id).name
    if not query.confirm:
        detail = message(
            "erasure_needs_confirm",
            "This cancels all of {name}'s bookings and erases its data for good. Send it with ?confirm=true.",
            name=name,
        )
        raise Problem(409, "confirmation_needed", detail)
    return CarrierOut.of(erasure.erase(call.db, id), call.city)
