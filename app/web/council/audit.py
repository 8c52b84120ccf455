"""The audit trail, newest first, and the mail that is not sent yet."""

import json
import re
from operator import itemgetter
from typing import Any

from fastapi import Response
from sqlalchemy import select

from app.core.http.paging import Page
from app.core.identity.audit import AuditEntry
from app.core.identity.auth import ApiKey
from app.core.languages.language import N_, _
from app.notify.mail.models import Mail
from app.operations.privacy.schemas import AuditQuery
from app.web.council.common import ROWS_A_PAGE, carrier_names, cursor, paged, pages_at, show
from app.web.visit import Visit

pages = pages_at("/audit")

_ID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")
# An action that is not here is shown by its own name.
_ACTIONS = {
    "add_area": N_("Area added"),
    "change_area": N_("Area changed"),
    "import_areas": N_("Areas imported"),
    "close_area": N_("Closure added"),
    "retire_area": N_("Area retired"),
    "restore_area": N_("Area brought back"),
    "change_closure": N_("Closure changed"),
    "cancel_carriers_stays": N_("A carrier's future stays cancelled"),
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
    "print_password_link": N_("Password link printed"),
    "add_second_factor": N_("Second factor added"),
    "remove_second_factor": N_("Second factor removed"),
    "use_recovery_code": N_("Recovery code used"),
    "change_role": N_("Role changed"),
    "end_grant": N_("Access revoked"),
    "shut_out_carrier": N_("Carrier shut out"),
    "export_carrier": N_("Carrier's data exported"),
    "check_plate": N_("Plate's past looked up"),
    **dict.fromkeys(["list_all_bookings", "export_bookings"], N_("Bookings read")),
    **dict.fromkeys(["list_all_requests", "export_requests"], N_("Requests read")),
    **dict.fromkeys(["list_violations", "export_violations"], N_("Violations read")),
    "issue_key": N_("Key made"),
    "revoke_key": N_("Key revoked"),
    "change_city": N_("Settings changed"),
    "set_quotas": N_("Quotas changed"),
    "set_recommended_rules": N_("Recommended rules turned on"),
    "set_tariffs": N_("Tariffs changed"),
    "credit_charge": N_("Charge credited"),
    "close_month": N_("Month closed into statements"),
    "set_priorities": N_("Priorities changed"),
    "upload_travel_times": N_("Travel times uploaded"),
    "accept_suggestions": N_("Suggestion accepted"),
    "start_allocation": N_("Allocation or dry run started"),
    "record_violation": N_("Violation recorded"),
    "set_violation_photo": N_("Violation's photo added"),
    "get_violation_photo": N_("Violation's photo seen"),
    "remove_violation_photo": N_("Violation's photo removed"),
    "change_my_details": N_("Telephone number changed"),
    "report_spot_taken": N_("Spot reported as taken"),
    "booking.confirmed": N_("Booking confirmed"),
    "booking.changed": N_("Booking changed"),
    "booking.cancelled": N_("Booking cancelled"),
    "booking.checked_in": N_("Driver checked in"),
    "booking.completed": N_("Stay completed"),
    "booking.no_show": N_("Booking not claimed"),
    "request.confirmed": N_("Request confirmed"),
    "request.declined": N_("Request declined"),
    "set_travel_times": N_("Travel times replaced"),
    "make_drivers_link": N_("Driver's link made"),
    "revoke_drivers_link": N_("Driver's link revoked"),
    "make_vehicles_link": N_("Vehicle's link made"),
    "revoke_vehicles_link": N_("Vehicle's link revoked"),
    "add_calendar": N_("Calendar added"),
    "revoke_calendar": N_("Calendar revoked"),
    "change_vehicle": N_("Vehicle changed"),
    "remove_vehicle": N_("Vehicle removed"),
    "close_taken_spot": N_("Taken spot dealt with"),
    "add_webhook": N_("Webhook added"),
    "remove_webhook": N_("Webhook removed"),
    "send_request": N_("Request sent"),
    "send_requests": N_("Requests sent"),
    "upload_requests": N_("Requests uploaded"),
    "change_request": N_("Request changed"),
    "withdraw_request": N_("Request withdrawn"),
    "set_up_standing_request": N_("Standing request set up"),
    "change_standing_request": N_("Standing request changed"),
    "end_standing_request": N_("Standing request ended"),
    "join_waiting_list": N_("Waiting list joined"),
    "leave_waiting_list": N_("Waiting list left"),
    "waiting.served": N_("Booked from the waiting list"),
    "waiting.withdrawn": N_("Wait ended without a slot"),
    "request.withdrawn": N_("Request withdrawn"),
    "ask_for_tour": N_("Tour asked for"),
    "send_tour_request": N_("Tour request sent"),
    "change_tour_request": N_("Tour request changed"),
    **dict.fromkeys(["withdraw_tour_request", "tour_request.withdrawn"], N_("Tour request withdrawn")),
    "tour_request.confirmed": N_("Tour request confirmed"),
    "tour_request.declined": N_("Tour request declined"),
    "set_up_standing_tour": N_("Standing tour set up"),
    **dict.fromkeys(["change_standing_tour", "tour_series.changed"], N_("Standing tour changed")),
    **dict.fromkeys(["end_standing_tour", "tour_series.ended"], N_("Standing tour ended")),
    "series.changed": N_("Standing request changed"),
    "series.ended": N_("Standing request ended"),
    "waiting.expired": N_("Wait ended without a slot"),
    "carrier.limited": N_("Carrier told of a limit"),
    "carrier.limit_lifted": N_("Carrier told that its limit is lifted"),
    "test_webhook": N_("Webhook tested"),
    "replay_events": N_("Messages sent again"),
    "rotate_secret": N_("Webhook's secret replaced"),
    "push_events": N_("Sensor events received"),
    **{
        f"study_{kind}": N_("Study started")
        for kind in ("sharing", "continuity", "consolidation", "two_tier")
    },
    "remove_study": N_("Study removed"),
}
_ACTORS = {
    "admin": N_("Council"),
    "carrier": N_("Carrier"),
    "warden": N_("Warden"),
    "viewer": N_("Viewer"),
    "driver": N_("Driver"),
    "sensor": N_("Sensor"),
}
_PARTS_OF_THE_SERVICE = {
    "service": N_("Service"),
    "night": N_("The night"),
    "waiting list": N_("Waiting list"),
    "check-in watch": N_("Check-in watch"),
    "retention": N_("Removal of old data"),
    "single sign-on": N_("Single sign-on"),
    "command line": N_("Command line"),
}


def _entries(visit: Visit) -> Page[Any]:
    query = visit.ask(AuditQuery, cursor=None)
    wanted = {"subject": query.subject, "action": query.action}
    if (actor := visit.query.get("actor")) in _ACTORS:
        wanted["actor"] = actor
    rows = select(AuditEntry).filter_by(**{name: value for name, value in wanted.items() if value})
    if query.carrier:
        # What the council does to a carrier has it as the subject.
        rows = rows.where(
            (AuditEntry.carrier_id == query.carrier) | (AuditEntry.subject == str(query.carrier))
        )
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
        carriers={str(id): name for id, name in carrier_names(visit.db).items()},
        parts_of_the_service=_PARTS_OF_THE_SERVICE,
        is_id=_ID.fullmatch,
        actions=dict(sorted(((action, _(label)) for action, label in _ACTIONS.items()), key=itemgetter(1))),
        actors={actor: _(label) for actor, label in _ACTORS.items()},
        as_text=lambda value: value if isinstance(value, str) else json.dumps(value, ensure_ascii=False),
    )


@pages.get("/mail")
def list_unsent(visit: Visit) -> Response:
    listed = paged(visit, select(Mail).where(Mail.sent_at.is_(None)).order_by(Mail.error.is_(None), Mail.id))
    return show(visit, "mail", listed=listed)
