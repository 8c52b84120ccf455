from typing import Annotated
from uuid import UUID

from anyio import CapacityLimiter
from fastapi import Query

from app.booking.tours import service
from app.booking.tours.district import export_district
from app.booking.tours.models import Tour
from app.booking.tours.schemas import (
    DistrictOut,
    DistrictQuery,
    PlanOut,
    ReplanIn,
    TourIn,
    TourOut,
    TourQuery,
)
from app.core.http.paging import Page, paginate
from app.core.http.routing import Router
from app.core.identity.auth import Call, Role

# A long tour keeps a thread and a connection for a second. This many at once leave most of both to others.
PLANS_AT_ONCE = 4

planning = Router("Tours", Role.CARRIER, prefix="/v1/tours", limiter=CapacityLimiter(PLANS_AT_ONCE))
carrier = Router("Tours", Role.CARRIER, prefix="/v1/tours")
council = Router("Council: areas", Role.ADMIN, prefix="/v1/admin")


@planning.post("/plan", status=200, audit=False)
def plan_tour(call: Call, body: TourIn) -> PlanOut:
    """The shortest tour through the windows that are free now. Books nothing.

    Where nothing fits, `bookable` is false and the plan is advice: the one with the fewest unplaced minutes.
    """
    return service.plan_tour(call.db, call.city, call.carrier, body)


@planning.post(audit=False)
def book_tour(call: Call, body: TourIn) -> TourOut:
    """Plans and books every stop, or none. A 409 `tour_does_not_fit` carries the advice as `plan`."""
    return service.show_tour(service.book_tour(call.db, call.city, call.carrier, body), call.city)


@planning.post("/{id}/replan", status=200, audit=False)
def plan_tour_again(call: Call, id: UUID, body: ReplanIn) -> TourOut:
    """Keeps the stays before a stop and plans the rest anew. If the rest does not fit, nothing changes."""
    tour = service.get_tour(call.db, call.carrier, id)
    return service.show_tour(service.replan(call.db, call.city, tour, body), call.city)


@carrier.get()
def list_tours(call: Call, query: Annotated[TourQuery, Query()]) -> Page[TourOut]:
    rows = service.find_tours(call.carrier, query)
    return paginate(call.db, rows, [Tour.id], query, lambda tour: service.show_tour(tour, call.city))


@carrier.get("/{id}")
def get_tour(call: Call, id: UUID) -> TourOut:
    return service.show_tour(service.get_tour(call.db, call.carrier, id), call.city)


@carrier.delete("/{id}", audit=False)
def cancel_tour(call: Call, id: UUID) -> TourOut:
    """Cancels every stay that is not checked in or over."""
    tour = service.get_tour(call.db, call.carrier, id)
    return service.show_tour(service.cancel_tour(call.db, call.city, tour), call.city)


@council.get("/district")
def get_district(call: Call, query: Annotated[DistrictQuery, Query()]) -> DistrictOut:
    """Areas, hours and drives, as the file for `baybook simulate --district`."""
    return export_district(call.db, call.city, query)
