"""The city's settings, its travel times, and keys for programs."""

import re
from functools import cache
from uuid import UUID
from zoneinfo import available_timezones

from fastapi import Response
from sqlalchemy import func, select

from app.access.grants import service as grants
from app.access.grants.schemas import GrantKind
from app.access.keys import routes as keys
from app.access.keys.schemas import KeyIn, NewKeyOut
from app.access.keys.service import for_programs, makers_of
from app.core.city_settings import PLAIN_TYPES
from app.core.errors import not_found
from app.core.http.downloads import Download
from app.core.identity.auth import ApiKey, Role, key_works
from app.core.languages.language import _
from app.core.languages.messages import message
from app.council.areas.models import TravelTime
from app.council.city import routes
from app.council.city.schemas import CityPatch, HolidaysQuery
from app.exchange.exports import routes as exports
from app.exchange.exports.schemas import ExportQuery
from app.exchange.uploads import routes as uploads
from app.exchange.uploads.schemas import DrivesUploaded, UploadQuery
from app.web.council.areas import with_bookings
from app.web.council.common import (
    active_carriers,
    confirmation,
    count,
    marking,
    only_changes,
    paged,
    pages_at,
    require,
    show,
)
from app.web.forms import FormErrors
from app.web.visit import Done, Visit

pages = pages_at("/settings")

_FOR_PROGRAMS = select(ApiKey).where(for_programs())


@cache
def _zones() -> list[str]:
    return sorted(name for name in available_timezones() if "/" in name)


@pages.get()
def show_settings(visit: Visit) -> Response:
    values, holidays = (
        visit.run(routes.get_city).model_dump(),
        visit.run(routes.list_holidays, query=HolidaysQuery()),
    )
    values["local_holidays"] = ", ".join(map(str, values["local_holidays"] or ()))
    return show(visit, "settings/city", values=values, zones=_zones(), holidays=holidays.items)


@pages.post(again=show_settings)
def change_settings(visit: Visit) -> Done:
    # A box that is not ticked is sent empty.
    typed_in = {name for name, kind in PLAIN_TYPES.items() if kind is not bool} - CityPatch.clearable
    require(visit, *(typed_in & visit.form.keys()))
    typed = visit.form.get("local_holidays")
    dates = {} if typed is None else {"local_holidays": re.findall(r"[^\s,;]+", typed) or None}
    patch = only_changes(visit.read(CityPatch, **dates), visit.run(routes.get_city))
    changed = visit.run(routes.change_city, query=confirmation(visit), body=patch)
    return Done(pages.prefix, with_bookings(_("Saved."), changed))


@pages.get("/travel-times")
def show_travel_times(visit: Visit) -> Response:
    return _travel_times(visit)


def _travel_times(visit: Visit, preview: DrivesUploaded | None = None, draft: str = "") -> Response:
    pairs = count(visit.db, TravelTime)
    return show(visit, "settings/travel_times", pairs=pairs, preview=preview, draft=draft)


@pages.post("/travel-times", again=show_travel_times, takes_file=True, limiter=uploads.council.limiter)
def upload_travel_times(visit: Visit) -> Response | Done:
    with marking("file"):
        if "go" in visit.form:
            visit.run(uploads.upload_travel_times, query=UploadQuery(), file=visit.file())
            return Done(visit.path, _("The travel times are replaced."))
        # A preview is no change, so it stays out of the audit trail.
        preview = uploads.upload_travel_times(visit.call, UploadQuery(dry_run=True), visit.file())
    return _travel_times(visit, preview, visit.keep_file())


@pages.get("/travel-times/export")
def export_travel_times(visit: Visit) -> Download:
    return visit.run(exports.export_travel_times, query=visit.ask(ExportQuery))


@pages.get("/keys")
def list_keys(visit: Visit) -> Response:
    return _keys(visit)


def _keys(visit: Visit, made: NewKeyOut | None = None) -> Response:
    listed = paged(visit, _FOR_PROGRAMS.where(key_works()).order_by(ApiKey.id.desc()))
    # The carriers on this page, and those whose keys have all ended.
    keyless = select(ApiKey.carrier_id).where(for_programs()).group_by(ApiKey.carrier_id)
    keyless = keyless.having(~func.bool_or(key_works()))
    concerned = {key.carrier_id for key in listed.items} | set(visit.db.scalars(keyless))
    counted = grants.counts(visit.db, [each for each in concerned if each])
    still_live = {id: live for id, live in counted.items() if live.keys() - {GrantKind.KEY}}
    return show(
        visit,
        "settings/keys",
        listed=listed,
        makers=makers_of(visit.db, listed.items),
        still_live=still_live,
        carriers=active_carriers(visit.db),
        made=made,
    )


@pages.post("/keys", again=list_keys)
def make_key(visit: Visit) -> Response:
    if (visit.form.get("role") == Role.CARRIER) != bool(visit.form.get("carrier")):
        raise FormErrors({"carrier": _("Choose a carrier for a carrier's key, and for no other key.")})
    made = visit.run(keys.issue_key, body=visit.read(KeyIn))
    visit.instead = Done(visit.path, _("That key was made already, and cannot be shown again."))
    return _keys(visit, made)


@pages.post("/keys/{id:uuid}/revoke", again=list_keys)
def revoke_key(visit: Visit, id: UUID) -> Done:
    if visit.db.scalar(_FOR_PROGRAMS.where(ApiKey.id == id)) is None:
        raise not_found(message("page_key_unknown", "There is no key {id}.", id=id))
    visit.run(keys.revoke_key, id=id)
    return Done(f"{pages.prefix}/keys", _("The key is revoked."))
