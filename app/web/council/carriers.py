"""Carriers: their applications, their details and people, and limiting, suspending or erasing one."""

from uuid import UUID

from fastapi import Response
from sqlalchemy import select

from app.access.accounts import applications, people
from app.access.accounts.models import Application
from app.access.accounts.schemas import Person
from app.booking.area_changes import routes as for_carriers
from app.booking.area_changes.schemas import CarrierCancelling
from app.booking.carrier_limits import routes as limits
from app.booking.carrier_limits.schemas import LimitIn
from app.core.db.collation import holds_words, in_name_order
from app.core.http.downloads import Download
from app.core.http.fields import Input, Note
from app.core.identity import audit
from app.core.identity.auth import Role
from app.core.languages.language import _, speaking
from app.council.carriers import routes
from app.council.carriers.models import Carrier, Vehicle
from app.council.carriers.schemas import CarrierIn, CarrierPatch
from app.council.carriers.service import get_active_carrier, get_carrier
from app.operations.privacy import routes as records
from app.operations.privacy.schemas import Erasure
from app.web.council.common import confirmation, count, only_changes, paged, pages_at, require, show
from app.web.forms import FormErrors
from app.web.mail_notices import invited
from app.web.visit import Done, Visit

pages = pages_at("/carriers")

APPLICATIONS_SHOWN = 20


class _Declining(Input):
    reason: Note | None = None


@pages.get()
def list_carriers(visit: Visit) -> Response:
    words = visit.query.get("q", "").strip()
    found = select(Carrier).where(
        Carrier.erased_at.is_(None), holds_words(Carrier.name + " " + Carrier.email, words)
    )
    return show(
        visit,
        "carriers",
        listed=paged(visit, found.order_by(in_name_order(Carrier.name), Carrier.id)),
        applications=applications.waiting(visit.db, APPLICATIONS_SHOWN),
        waiting=count(visit.db, Application),
    )


@pages.post("/applications/{id:uuid}/approve", again=list_carriers)
def approve(visit: Visit, id: UUID) -> Response | Done:
    carrier, link = applications.approve(visit.db, id, visit.address)
    return invited(
        visit, pages.prefix, carrier.email, link, _("%(name)s is approved.") % {"name": carrier.name}
    )


@pages.post("/applications/{id:uuid}/decline", again=list_carriers)
def decline(visit: Visit, id: UUID) -> Done:
    applications.decline(visit.db, id, visit.read(_Declining).reason)
    return Done(pages.prefix, _("The application is declined."))


@pages.get("/new")
def new_carrier(visit: Visit) -> Response:
    return show(visit, "carrier_new")


@pages.post("/new", again=new_carrier)
def add_carrier(visit: Visit) -> Response | Done:
    """Unlike the API, it makes no key: nobody would see it, and dispatchers make their own."""
    require(visit, "name", "email", "person_name")
    new = visit.read(CarrierIn)
    visit.db.add(carrier := Carrier(**dict(new)))
    visit.db.flush()
    audit.record(visit.db, "add_carrier", carrier.id, {"language": new.language}, carrier.id)
    return _invite(visit, carrier, visit.read(Person, "person_", email=new.email))


@pages.get("/{id:uuid}")
def show_carrier(visit: Visit, id: UUID) -> Response:
    return show(
        visit,
        "carrier",
        carrier=get_carrier(visit.db, id),
        record=visit.run(limits.get_carriers_limit, id=id),
        people=people.colleagues(visit.db, id),
        vehicles=count(visit.db, Vehicle, Vehicle.carrier_id == id, Vehicle.removed_at.is_(None)),
    )


@pages.post("/{id:uuid}", again=show_carrier)
def change_carrier(visit: Visit, id: UUID) -> Done:
    before = visit.run(routes.get_carrier, id=id)
    require(visit, "name", "email")
    visit.run(routes.change_carrier, id=id, body=only_changes(visit.read(CarrierPatch), before))
    return _back(id, _("Saved."))


@pages.post("/{id:uuid}/people", again=show_carrier)
def invite(visit: Visit, id: UUID) -> Response | Done:
    return _invite(visit, get_active_carrier(visit.db, id), visit.read(Person))


@pages.post("/{id:uuid}/limit", again=show_carrier)
def limit(visit: Visit, id: UUID) -> Done:
    record = visit.run(limits.limit_carrier, id=id, body=visit.read(LimitIn))
    if record.suspended:
        return _back(id, _("The carrier is suspended."))
    return _back(id, _("The carrier is limited."))


@pages.post("/{id:uuid}/lift", again=show_carrier)
def lift(visit: Visit, id: UUID) -> Done:
    visit.run(limits.lift_limit, id=id)
    return _back(id, _("The carrier can book as usual again."))


@pages.post("/{id:uuid}/cancel-stays", again=show_carrier)
def cancel_stays(visit: Visit, id: UUID) -> Done:
    body = visit.read(CarrierCancelling, carrier=id)
    done = visit.run(for_carriers.cancel_carriers_stays, query=confirmation(visit), body=body)
    return _back(id, _("Stays cancelled: %(count)d.") % {"count": len(done.bookings)})


@pages.get("/{id:uuid}/export")
def export(visit: Visit, id: UUID) -> Download:
    return visit.run(records.export_carrier, id=id)


@pages.post("/{id:uuid}/erase", again=show_carrier)
def erase(visit: Visit, id: UUID) -> Done:
    if not (order := visit.read(Erasure)).confirm:
        raise FormErrors({"confirm": _("Tick the box to erase the carrier.")})
    visit.run(records.erase_carrier, id=id, query=order)
    return Done(pages.prefix, _("The carrier is erased."))


def _invite(visit: Visit, carrier: Carrier, person: Person) -> Response | Done:
    with speaking(carrier.language):
        opening = _("%(name)s invites you to work for %(group)s.") % {
            "name": visit.account.name,
            "group": carrier.name,
        }
        link = people.invite(visit.db, person, Role.CARRIER, carrier.id, visit.address, opening)
    return invited(visit, f"{pages.prefix}/{carrier.id}", person.email, link)


def _back(carrier_id: UUID, notice: str) -> Done:
    return Done(f"{pages.prefix}/{carrier_id}", notice)
