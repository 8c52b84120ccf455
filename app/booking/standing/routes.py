from typing import Annotated
from uuid import UUID

from fastapi import Query
from sqlalchemy import select

from app.booking.standing import service
from app.booking.standing.any_series import get_series
from app.booking.standing.models import Series
from app.booking.standing.schemas import SeriesIn, SeriesOut, SeriesPatch
from app.core.http.paging import Page, PageQuery, paginate
from app.core.http.routing import Router
from app.core.identity.auth import Call, Role

carrier = Router("Standing requests", Role.CARRIER, prefix="/v1/standing-requests")


@carrier.post()
def set_up_standing_request(call: Call, body: SeriesIn) -> SeriesOut:
    """Sends a request for each of its dates. `GET /v1/requests?series=` lists them."""
    return service.set_up(call.db, call.city, call.carrier, body)


@carrier.get()
def list_standing_requests(call: Call, query: Annotated[PageQuery, Query()]) -> Page[SeriesOut]:
    rows = select(Series).where(Series.carrier_id == call.carrier)
    return paginate(call.db, rows, [Series.id], query, lambda row: SeriesOut.of(row, call.city.today()))


@carrier.get("/{id}")
def get_standing_request(call: Call, id: UUID) -> SeriesOut:
    return SeriesOut.of(get_series(call.db, Series, call.carrier, id), call.city.today())


@carrier.patch("/{id}")
def change_standing_request(call: Call, id: UUID, body: SeriesPatch) -> SeriesOut:
    """Changes every occurrence before its cutoff, apart from what was changed or withdrawn singly."""
    return service.change(call.db, call.city, get_series(call.db, Series, call.carrier, id, lock=True), body)


@carrier.delete("/{id}")
def end_standing_request(call: Call, id: UUID) -> SeriesOut:
    """Withdraws its pending requests. Slots that are confirmed stay."""
    series = get_series(call.db, Series, call.carrier, id, lock=True)
    return SeriesOut.of(service.end(call.db, call.city, series), call.city.today())
