"""The rounds that are booked."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from uuid import UUID

from fastapi import Response

from app.booking.bookings.service import still_open
from app.booking.tour_requests.models import TourRequest
from app.booking.tours import routes, service
from app.booking.tours.models import Tour
from app.booking.tours.schemas import PlanOut, ReplanIn, StartWindow, TourQuery
from app.core.errors import Problem
from app.core.http.paging import PageQuery, paginate
from app.core.languages.language import _
from app.core.languages.messages import message
from app.council.areas.service import areas_by_code
from app.web import charts, places
from app.web.carrier.common import address, group, week_after
from app.web.visit import Done, Visit

pages = group("/tours")

TOURS_A_PAGE = 25


def drawn(visit: Visit, plan: PlanOut) -> dict[str, Any]:
    """For `carrier/plan.html`."""
    areas = areas_by_code(visit.db, (stop.area for stop in plan.stops))
    lanes, pins, left = [], [], plan.start
    for number, stop in enumerate(plan.stops, 1):
        area = areas[stop.area]
        bars = [charts.Bar(left, stop.start, "drive", share=0.4)] if left and left < stop.start else []
        bars.append(charts.Bar(stop.start, stop.end, "stay"))
        lanes.append(charts.Lane(f"{number}. {area.name}", bars))
        pins += [pin | {"label": str(number)} for pin in places.pins([area], lambda area: "")]
        left = stop.end
    return {"plan": plan, "chart": charts.timeline(visit.city, lanes), "pins": pins}


@contextmanager
def in_plain_words() -> Iterator[None]:
    try:
        yield
    except Problem as problem:
        if problem.code == "tour_does_not_fit":
            why = problem.extra["plan"].in_the_way[0].reason
            problem.detail = message(
                "page_tour_does_not_fit", "The round does not fit, so nothing was changed. {why}", why=why
            )
        raise


@pages.get("/booked")
def list_tours(visit: Visit) -> Response:
    booked = paginate(
        visit.db,
        service.find_tours(visit.call.carrier, TourQuery()).where(Tour.day >= visit.city.today()),
        [Tour.day, Tour.id],
        visit.ask(PageQuery, limit=TOURS_A_PAGE),
        lambda tour: service.show_tour(tour, visit.city),
    )
    return visit.page("carrier/tours.html", booked=booked)


@pages.get("/{id:uuid}")
def show_tour(visit: Visit, id: UUID) -> Response:
    stored = service.get_tour(visit.db, visit.call.carrier, id)
    return visit.page(
        "carrier/tour.html",
        to_come={booking.stop for booking in still_open(stored.bookings)},
        next_day=week_after(visit.city, stored.day),
        asked=visit.db.get(TourRequest, id),
        areas=places.area_names(visit.db),
        **drawn(visit, service.show_tour(stored, visit.city)),
    )


@pages.post("/{id:uuid}/replan", again=show_tour, limiter=routes.planning.limiter)
def plan_the_rest(visit: Visit, id: UUID) -> Done:
    visit.run(routes.get_tour, id=id)
    start = visit.read(StartWindow, "start.")
    with in_plain_words():
        visit.run(
            routes.plan_tour_again, id=id, body=visit.read(ReplanIn, start=start if start.earliest else None)
        )
    return Done(address(f"/tours/{id}"), _("The rest of the round is planned and booked again."))


@pages.post("/{id:uuid}/cancel", again=show_tour)
def cancel_tour(visit: Visit, id: UUID) -> Done:
    tour = visit.run(routes.cancel_tour, id=id)
    return Done(address(date=tour.date), _("The round is cancelled."))
