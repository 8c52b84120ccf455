from typing import Annotated
from uuid import UUID

from fastapi import Query
from sqlalchemy import select

from app.booking.standing.any_series import get_series
from app.booking.tour_requests import series, service
from app.booking.tour_requests.models import TourRequest, TourSeries
from app.booking.tour_requests.schemas import (
    AskedOut,
    TourRequestOut,
    TourRequestPatch,
    TourRequestQuery,
    TourSeriesIn,
    TourSeriesOut,
    TourSeriesPatch,
)
from app.booking.tours import routes as tours
from app.booking.tours.schemas import TourIn
from app.core.http.paging import Page, PageQuery, paginate
from app.core.http.routing import Router
from app.core.identity.auth import Call, Role

planning = Router("Tour requests", Role.CARRIER, prefix="/v1", limiter=tours.planning.limiter)
carrier = Router("Tour requests", Role.CARRIER, prefix="/v1")
council = Router("Council: the night", Role.ADMIN, prefix="/v1/admin/tour-requests")


@planning.post("/rounds")
def ask_for_tour(call: Call, body: TourIn) -> AskedOut:
    """Books the tour now if it can, and else requests it of the night. `outcome` says which."""
    return service.ask(call.db, call.city, call.carrier, body)


@planning.post("/tour-requests")
def send_tour_request(call: Call, body: TourIn) -> TourRequestOut:
    """Until the cutoff. One that no empty street could serve is a 409 `tour_does_not_fit`."""
    return TourRequestOut.of(service.send(call.db, call.city, call.carrier, body), call.city)


def _list(call: Call, query: TourRequestQuery) -> Page[TourRequestOut]:
    rows = service.find_tour_requests(call.carrier_id, query)
    return paginate(call.db, rows, [TourRequest.id], query, lambda row: TourRequestOut.of(row, call.city))


@carrier.get("/tour-requests")
def list_tour_requests(call: Call, query: Annotated[TourRequestQuery, Query()]) -> Page[TourRequestOut]:
    """In the order sent."""
    return _list(call, query)


@council.get()
def list_all_tour_requests(call: Call, query: Annotated[TourRequestQuery, Query()]) -> Page[TourRequestOut]:
    """Every carrier's, in order of arrival."""
    return _list(call, query)


@carrier.get("/tour-requests/{id}")
def get_tour_request(call: Call, id: UUID) -> TourRequestOut:
    return TourRequestOut.of(service.get_tour_request(call.db, call.carrier, id), call.city)


@planning.patch("/tour-requests/{id}")
def change_tour_request(call: Call, id: UUID, body: TourRequestPatch) -> TourRequestOut:
    """Until the cutoff. An occurrence of a standing tour then keeps its body when its series is changed."""
    request = service.get_tour_request(call.db, call.carrier, id)
    return TourRequestOut.of(service.change(call.db, call.city, request, body), call.city)


@carrier.delete("/tour-requests/{id}")
def withdraw_tour_request(call: Call, id: UUID) -> TourRequestOut:
    """Cancels its tour too, if it has one."""
    request = service.get_tour_request(call.db, call.carrier, id)
    return TourRequestOut.of(service.withdraw(call.db, call.city, request), call.city)


@planning.post("/standing-tours")
def set_up_standing_tour(call: Call, body: TourSeriesIn) -> TourSeriesOut:
    """Sends a tour request for each of its dates. `GET /v1/tour-requests?series=` lists them."""
    return TourSeriesOut.of(series.set_up(call.db, call.city, call.carrier, body), call.city.today())


@carrier.get("/standing-tours")
def list_standing_tours(call: Call, query: Annotated[PageQuery, Query()]) -> Page[TourSeriesOut]:
    rows = select(TourSeries).where(TourSeries.carrier_id == call.carrier)
    return paginate(
        call.db, rows, [TourSeries.id], query, lambda row: TourSeriesOut.of(row, call.city.today())
    )


@carrier.get("/standing-tours/{id}")
def get_standing_tour(call: Call, id: UUID) -> TourSeriesOut:
    return TourSeriesOut.of(get_series(call.db, TourSeries, call.carrier, id), call.city.today())


@planning.patch("/standing-tours/{id}")
def change_standing_tour(call: Call, id: UUID, body: TourSeriesPatch) -> TourSeriesOut:
    """Changes every occurrence before its cutoff, apart from those changed or withdrawn singly."""
    stored = get_series(call.db, TourSeries, call.carrier, id, lock=True)
    return TourSeriesOut.of(series.change(call.db, call.city, stored, body), call.city.today())


@carrier.delete("/standing-tours/{id}")
def end_standing_tour(call: Call, id: UUID) -> TourSeriesOut:
    """Withdraws its pending requests. Tours that are confirmed stay."""
    stored = get_series(call.db, TourSeries, call.carrier, id, lock=True)
    return TourSeriesOut.of(series.end(call.db, stored), call.city.today())
