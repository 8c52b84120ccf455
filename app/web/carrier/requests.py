"""Requests for the night: sending, changing and withdrawing them, and why each was answered as it was."""

from contextlib import suppress
from uuid import UUID

from fastapi import Response
from sqlalchemy import exists, select

from app.booking.allocations.routes import explain_request
from app.booking.requests import routes
from app.booking.requests.models import Request, RequestStatus
from app.booking.requests.schemas import RequestIn, RequestPatch, RequestQuery
from app.booking.waiting.models import WAITING, Wait
from app.booking.waiting.routes import join_waiting_list
from app.booking.waiting.schemas import WaitIn
from app.core.city import DAY
from app.core.errors import Problem
from app.core.http.paging import PageQuery
from app.core.languages.language import _
from app.council.areas.models import IN_SERVICE, Area, Mode
from app.web.carrier.attention import Concern, Kind, add_remedies
from app.web.carrier.bookings import after_joining
from app.web.carrier.common import address, check_terms, group, marking, plates, read_dated, with_warnings
from app.web.places import area_names
from app.web.visit import Done, Visit

pages = group("/requests")

_MARKS = dict.fromkeys(("in_the_past", "beyond_horizon", "requests_closed"), "date")


def choices(visit: Visit) -> dict[str, object]:
    """For the form of a request or a standing one."""
    nightly = area_names(visit.db, Area.mode == Mode.NIGHTLY, IN_SERVICE)
    return {"areas": area_names(visit.db), "nightly": nightly, "plates": plates(visit)}


@pages.get()
def list_requests(visit: Visit) -> Response:
    day = visit.day(visit.city.last_closed_date() + DAY)
    listed = visit.run(routes.list_requests, query=RequestQuery(date=day, **dict(visit.ask(PageQuery))))
    return visit.page("carrier/requests.html", day=day, listed=listed, **choices(visit))


@pages.post(again=list_requests)
def send_request(visit: Visit) -> Done:
    check_terms(visit)
    day, typed = read_dated(visit, RequestIn)
    with marking(_MARKS):
        sent = visit.run(routes.send_request, body=typed)
    return Done(address("/requests", date=day), with_warnings(_("The request is sent."), sent.warnings))


@pages.get("/{id:uuid}")
def show_request(visit: Visit, id: UUID) -> Response:
    request, answer = visit.run(routes.get_request, id=id), None
    # No night has answered one that is pending, or was withdrawn in time.
    with suppress(Problem):
        answer = visit.run(explain_request, id=id)
    is_waiting = visit.db.scalar(select(exists().where(Wait.request_id == id, WAITING)))
    concern = None
    if request.status == RequestStatus.DECLINED and request.date >= visit.city.today():
        concern = add_remedies(visit, Concern(Kind.DECLINED, visit.db.get_one(Request, id), request.earliest))
    return visit.page(
        "carrier/request.html",
        request=request,
        concern=concern,
        answer=answer,
        is_waiting=is_waiting,
        **choices(visit),
    )


@pages.post("/{id:uuid}", again=show_request)
def change_request(visit: Visit, id: UUID) -> Done:
    visit.run(routes.get_request, id=id)
    check_terms(visit)
    day, typed = read_dated(visit, RequestIn)
    with marking(_MARKS):
        sent = visit.run(
            routes.change_request, id=id, body=RequestPatch(**typed.model_dump(exclude={"after"}))
        )
    return Done(address("/requests", date=day), with_warnings(_("The request is changed."), sent.warnings))


@pages.post("/{id:uuid}/withdraw", again=show_request)
def withdraw_request(visit: Visit, id: UUID) -> Done:
    request = visit.run(routes.withdraw_request, id=id)
    return Done(visit.next_path() or address("/requests", date=request.date), _("The request is withdrawn."))


@pages.post("/{id:uuid}/wait", again=show_request)
def wait_for_request(visit: Visit, id: UUID) -> Done:
    visit.run(routes.get_request, id=id)
    return after_joining(visit, visit.run(join_waiting_list, body=visit.read(WaitIn, request=id)))
