"""The audit trail, newest first, and the mail that is not sent yet."""

import json
from typing import Any

from fastapi import Response
from sqlalchemy import select

from app.core.audit import AuditEntry
from app.core.auth import ApiKey
from app.core.language import N_, _
from app.core.paging import Page
from app.mail.models import Mail
from app.records.schemas import AuditQuery
from app.web.council.common import ROWS_A_PAGE, carrier_names, cursor, paged, pages_at, show
from app.web.visit import Visit

pages = pages_at("/audit")

# An action that is not here is shown by its own name.
_ACTIONS = {
    "add_area": N_("Area added"),
    "change_area": N_("Area changed"),
    "import_areas": N_("Areas imported"),
    "close_area": N_("Closure added"),
    "remove_closure": N_("Closure removed"),
    "add_temporary_spots": N_("Temporary spots added"),
    "remove_temporary_spots": N_("Temporary spots removed"),
    "add_carrier": N_("Carrier added"),
    "approve_carrier": N_("Carrier approved"),
    "decline_carrier": N_("Application declined"),
    "change_carrier": N_("Carrier changed"),
    "limit_carrier": N_("Carrier limited or suspended"),
    "lift_limit": N_("Limit lifted"),
    "erase_carrier": N_("Carrier erased"),
    "add_vehicle": N_("Vehicle added"),
    "add_account": N_("Person invited"),
    "remove_account": N_("Person removed"),
    "set_password": N_("Password set"),
    "issue_key": N_("Key made"),
    "revoke_key": N_("Key revoked"),
    "change_city": N_("Settings changed"),
    "set_quotas": N_("Quotas changed"),
    "set_priorities": N_("Priorities changed"),
    "upload_travel_times": N_("Travel times uploaded"),
    "accept_suggestions": N_("Suggestion accepted"),
    "start_allocation": N_("Allocation or dry run started"),
    "record_violation": N_("Violation recorded"),
    "report_spot_taken": N_("Spot reported as taken"),
    "booking.confirmed": N_("Booking confirmed"),
    "booking.changed": N_("Booking changed"),
    "booking.cancelled": N_("Booking cancelled"),
    "booking.checked_in": N_("Driver checked in"),
    "booking.completed": N_("Stay completed"),
    "booking.no_show": N_("Booking not claimed"),
    "request.confirmed": N_("Request confirmed"),
    "request.declined": N_("Request declined"),
}
_ACTORS = {
    "admin": N_("Council"),
    "carrier": N_("Carrier"),
    "warden": N_("Warden"),
    "driver": N_("Driver"),
    "sensor": N_("Sensor"),
}


def _entries(visit: Visit) -> Page[Any]:
    query = visit.ask(AuditQuery, cursor=None)
    wanted = {"subject": query.subject, "action": query.action, "carrier_id": query.carrier}
    if (actor := visit.query.get("actor")) in _ACTORS:
        wanted["actor"] = actor
    rows = select(AuditEntry).filter_by(**{name: value for name, value in wanted.items() if value})
    if query.date:
        start, end = visit.city.span_of(query.date)
        rows = rows.where(AuditEntry.at >= start, AuditEntry.at < end)
    if before := cursor(visit):
        rows = rows.where(AuditEntry.serial < before)
    found = visit.db.scalars(rows.order_by(AuditEntry.serial.desc()).limit(ROWS_A_PAGE + 1)).all()
    shown = list(found[:ROWS_A_PAGE])
    return Page(items=shown, next=str(shown[-1].serial) if found[ROWS_A_PAGE:] else None)


@pages.get()
def list_entries(visit: Visit) -> Response:
    listed: Page[Any] = Page(items=[], next=None)
    with visit.trying():
        listed = _entries(visit)
    keys = select(ApiKey.id, ApiKey.name).where(ApiKey.id.in_({entry.key_id for entry in listed.items}))
    return show(
        visit,
        "audit",
        listed=listed,
        names=dict(visit.db.execute(keys).all()),
        carriers=carrier_names(visit.db),
        actions={action: _(label) for action, label in _ACTIONS.items()},
        actors={actor: _(label) for actor, label in _ACTORS.items()},
        as_text=lambda value: value if isinstance(value, str) else json.dumps(value, ensure_ascii=False),
    )


@pages.get("/mail")
def list_unsent(visit: Visit) -> Response:
    listed = paged(
        visit, select(Mail).where(Mail.due_at.is_not(None)).order_by(Mail.error.is_(None), Mail.id)
    )
    return show(visit, "mail", listed=listed)
