"""The tours that are requested of the night, singly or as standing tours."""

import re
from typing import Any
from uuid import UUID

from fastapi import Response

from app.booking.tour_requests import routes
from app.booking.tour_requests.models import TourRequest
from app.booking.tour_requests.schemas import (
    TourRequestOut,
    TourRequestQuery,
    TourSeriesIn,
    TourSeriesPatch,
    WindowOut,
)
from app.booking.tour_requests.service import find_tour_requests
from app.booking.tours.schemas import TourTerms
from app.core.city import DAY
from app.core.http.paging import Page, PageQuery, paginate
from app.core.languages.language import _
from app.web import filters, places
from app.web.carrier import tour_form
from app.web.carrier.common import address, group
from app.web.forms import FormErrors
from app.web.visit import Done, Visit

pages = group("/tours")

REQUESTS_A_PAGE = 25


def _coming(visit: Visit, query: TourRequestQuery) -> Page[TourRequestOut]:
    return paginate(
        visit.db,
        find_tour_requests(visit.call.carrier, query).where(TourRequest.day >= visit.city.today()),
        [TourRequest.day, TourRequest.id],
        visit.ask(PageQuery, limit=REQUESTS_A_PAGE),
        lambda request: TourRequestOut.of(request, visit.city),
    )


def _exceptions(visit: Visit) -> list[str]:
    if not visit.form.get("until", "").strip():
        raise FormErrors({"until": _("Fill this in.")})
    return re.findall(r"[^\s,;]+", visit.form.get("exceptions", ""))


@pages.get("/requests")
def list_tour_requests(visit: Visit) -> Response:
    return visit.page("carrier/tour_requests.html", coming=_coming(visit, TourRequestQuery()))


@pages.get("/requests/{id:uuid}")
def show_tour_request(visit: Visit, id: UUID) -> Response:
    request = visit.run(routes.get_tour_request, id=id)
    return visit.page(
        "carrier/tour_request.html",
        asked=request,
        form_address=tour_form.address_of(visit.city, request),
        first=max(request.date, visit.city.last_closed_date()) + DAY,
        weekdays=filters.weekdays(),
        areas=places.area_names(visit.db),
    )


@pages.post("/requests/{id:uuid}/withdraw", again=show_tour_request)
def withdraw_tour_request(visit: Visit, id: UUID) -> Done:
    visit.run(routes.withdraw_tour_request, id=id)
    return Done(address("/tours/requests"), _("The tour request is withdrawn."))


@pages.post("/requests/{id:uuid}/repeat", again=show_tour_request, limiter=routes.planning.limiter)
def repeat_tour_request(visit: Visit, id: UUID) -> Done:
    request = visit.run(routes.get_tour_request, id=id)

    def daily(window: WindowOut) -> dict[str, Any]:
        times = {"earliest": window.earliest, "latest": window.latest}
        return dict(window) | {name: at and visit.city.hhmm(at) for name, at in times.items()}

    rule = visit.read(
        TourSeriesIn,
        **{name: getattr(request, name) for name in TourTerms.model_fields},
        stops=[daily(stop) for stop in request.stops],
        start=request.start and daily(request.start),
        exceptions=_exceptions(visit),
    )
    series = visit.run(routes.set_up_standing_tour, body=rule)
    return Done(address(f"/tours/standing/{series.id}"), _("The standing request is set up."))


@pages.get("/standing")
def list_standing_tours(visit: Visit) -> Response:
    listed = visit.run(routes.list_standing_tours, query=visit.ask(PageQuery))
    return visit.page("carrier/standing_tours.html", listed=listed, weekdays=filters.weekdays())


@pages.get("/standing/{id:uuid}")
def show_standing_tour(visit: Visit, id: UUID) -> Response:
    return visit.page(
        "carrier/standing_tour.html",
        series=visit.run(routes.get_standing_tour, id=id),
        coming=_coming(visit, TourRequestQuery(series=id)),
        weekdays=filters.weekdays(),
        areas=places.area_names(visit.db),
    )


@pages.post("/standing/{id:uuid}", again=show_standing_tour, limiter=routes.planning.limiter)
def change_standing_tour(visit: Visit, id: UUID) -> Done:
    visit.run(routes.get_standing_tour, id=id)
    visit.run(
        routes.change_standing_tour, id=id, body=visit.read(TourSeriesPatch, exceptions=_exceptions(visit))
    )
    return Done(address(f"/tours/standing/{id}"), _("The standing request is changed."))


@pages.post("/standing/{id:uuid}/end", again=show_standing_tour)
def end_standing_tour(visit: Visit, id: UUID) -> Done:
    visit.run(routes.end_standing_tour, id=id)
    return Done(
        address("/tours/standing"), _("The standing request is ended. Slots that were confirmed stay.")
    )
