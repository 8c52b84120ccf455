"""The page of the grid: new rounds, or with `request` or `series` in its address, the change of one."""

from datetime import date
from hashlib import sha256
from typing import Any
from uuid import UUID

from fastapi import Response

from app.booking.requests.models import RequestStatus
from app.booking.tour_requests import routes as requests
from app.booking.tour_requests.models import TourRequest
from app.booking.tour_requests.schemas import TourRequestPatch, TourSeriesIn, TourSeriesPatch
from app.booking.tour_requests.service import get_tour_request
from app.booking.tours import routes as tours
from app.booking.tours.models import Tour
from app.booking.tours.schemas import TourIn
from app.booking.tours.service import get_tour
from app.core.city import DAY
from app.core.http.fields import Date, Input, Plate
from app.core.languages.language import _, ngettext
from app.council.carriers.routes import add_vehicle
from app.council.carriers.schemas import VehicleIn
from app.exchange.uploads.schemas import ToursUploaded
from app.web import filters, places
from app.web.area_picker import AreaPicker
from app.web.carrier import tours as booked
from app.web.carrier.common import Dated, address, group, plates, read_series
from app.web.carrier.grid import copying, sending
from app.web.carrier.grid import rows as grid
from app.web.carrier.grid.arrivals import written
from app.web.carrier.grid.pasting import Pasted, read_paste
from app.web.carrier.grid.reading import Reader, Round, plates_in
from app.web.carrier.grid.rows import Row
from app.web.forms import Form, FormErrors, Typed
from app.web.visit import Done, Visit

pages = group("/tours")

WEEK = 7 * DAY


class _Source(Input):
    """What fills the grid: a date to copy, a round to copy or to change, or a declined one to send
    something `instead` of.
    """

    copy_of: Date | None = None
    vehicle: Plate | None = None
    round: UUID | None = None
    instead: UUID | None = None
    request: UUID | None = None
    series: UUID | None = None


def _sent(visit: Visit, picker: AreaPicker) -> Pasted:
    """The typed rows, and the pasted ones after them."""
    sent = Pasted(grid.typed_rows(visit.form))
    if visit.form.get("paste", "").strip():
        pasted = read_paste(visit.form["paste"], plates(visit), picker)
        sent = Pasted(sent.rows + pasted.rows, pasted.doubts)
    if len(sent.rows) > grid.MOST_ROWS:
        raise grid.too_many_rows("paste")
    return sent


def _copied_day(visit: Visit, source: date, plate: str | None, day: date) -> Pasted:
    asked, notes = copying.asked_on(visit, source, plate), []
    standing = {each.series for each in copying.asked_on(visit, day, plate) if each.series}
    kept = [each for each in asked if each.series not in standing]
    if not asked:
        notes.append(_("Nothing was asked for on %(day)s.") % {"day": filters.day(source)})
    if len(kept) < len(asked):
        notes.append(_("Standing rounds and requests are left out, since they repeat by themselves."))
    if any(each.single for each in kept):
        notes.append(_("Each van's single stops are now one round, which is served whole or not at all."))
    if len(rows := copying.rows_of(visit, copying.as_rounds(kept))) > grid.MOST_ROWS:
        raise grid.too_many_rows("vehicle")
    return Pasted(rows, notes)


def _one_round(visit: Visit, id: UUID) -> TourIn:
    db, carrier = visit.db, visit.call.carrier
    if db.get(Tour, id) is None:
        return TourIn(**get_tour_request(db, carrier, id).body)
    tour, request = get_tour(db, carrier, id), db.get(TourRequest, id)
    sent = request.body if request else tour.body
    return copying.as_it_stands(tour, sent) or TourIn(**sent)


def _from_address(query: Typed) -> list[Row]:
    """A link may name stops, as the address of a plan did in release 0.1.0."""
    rows: list[Row] = []
    for at in range(grid.MOST_ROWS):
        cell = {name: query.get(grid.input_name(at, name)) for name in (*grid.COLUMNS, "earliest", "latest")}
        if cell["area"]:
            cell["arrival"] = cell["arrival"] or written(cell["earliest"], cell["latest"])
            if not rows:
                cell["start"] = written(query.get("start.earliest"), query.get("start.latest"))
                cell["margin_minutes"] = query.get("margin_minutes")
            cell |= {name: cell[name] or query.get(name) for name in ("vehicle", "reference")}
            rows.append({name: text for name in grid.COLUMNS if (text := cell[name])})
    return rows


def _filled(visit: Visit, source: _Source, day: date) -> Pasted:
    if source.series:
        series = visit.run(requests.get_standing_tour, id=source.series)
        return Pasted(copying.rows_of(visit, [series], exactly=True))
    if id := source.request or source.instead or source.round:
        return Pasted(copying.rows_of(visit, [_one_round(visit, id)], exactly=not source.round))
    if source.copy_of:
        return _copied_day(visit, source.copy_of, source.vehicle, day)
    return Pasted(_from_address(visit.query))


@pages.get()
def show_grid(visit: Visit) -> Response:
    return _grid_page(visit)


def _grid_page(visit: Visit, **plans: Any) -> Response:
    city, posted = visit.city, visit.sent.http.method == "POST"
    source, shown, typed = _Source(), Pasted(grid.typed_rows(visit.form)), visit.form
    with visit.trying():
        source = visit.ask(_Source)
    changed = source.request and get_tour_request(visit.db, visit.call.carrier, source.request)
    day = changed.day if changed else visit.day(city.today() + DAY)
    if source.series:
        visit.run(requests.get_standing_tour, id=source.series)
    with visit.trying():
        shown = _sent(visit, AreaPicker(visit.db)) if posted else _filled(visit, source, day)
        typed = Typed([item for item in typed.multi_items() if item[0] != "paste"])
    fleet, rows = plates(visit), shown.rows
    others = [item for item in typed.multi_items() if not item[0].startswith("stops[")]
    every = bool(typed.get("every_column")) or typed.get("do") == "columns"
    empty = 2 * grid.EMPTY_ROWS if typed.get("do") == "more" else 1 if rows else grid.EMPTY_ROWS
    return visit.page(
        "carrier/rounds.html",
        day=day,
        source=source,
        cells=Form(0, Typed(grid.as_inputs(rows)), visit.errors, visit.marked),
        typed=Form(0, Typed(others) if posted else None, visit.errors if posted else {}, visit.marked),
        row_count=min(max(grid.MOST_ROWS, len(rows)), len(rows) + empty),
        most_rows=grid.MOST_ROWS,
        columns={name: grid.COLUMNS[name] for name in grid.columns_for(rows, every=every)},
        ticks=grid.TICKS,
        every_column=every,
        is_filled=bool(rows),
        doubts=shown.doubts,
        plates=fleet,
        new_plates={plate: plate for plate in plates_in(rows) if plate not in fleet},
        areas=places.area_names(visit.db),
        weekdays=filters.weekdays(),
        week_before=day - WEEK,
        **{"plans": None} | plans,
    )


@pages.post(again=show_grid, limiter=tours.planning.limiter)
def send_grid(visit: Visit) -> Response | Done:
    source, picker = visit.ask(_Source), AreaPicker(visit.db)
    do = visit.form.get("do", "send")
    sent = _sent(visit, picker)
    if do not in ("send", "plan") or sent.doubts:
        return _grid_page(visit)
    day = visit.city.today() + DAY if source.series else visit.read(Dated).date
    with visit.db.begin_nested() as work:
        known = plates(visit)
        for plate in set(plates_in(sent.rows)).intersection(visit.form.getlist("add")).difference(known):
            visit.run(add_vehicle, body=VehicleIn(plate=plate))
        reader = Reader(visit, sent.rows, plates(visit), picker)
        rounds = reader.rounds(day, with_start=not (source.series or source.request))
        marks = sending.Marks(visit, sent.rows)
        if source.series or source.request:
            return _change(visit, source, rounds, marks)
        if source.instead:
            _withdraw_if_declined(visit, source.instead)
        if do == "send" and any(visit.form.getlist("weekdays")):
            return _repeat(visit, rounds, marks)
        sending.refuse_repeats(visit, rounds)
        result = sending.book_or_request(visit, rounds, marks, dry_run=do == "plan")
        price = sum(tour.price or 0 for tour in result.items)
        if do == "send" and (not price or str(price) == visit.form.get("price")):
            return after_sending_rounds(result, visit.form.get("shown"))
        work.rollback()
    drawn = booked.drawn(visit, result.items[0]) if len(rounds) == len(result.items) == 1 else {"plan": None}
    return _grid_page(visit, plans=result, price=price, shown=_times(result), **drawn)


def _withdraw_if_declined(visit: Visit, id: UUID) -> None:
    if visit.run(requests.get_tour_request, id=id).status == RequestStatus.DECLINED:
        visit.run(requests.withdraw_tour_request, id=id)


def _times(result: ToursUploaded) -> str:
    stops = [(stop.area, stop.start.timestamp()) for tour in result.items for stop in tour.stops]
    return sha256(str(stops).encode()).hexdigest()[:16]


def after_sending_rounds(result: ToursUploaded, shown: str | None = None) -> Done:
    """`shown` is from `_times`, where a plan was shown first."""
    now, later = result.created, len(result.requested)
    said = [ngettext("%(num)d round is booked.", "%(num)d rounds are booked.", now) % {"num": now}] * bool(
        now
    )
    if later:
        text = ngettext(
            "%(num)d round is requested, and will be planned overnight.",
            "%(num)d rounds are requested, and will be planned overnight.",
            later,
        )
        said.append(text % {"num": later})
    if shown and shown != _times(result):
        said.append(_("The times differ from those that the plan showed. Check them below."))
    first = min([*(each.date for each in result.items), *(each.date for each in result.requested)])
    return Done(address(date=first), " ".join(said))


def _change(visit: Visit, source: _Source, rounds: list[Round], marks: sending.Marks) -> Done:
    first, *others = rounds
    if others:
        text = _("This changes one round. Give all its stops the same van, date and round.")
        raise FormErrors({grid.input_name(others[0].rows[0], "vehicle"): text})
    with marks.refusals_of(first):
        if source.series:
            rule = TourSeriesPatch(**sending.daily(first))
            visit.run(requests.change_standing_tour, id=source.series, body=rule)
        else:
            patch = TourRequestPatch(**dict(first.body))
            visit.run(requests.change_tour_request, id=source.request, body=patch)
    marks.refuse_if_any()
    if source.series:
        return Done(address(f"/tours/standing/{source.series}"), _("The standing round is changed."))
    return Done(address(f"/tours/requests/{source.request}"), _("The request is changed."))


def _repeat(visit: Visit, rounds: list[Round], marks: sending.Marks) -> Done:
    if len({each.body.date for each in rounds}) > 1:
        raise FormErrors({"weekdays": _("Only the rounds of one date can repeat. Empty the column Date.")})
    for each in rounds:
        with marks.refusals_of(each):
            rule = read_series(visit, TourSeriesIn, since=each.body.date, **sending.daily(each))
            visit.run(requests.set_up_standing_tour, body=rule)
    marks.refuse_if_any()
    text = ngettext("%(num)d standing round is set up.", "%(num)d standing rounds are set up.", len(rounds))
    return Done(address("/tours/standing"), text % {"num": len(rounds)})
