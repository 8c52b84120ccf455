"""An applicant enters its code. One who came from an area's sign is led back to park."""

from urllib.parse import urlencode
from uuid import UUID

from fastapi import Response

from app.access.accounts import self_approval
from app.access.accounts.schemas import SHORTEST_PASSWORD
from app.core.errors import Problem
from app.core.languages.language import _
from app.council.areas.service import areas_by_code
from app.kerbside.arrivals.links import for_vehicles
from app.web.pages import EVERYONE, Pages
from app.web.signing_in import HASHING, begin_session
from app.web.visit import Done, Visit

pages = Pages("/apply", EVERYONE)


@pages.get("/{id:uuid}")
def code_form(visit: Visit, id: UUID) -> Response:
    asked = self_approval.awaiting_code(visit.db, visit.city, id)
    return visit.page("public/confirm.html", email=asked.email, shortest=SHORTEST_PASSWORD)


@pages.post("/{id:uuid}", again=code_form, limiter=HASHING)
def confirm(visit: Visit, id: UUID) -> Done | Problem:
    db, asked = visit.db, self_approval.awaiting_code(visit.db, visit.city, id)
    made = self_approval.confirm(db, visit.city, asked, visit.read(self_approval.Confirming), visit.address)
    if isinstance(made, Problem):
        return made
    (account, vehicle), at = made, visit.form.get("at", "")
    begin_session(visit, account)
    if vehicle and areas_by_code(db, [at]):
        return Done(f"{for_vehicles(db, [vehicle])[vehicle.id].path}?{urlencode({'at': at})}")
    return Done("/carrier/book", _("Welcome. You can book now, within a starter quota."))
