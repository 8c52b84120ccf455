"""Standing requests: one request, sent for every chosen weekday until a last date."""

from uuid import UUID

from fastapi import Response

from app.booking.requests.models import Request
from app.booking.requests.schemas import RequestOut, RequestQuery
from app.booking.requests.service import find_requests
from app.booking.standing import routes
from app.booking.standing.schemas import SeriesIn, SeriesPatch
from app.core.city import DAY
from app.core.http.paging import PageQuery, paginate
from app.core.languages.language import _
from app.web import filters
from app.web.carrier.common import address, check_terms, chosen_van, group, read_series, with_warnings
from app.web.carrier.requests import choices
from app.web.visit import Done, Visit

pages = group("/standing")

# Four weeks of working days.
DATES_A_PAGE = 20


def _read(visit: Visit) -> SeriesIn:
    check_terms(visit)
    return read_series(visit, SeriesIn, vehicle=chosen_van(visit))


@pages.get()
def list_series(visit: Visit) -> Response:
    return visit.page(
        "carrier/standing.html",
        listed=visit.run(routes.list_standing_requests, query=visit.ask(PageQuery)),
        first=visit.city.last_closed_date() + DAY,
        weekdays=filters.weekdays(),
        **choices(visit),
    )


@pages.post(again=list_series)
def set_up(visit: Visit) -> Done:
    series = visit.run(routes.set_up_standing_request, body=_read(visit))
    notice = with_warnings(_("The standing request is set up."), series.warnings)
    return Done(address(f"/standing/{series.id}"), notice)


@pages.get("/{id:uuid}")
def show_series(visit: Visit, id: UUID) -> Response:
    db, city = visit.db, visit.city
    series = visit.run(routes.get_standing_request, id=id)
    own = find_requests(db, city, visit.call.carrier, RequestQuery(series=id))
    coming = paginate(
        db,
        own.where(Request.earliest >= city.midnight(city.today())),
        [Request.earliest, Request.serial],
        visit.ask(PageQuery, limit=DATES_A_PAGE),
        lambda request: RequestOut.of(request, city),
    )
    return visit.page(
        "carrier/series.html", series=series, coming=coming, weekdays=filters.weekdays(), **choices(visit)
    )


@pages.post("/{id:uuid}", again=show_series)
def change_series(visit: Visit, id: UUID) -> Done:
    before, rule = visit.run(routes.get_standing_request, id=id), _read(visit)
    patch = SeriesPatch(**dict(rule) | {"since": rule.since or before.since})
    series = visit.run(routes.change_standing_request, id=id, body=patch)
    notice = with_warnings(_("The standing request is changed."), series.warnings)
    return Done(address(f"/standing/{id}"), notice)


@pages.post("/{id:uuid}/end", again=show_series)
def end_series(visit: Visit, id: UUID) -> Done:
    visit.run(routes.end_standing_request, id=id)
    return Done(address("/standing"), _("The standing request is ended. Its bookings stay."))
