"""The rounds that wait for the overnight plan, singly or as standing rounds."""

from uuid import UUID

from fastapi import Response

from app.booking.requests.models import RequestStatus
from app.booking.tour_requests import routes
from app.booking.tour_requests.models import TourRequest
from app.booking.tour_requests.schemas import (
    TourRequestOut,
    TourRequestQuery,
    TourSeriesPatch,
)
from app.booking.tour_requests.service import find_tour_requests
from app.core.http.paging import Page, PageQuery, paginate
from app.core.languages.language import _
from app.web import filters, places
from app.web.carrier.attention import Concern, Kind, add_remedies
from app.web.carrier.common import address, group, read_series, week_after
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


@pages.get("/requests")
def list_tour_requests(visit: Visit) -> Response:
    return visit.page("carrier/tour_requests.html", coming=_coming(visit, TourRequestQuery()))


@pages.get("/requests/{id:uuid}", limiter=routes.planning.limiter)
def show_tour_request(visit: Visit, id: UUID) -> Response:
    request = visit.run(routes.get_tour_request, id=id)
    is_open = request.status == RequestStatus.DECLINED and request.date >= visit.city.today()
    stored = visit.db.get_one(TourRequest, id)
    declined = Concern(Kind.ROUND_DECLINED, stored, visit.city.midnight(request.date))
    return visit.page(
        "carrier/tour_request.html",
        asked=request,
        concern=add_remedies(visit, declined) if is_open else None,
        next_day=week_after(visit.city, request.date),
        areas=places.area_names(visit.db),
    )


@pages.post("/requests/{id:uuid}/withdraw", again=show_tour_request)
def withdraw_tour_request(visit: Visit, id: UUID) -> Done:
    request = visit.run(routes.withdraw_tour_request, id=id)
    return Done(visit.next_path() or address(date=request.date), _("The request is withdrawn."))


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
    visit.run(routes.change_standing_tour, id=id, body=read_series(visit, TourSeriesPatch))
    return Done(address(f"/tours/standing/{id}"), _("The standing round is changed."))


@pages.post("/standing/{id:uuid}/end", again=show_standing_tour)
def end_standing_tour(visit: Visit, id: UUID) -> Done:
    visit.run(routes.end_standing_tour, id=id)
    return Done(address("/tours/standing"), _("The standing round is ended. Its bookings stay."))
