"""Sends the grid's rounds to the service, and marks what it refuses in the rows."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from typing import Any

from app.booking.tours.schemas import StartWindow, TourIn
from app.booking.tours.stops import stored_instant
from app.core.errors import Problem
from app.core.languages.language import _
from app.core.time.clock import MINUTE
from app.council.areas.hours import describe_day, opening_spans
from app.council.areas.service import get_area
from app.exchange.uploads import routes as uploads
from app.exchange.uploads.schemas import DatedUploadQuery, ToursUploaded
from app.formats.table_writer import csv_chunks
from app.web.carrier.grid.copying import as_rounds, asked_on, fingerprint
from app.web.carrier.grid.reading import Round, column_of
from app.web.carrier.grid.rows import Row, columns_for, input_name
from app.web.forms import FormErrors, translated_for_page
from app.web.visit import Visit

# The first stop of a table is in its second row.
_FIRST_ROW = 2
_ABOUT_THE_DATE = {"in_the_past", "beyond_horizon", "requests_closed"}


class Marks:
    """Gathers the service's refusals by input."""

    def __init__(self, visit: Visit, rows: Sequence[Row]) -> None:
        self.visit, self.columns = visit, columns_for(rows, every=False)
        self.errors: dict[str, str] = {}

    def add(self, sent: Round, stop: int, field: str, detail: str, code: str) -> None:
        column, text = column_of(field), translated_for_page(detail)
        if code == "tour_does_not_fit":
            column, text = "arrival", self._if_closed(sent.body, stop) or text
        if code in _ABOUT_THE_DATE and column in ("area", "date") and "date" not in self.columns:
            self.errors.setdefault("date", text)
        else:
            column = column if column in self.columns else "area"
            self.errors.setdefault(input_name(sent.rows[stop], column), text)

    @contextmanager
    def refusals_of(self, sent: Round) -> Iterator[None]:
        """Carries on after the block. A refusal of a field outside the rows marks that field."""
        try:
            with self.visit.db.begin_nested():
                yield
        except FormErrors as refused:
            self.errors |= refused.errors
        except Problem as refusal:
            part, _dot, field = (refusal.field or "").partition("].")
            if refusal.status in (403, 404):
                raise
            if refusal.code == "tour_does_not_fit":
                for obstacle in refusal.extra["plan"].in_the_way:
                    self.add(sent, obstacle.stop or 0, "", obstacle.reason, refusal.code)
            elif part in ("since", "until", "weekdays", "exceptions"):
                self.errors[part] = translated_for_page(refusal.detail)
            else:
                stop = int(part.removeprefix("stops[")) if field else 0
                self.add(sent, stop, field or part, refusal.detail, refusal.code)

    def refuse_if_any(self) -> None:
        if self.errors:
            raise FormErrors(self.errors)

    def _if_closed(self, body: TourIn, number: int) -> str | None:
        stop, city = body.stops[number], self.visit.city
        if not stop.area:
            return None
        area, stay, whole = get_area(self.visit.db, stop.area), stop.minutes * MINUTE, city.span_of(body.date)
        first = stored_instant(city, stop.earliest or (body.start or StartWindow()).earliest) or whole[0]
        last = stored_instant(city, stop.latest) or max(first, whole[1] - MINUTE)
        if any(end - start >= stay for start, end in opening_spans(area, city, (first, last + stay))):
            return None
        hours = translated_for_page(describe_day(area, city, body.date))
        return _("%(area)s is closed then. %(hours)s") % {"area": area.name, "hours": hours}


def refuse_repeats(visit: Visit, rounds: Sequence[Round]) -> None:
    """A paste or a copy that is sent twice would hold the kerb twice. A named round is meant."""
    errors, held = {}, {}
    for sent in rounds:
        if sent.name or not (van := sent.body.vehicle):
            continue
        if (day := sent.body.date) not in held:
            standing = as_rounds(each for each in asked_on(visit, day) if not each.declined)
            held[day] = {fingerprint(visit.city, body) for body in standing}
        if fingerprint(visit.city, sent.body) in held[day]:
            text = _(
                "%(plate)s has this round on that date already. Remove its rows, or to drive it twice, "
                "name the round under More columns."
            )
            errors[input_name(sent.rows[0], "vehicle")] = text % {"plate": van}
    if errors:
        raise FormErrors(errors)


def book_or_request(visit: Visit, rounds: Sequence[Round], marks: Marks, *, dry_run: bool) -> ToursUploaded:
    """As an upload, which takes all of them or none."""
    stops = [(sent, stop) for sent in rounds for stop in range(len(sent.rows))]
    lines = [_line(sent, stop) for sent, stop in stops]
    table = b"".join(csv_chunks(list(lines[0]), (list(line.values()) for line in lines)))
    try:
        return visit.run(uploads.upload_tours, query=DatedUploadQuery(dry_run=dry_run), file=table)
    except Problem as refusal:
        for fault in refusal.extra.get("errors", ()):
            sent, stop = stops[fault["row"] - _FIRST_ROW]
            marks.add(sent, stop, fault["column"] or "", fault["detail"], fault["code"])
        marks.refuse_if_any()
        raise


def _line(sent: Round, number: int) -> dict[str, Any]:
    body, start = sent.body, sent.body.start or StartWindow()
    stop = dict(body.stops[number])
    stop |= {"date": body.date, "vehicle": body.vehicle, "tour": sent.rows[0] + 1}
    stop |= {"start_earliest": start.earliest, "start_latest": start.latest}
    return stop | {"margin_minutes": body.margin_minutes, "fixed_order": body.fixed_order}


def daily(sent: Round) -> dict[str, Any]:
    """Its van, stops and terms, as a standing round has them."""
    body = sent.body

    def clock(moment: datetime | None) -> str | None:
        return f"{moment:%H:%M}" if moment else None

    def window(given: StartWindow) -> dict[str, Any]:
        return dict(given) | {"earliest": clock(given.earliest), "latest": clock(given.latest)}

    for row, stop in zip(sent.rows, body.stops, strict=True):
        if (first := stop.earliest or stop.latest) and first.date() > body.date:
            text = _("In a standing round, write the time that the clock shows, and when the round starts.")
            raise FormErrors({input_name(row, "arrival"): text})
    terms = body.model_dump(include={"vehicle", "margin_minutes", "fixed_order", "reference"})
    return terms | {"stops": list(map(window, body.stops)), "start": body.start and window(body.start)}
