"""The page behind a booking's link. Opening it changes nothing, so a chat program's preview does no harm."""

from collections.abc import Callable
from typing import Annotated, Any

from fastapi import APIRouter, Form, Response
from fastapi.responses import RedirectResponse
from sqlalchemy.orm import Session

from app.areas.service import areas_by_code
from app.arrivals import checking, delays, links, taken
from app.arrivals.schemas import AlternativeIn, LateIn, TakenIn
from app.bookings.models import LIVE, Booking
from app.core import audit, clock
from app.core.city import City, read_city
from app.core.database import in_transaction
from app.core.errors import Problem, invalid, validated
from app.web.pages import HEADERS, page

router = APIRouter(include_in_schema=False)

Field = Annotated[str, Form()]


@router.get(links.PATH)
def show(token: str) -> Response:
    return _page(token)


@router.post(links.PATH)
def tap(token: str, action: Field = "", area: Field = "", start: Field = "") -> Response:
    def act(db: Session) -> None:
        booking = links.booking_behind(db, token)
        _do(db, read_city(db), booking, action, {"area": area, "start": start})

    try:
        in_transaction(act)
    except Problem as refusal:
        return _page(token, refusal)
    return RedirectResponse(links.PATH.format(token=token), 303, HEADERS)


def _do(db: Session, city: City, booking: Booking, action: str, offer: dict[str, str]) -> None:
    name, _, number = action.partition(" ")
    more = {"minutes": int(number) if number.isdecimal() and len(number) < 5 else None}
    actions: dict[str, Callable[[], Any]] = {
        "arrived": lambda: checking.check_in(db, city, booking),
        "left": lambda: checking.check_out(db, city, booking),
        "late": lambda: delays.run_late(db, city, booking, validated(LateIn, more)),
        "taken": lambda: taken.report(db, city, booking, TakenIn()),
        "move": lambda: taken.take_alternative(db, city, booking, validated(AlternativeIn, offer)),
    }
    if name not in actions:
        raise invalid("action", "Use one of the buttons.")
    actions[name]()
    if name == "taken":
        audit.record(db, "report_spot_taken", booking.id, {}, booking.carrier_id)


def _page(token: str, refusal: Problem | None = None) -> Response:
    def render(db: Session) -> Response:
        booking, city = links.booking_behind(db, token), read_city(db)
        is_over = booking.ends_at <= clock.now()
        reported = booking.status in LIVE and not is_over and taken.report_of(db, booking)
        offers = taken.offers(db, city, booking) if reported and not reported.moved_on else None
        return page(
            "stay.html",
            refusal.status if refusal else 200,
            city=city,
            booking=booking,
            refusal=refusal,
            is_over=is_over,
            opens=checking.opens_at(city, booking),
            now=clock.now(),
            offers=offers,
            areas=areas_by_code(db, (offer.area for offer in offers or ())),
        )

    try:
        return in_transaction(render)
    except Problem as problem:
        return page("refusal.html", problem.status, problem=problem)
