"""What anybody can see: the scheme, the areas with their free times, and the form to apply."""

from collections.abc import Sequence
from datetime import date
from typing import Any
from urllib.parse import urlencode

from fastapi import Response
from sqlalchemy import select

from app.access.accounts import applications, self_approval
from app.access.accounts.schemas import ApplicationIn
from app.booking.bookings.kerb import read_kerbs
from app.core.http.paging import PageQuery, paginate
from app.core.languages.language import _, languages
from app.core.time import clock
from app.core.time.spans import Span, clip
from app.council.areas.models import Area
from app.council.areas.service import get_area, open_to_first_come
from app.web import charts, cookies, filters, maps, places
from app.web.closed_areas import closed_notes, hours_in_words
from app.web.pages import EVERYONE, Pages
from app.web.prices import prices_at
from app.web.visit import Done, Visit

pages = Pages("", EVERYONE)

AREAS_A_PAGE = 25


def free_times(visit: Visit, areas: Sequence[Area], day: date) -> list[tuple[Area, list[Span] | None]]:
    """Null for an area that cannot be booked first come on that date."""
    span = visit.city.span_of(day)
    within_reach = visit.city.today() <= day <= visit.city.last_date()
    bookable = open_to_first_come(visit.db, visit.city, areas, day) if within_reach else set()
    kerbs, rest = read_kerbs(visit.db, visit.city, areas, span), (clock.this_minute(), span[1])
    return [(area, clip(kerbs[area.code].free(), rest) if area.id in bookable else None) for area in areas]


@pages.get("/")
def home(visit: Visit) -> Response:
    day, matching = visit.day(visit.city.today()), places.matching(visit.query.get("q", ""))
    listed = paginate(
        visit.db,
        select(Area).where(matching),
        places.BY_NAME,
        visit.ask(PageQuery, limit=AREAS_A_PAGE),
        lambda area: area,
    )
    located = visit.db.execute(select(Area.code, Area.name, Area.lat, Area.lon).where(matching))
    return visit.page(
        "public/home.html",
        day=day,
        listed=listed,
        areas=free_times(visit, listed.items, day),
        closed=closed_notes(visit, listed.items, day),
        pins=places.pins(located, lambda area: f"/areas/{filters.segment(area.code)}"),
    )


def area_day(visit: Visit, code: str, day: date) -> dict[str, Any]:
    """For `public/free_times.html`."""
    ((area, free),) = free_times(visit, [get_area(visit.db, code)], day)
    lane = charts.Lane("", [charts.Bar(start, end, "free") for start, end in free or ()], 32)
    chart = charts.timeline(visit.city, [lane], visit.city.span_of(day))
    closed, prices = closed_notes(visit, [area], day), prices_at(visit, code)
    return {"area": area, "day": day, "free": free, "chart": chart, "closed": closed, "prices": prices}


@pages.get("/areas/{code}")
def show_area(visit: Visit, code: str) -> Response:
    shown = area_day(visit, code, visit.day(visit.city.today()))
    pins, hours = places.pins([shown["area"]], lambda area: ""), hours_in_words(shown["area"])
    return visit.page("public/area.html", pins=pins, hours=hours, **shown)


@pages.get("/about")
def about(visit: Visit) -> Response:
    return visit.page("public/about.html", tiles=maps.tiles_of(visit.city))


@pages.get("/apply")
def application_form(visit: Visit) -> Response:
    return visit.page("public/apply.html")


@pages.post("/apply", again=application_form)
def apply(visit: Visit) -> Done:
    new = visit.read(ApplicationIn)
    applications.apply(visit.db, new, visit.client)
    if not visit.city.approve_confirmed:
        return Done("/", _("Thank you. The council has your application, and will get in touch."))
    asked = self_approval.send_code(visit.db, new)
    return Done(f"/apply/{asked.id}?{urlencode({'at': visit.form.get('at', '')})}")


@pages.get("/language/{code}")
def choose_language(visit: Visit, code: str) -> Done:
    visit.cookies[cookies.LANGUAGE] = code if code in languages() else None
    return Done(visit.next_path() or "/")
