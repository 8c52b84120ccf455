"""The tour planner, and the tours that are booked."""

from collections.abc import Iterator
from contextlib import contextmanager
from hashlib import sha256
from typing import Any
from uuid import UUID

from fastapi import Response

from app.booking.bookings.service import still_open
from app.booking.tour_requests import routes as requests
from app.booking.tour_requests.models import TourRequest
from app.booking.tour_requests.schemas import TourRequestPatch
from app.booking.tour_requests.service import needs_the_night, plan_on_empty_street
from app.booking.tours import routes, service
from app.booking.tours.models import Tour
from app.booking.tours.schemas import PlanOut, ReplanIn, StartWindow, TourIn, TourQuery
from app.core.city import DAY
from app.core.errors import Problem
from app.core.http.fields import Input
from app.core.http.paging import PageQuery, paginate
from app.core.languages.language import _
from app.core.languages.messages import message
from app.council.areas.service import areas_by_code
from app.engine.tours.problem import MAX_STOPS
from app.web import charts, places
from app.web.carrier import tour_form
from app.web.carrier.common import address, group, marking, plates
from app.web.visit import Done, Visit

pages = group("/tours")

TOURS_A_PAGE = 25


class _Changing(Input):
    """The tour request that the form changes, if it makes no new tour."""

    request: UUID | None = None


def _drawn(visit: Visit, plan: PlanOut) -> dict[str, Any]:
    """For `carrier/plan.html`."""
    areas = areas_by_code(visit.db, (stop.area for stop in plan.stops))
    lanes, pins, left = [], [], plan.start
    for number, stop in enumerate(plan.stops, 1):
        area = areas[stop.area]
        bars = [charts.Bar(left, stop.start, "drive", share=0.4)] if left and left < stop.start else []
        bars.append(charts.Bar(stop.start, stop.end, "moved" if stop.unplaced_minutes else "stay"))
        lanes.append(charts.Lane(f"{number}. {area.name}", bars))
        pins += [pin | {"label": str(number)} for pin in places.pins([area], lambda area: "")]
        left = stop.end
    return {"plan": plan, "chart": charts.timeline(visit.city, lanes), "pins": pins}


def _fingerprint(plan: PlanOut) -> str:
    return sha256(str([(stop.area, stop.start.timestamp()) for stop in plan.stops]).encode()).hexdigest()[:16]


@contextmanager
def _in_plain_words() -> Iterator[None]:
    try:
        yield
    except Problem as problem:
        if problem.code == "tour_does_not_fit":
            why = problem.extra["plan"].in_the_way[0].reason
            problem.detail = message(
                "page_tour_does_not_fit", "The tour does not fit, so nothing was changed. {why}", why=why
            )
        raise


@pages.get(limiter=routes.planning.limiter)
def plan_tour(visit: Visit) -> Response:
    db, city, typed = visit.db, visit.city, visit.query
    drawn: dict[str, Any] = {"plan": None}
    with visit.trying(), marking(tour_form.inputs_by_field(typed)):
        if "plan" in typed:
            body, carrier = tour_form.read_tour(visit), visit.call.carrier
            if by_night := bool(visit.ask(_Changing).request) or needs_the_night(db, city, carrier, body):
                plan = plan_on_empty_street(db, city, carrier, body)
            else:
                plan = visit.run(routes.plan_tour, body=body)
            drawn = _drawn(visit, plan) | {"fingerprint": _fingerprint(plan), "by_night": by_night}
            drawn["cutoff"] = city.spelt(city.cutoff_for(body.date))
    booked = paginate(
        db,
        service.find_tours(visit.call.carrier, TourQuery()).where(Tour.day >= city.today()),
        [Tour.day, Tour.id],
        visit.ask(PageQuery, limit=TOURS_A_PAGE),
        lambda tour: service.show_tour(tour, city),
    )
    return visit.page(
        "carrier/tours.html",
        booked=booked,
        rows=tour_form.row_count(typed),
        most_rows=MAX_STOPS,
        filled=tour_form.filled_rows(typed),
        areas=places.area_names(db),
        plates=plates(visit),
        **drawn,
    )


@pages.post(again=plan_tour, limiter=routes.planning.limiter)
def book_tour(visit: Visit) -> Done:
    body = tour_form.read_tour(visit)
    with _in_plain_words():
        if changing := visit.ask(_Changing).request:
            visit.run(requests.change_tour_request, id=changing, body=TourRequestPatch(**dict(body)))
            return Done(address(f"/tours/requests/{changing}"), _("The tour request is changed."))
        asked = visit.run(requests.ask_for_tour, body=body)
    if (tour := asked.tour) is None:
        notice = _("The tour is requested. The night will answer it.")
        return Done(address(f"/tours/requests/{asked.request and asked.request.id}"), notice)
    notice = _("The tour is booked.")
    if visit.form.get("shown") != _fingerprint(tour):
        notice = _("The tour is booked, but at other times than the plan showed. Check them below.")
    return Done(address(f"/tours/{tour.id}"), notice)


@pages.get("/{id:uuid}")
def show_tour(visit: Visit, id: UUID) -> Response:
    stored = service.get_tour(visit.db, visit.call.carrier, id)
    tour, next_day = service.show_tour(stored, visit.city), max(stored.day + DAY, visit.city.today())
    return visit.page(
        "carrier/tour.html",
        to_come={booking.stop for booking in still_open(stored.bookings)},
        next_day=next_day,
        asked=visit.db.get(TourRequest, id),
        again=tour_form.planned_again(visit.city, TourIn(**stored.body), tour, next_day),
        areas=places.area_names(visit.db),
        **_drawn(visit, tour),
    )


@pages.post("/{id:uuid}/replan", again=show_tour, limiter=routes.planning.limiter)
def plan_the_rest(visit: Visit, id: UUID) -> Done:
    visit.run(routes.get_tour, id=id)
    start = visit.read(StartWindow, "start.")
    with _in_plain_words():
        visit.run(
            routes.plan_tour_again, id=id, body=visit.read(ReplanIn, start=start if start.earliest else None)
        )
    return Done(address(f"/tours/{id}"), _("The rest of the tour is planned and booked again."))


@pages.post("/{id:uuid}/cancel", again=show_tour)
def cancel_tour(visit: Visit, id: UUID) -> Done:
    visit.run(routes.cancel_tour, id=id)
    return Done(address("/tours"), _("The tour is cancelled."))
