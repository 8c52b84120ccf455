from uuid import UUID

from app.booking.declines import service
from app.booking.declines.schemas import InsteadIn, WiderIn
from app.booking.requests.schemas import RequestOut
from app.booking.requests.service import get_request
from app.booking.tour_requests.schemas import TourRequestOut
from app.booking.tour_requests.service import get_tour_request
from app.booking.tours import routes as tours
from app.core.http.routing import Router
from app.core.identity.auth import Call, Role

carrier = Router("Requests", Role.CARRIER, prefix="/v1/requests")
planning = Router("Tour requests", Role.CARRIER, prefix="/v1/tour-requests", limiter=tours.planning.limiter)


@carrier.post("/{id}/take-alternative", status=200, audit=False)
def book_instead_of_request(call: Call, id: UUID, body: InsteadIn) -> RequestOut:
    """Books a declined request's vehicle and minutes first come, on its date. It is then `confirmed`."""
    request = get_request(call.db, call.carrier, id)
    return RequestOut.of(service.book_instead(call.db, call.city, request, body), call.city)


@planning.post("/{id}/take-alternative", status=200, audit=False)
def book_instead_of_tour_request(call: Call, id: UUID, body: WiderIn) -> TourRequestOut:
    """Books a declined tour first come, within wider windows. It is then `confirmed`."""
    request = get_tour_request(call.db, call.carrier, id)
    booked = service.book_tour_instead(call.db, call.city, request, body.wider_minutes)
    return TourRequestOut.of(booked, call.city)
