from typing import Annotated
from uuid import UUID

from fastapi import Query

from app.booking.requests import service
from app.booking.requests.models import Request
from app.booking.requests.schemas import RequestBatch, RequestIn, RequestOut, RequestPatch, RequestQuery
from app.core.http.paging import Items, Page, paginate
from app.core.http.routing import Router
from app.core.identity.auth import Call, Role

carrier = Router("Requests", Role.CARRIER, prefix="/v1/requests")
council = Router("Council: the night", Role.ADMIN, prefix="/v1/admin/requests")


@carrier.post()
def send_request(call: Call, body: RequestIn) -> RequestOut:
    """For a nightly area, until the cutoff. The night confirms or declines it."""
    request = service.send_one(call.db, call.city, call.carrier, body)
    return service.with_warnings(call.db, call.city, [request])[0]


@carrier.post("/batch")
def send_requests(call: Call, body: RequestBatch) -> Items[RequestOut]:
    """All or nothing. The reply lists them in the order sent."""
    requests = service.send_batch(call.db, call.city, call.carrier, body.items)
    return Items(items=service.with_warnings(call.db, call.city, requests))


def _list(call: Call, query: RequestQuery) -> Page[RequestOut]:
    rows = service.find_requests(call.db, call.city, call.carrier_id, query)
    return paginate(call.db, rows, [Request.serial], query, lambda row: RequestOut.of(row, call.city))


@carrier.get()
def list_requests(call: Call, query: Annotated[RequestQuery, Query()]) -> Page[RequestOut]:
    """In the order sent."""
    return _list(call, query)


@council.get()
def list_all_requests(call: Call, query: Annotated[RequestQuery, Query()]) -> Page[RequestOut]:
    """Every carrier's, in order of arrival."""
    return _list(call, query)


@carrier.get("/{id}")
def get_request(call: Call, id: UUID) -> RequestOut:
    return RequestOut.of(service.get_request(call.db, call.carrier, id), call.city)


@carrier.patch("/{id}")
def change_request(call: Call, id: UUID, body: RequestPatch) -> RequestOut:
    """Until the cutoff. An occurrence of a standing request keeps this change when its series is changed."""
    request = service.change(call.db, call.city, service.get_request(call.db, call.carrier, id), body)
    return service.with_warnings(call.db, call.city, [request])[0]


@carrier.delete("/{id}")
def withdraw_request(call: Call, id: UUID) -> RequestOut:
    """Cancels its booking too, if it has one."""
    request = service.get_request(call.db, call.carrier, id)
    return RequestOut.of(service.withdraw(call.db, call.city, request), call.city)
