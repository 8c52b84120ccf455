"""Who has access for a carrier, as the council and as its own dispatchers see it."""

from uuid import UUID

from fastapi import Response

from app.access.grants import routes, service
from app.core.errors import Problem
from app.core.http.paging import PageQuery
from app.core.identity import audit
from app.core.identity.auth import Role
from app.core.languages.language import _
from app.core.languages.messages import message
from app.council.carriers.service import get_carrier
from app.web.pages import Pages
from app.web.visit import Done, Visit

council = Pages("/council/carriers/{id:uuid}/access", [Role.ADMIN])
carrier = Pages("/carrier/connections/access", [Role.CARRIER])


@council.get()
def show_access(visit: Visit, id: UUID) -> Response:
    listed = visit.run(routes.list_grants, id=id, query=visit.ask(PageQuery))
    return visit.page("accounts/access.html", listed=listed, carrier=get_carrier(visit.db, id))


@council.post("/end", again=show_access)
def shut_out(visit: Visit, id: UUID) -> Done:
    visit.run(routes.shut_out_carrier, id=id)
    return Done(f"/council/carriers/{id}/access", _("The carrier is shut out."))


@council.post("/{grant:uuid}/end", again=show_access)
def end_grant(visit: Visit, id: UUID, grant: UUID) -> Done:
    visit.run(routes.end_grant, id=id, grant=grant)
    return Done(f"/council/carriers/{id}/access", _("That access is ended."))


@carrier.get()
def show_own_access(visit: Visit) -> Response:
    listed = visit.run(routes.list_my_grants, query=visit.ask(PageQuery))
    return visit.page("accounts/access.html", listed=listed, carrier=None)


@carrier.post("/{id:uuid}/end", again=show_own_access)
def end_own_grant(visit: Visit, id: UUID) -> Done:
    if id == visit.account.id:
        raise Problem(
            409, "own_account", message("account_is_own", "You cannot remove yourself. Ask a colleague to.")
        )
    service.end_one(visit.db, visit.city, visit.call.carrier, id)
    audit.record(visit.db, "end_grant", id, {}, visit.call.carrier)
    return Done(carrier.prefix, _("That access is ended."))
