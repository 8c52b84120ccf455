"""Reads the grid's rows as rounds: the stops of one van, date and name are one. Every fault is marked."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from math import ceil
from typing import Any, NamedTuple, TypeVar

from pydantic import BaseModel

from app.booking.tours.schemas import StartWindow, StopIn, TourIn, TourTerms
from app.core.http.fields import MAX_STAY_MINUTES, normal_plate
from app.core.languages.language import _
from app.council.areas.places import position
from app.council.areas.service import get_area
from app.engine.tours.problem import MAX_STOPS
from app.formats.cells import decimal_minutes, duration, whole_number, yes_or_no
from app.formats.dates import Dates
from app.web import forms
from app.web.area_picker import AreaPicker, NotOneArea
from app.web.carrier.grid.arrivals import read_arrival
from app.web.carrier.grid.rows import NO_VAN, Row, input_name
from app.web.forms import FormErrors, Typed, short_day
from app.web.visit import Visit

T = TypeVar("T")
Model = TypeVar("Model", bound=BaseModel)

# Left to itself, the planner would send a van to an area that is always open at midnight.
_USUAL_START = time(8)
_BEFORE_A_DEADLINE = timedelta(hours=2)
_PLACE = re.compile(r"(-?\d{1,2}\.\d+)\s*[,; ]\s*(-?\d{1,3}\.\d+)")


class Round(NamedTuple):
    """`rows` has the row of each stop."""

    rows: list[int]
    name: str
    body: TourIn


@dataclass(slots=True)
class _Gathered:
    rows: list[int] = field(default_factory=list)
    stops: list[StopIn] = field(default_factory=list)
    terms: dict[str, Any] = field(default_factory=dict)


def plates_in(rows: Sequence[Row]) -> list[str]:
    found = {}
    for row in rows:
        with suppress(ValueError):
            found[normal_plate(row.get("vehicle", ""))] = True
    return list(found)


class Reader:
    """An empty van or date is that of the row above."""

    def __init__(
        self, visit: Visit, rows: Sequence[Row], plates: Collection[str], picker: AreaPicker
    ) -> None:
        self.visit, self.rows, self.plates, self.picker = visit, rows, plates, picker
        self.errors: dict[str, str] = {}
        self._dates = Dates(row.get("date", "") for row in rows)

    def rounds(self, day: date, *, with_start: bool) -> list[Round]:
        gathered: dict[tuple[date, str, str], _Gathered] = {}
        van = next(iter(self.plates)) if len(self.plates) == 1 else ""
        if not self.rows:
            self._mark(0, "area", _("Type or paste at least one stop."))
        elif not (van or self.rows[0].get("vehicle")):
            self._mark(0, "vehicle", _("Type the van's plate, or ? if it is not known yet."))
        for at, row in enumerate(self.rows):
            van = self._van(at) if "vehicle" in row else van
            advice = _("Write the date like %(date)s.") % {"date": short_day(day)}
            day = self._cell(at, "date", self._dates.day, advice) or day
            self._add(at, day, gathered.setdefault((day, van, row.get("tour", "")), _Gathered()))
        for each in gathered.values():
            if each.stops and all(stop.optional for stop in each.stops):
                self._mark(each.rows[0], "optional", _("A round needs a stop that may not be left out."))
            if each.rows[MAX_STOPS:]:
                text = _("A round has at most %(most)d stops. Give the rest another round.")
                self._mark(each.rows[MAX_STOPS], "area", text % {"most": MAX_STOPS})
        if self.errors:
            raise FormErrors(self.errors)
        rounds = []
        for (day, van, name), each in gathered.items():
            terms = ({"start": usual_start(day, each.stops)} if with_start else {}) | each.terms
            body = TourIn(date=day, vehicle=None if van == NO_VAN else van, stops=each.stops, **terms)
            rounds.append(Round(each.rows, name, body))
        return rounds

    def _mark(self, at: int, column: str, text: str) -> None:
        self.errors.setdefault(input_name(at, column), text)

    def _cell(self, at: int, column: str, read: Callable[[str, str], T], advice: str) -> T | None:
        try:
            return read(column, text) if (text := self.rows[at].get(column)) else None
        except ValueError:
            self._mark(at, column, advice)
            return None

    def _van(self, at: int) -> str:
        if self.rows[at]["vehicle"] == NO_VAN:
            return NO_VAN
        advice = _("A plate has 1 to 16 letters or digits.")
        plate = self._cell(at, "vehicle", lambda _name, text: normal_plate(text), advice)
        if plate and plate not in self.plates:
            text = _("%(plate)s is not among your vans. Correct it, or add it below.")
            self._mark(at, "vehicle", text % {"plate": plate})
        return plate or ""

    def _window(self, at: int, column: str, day: date) -> dict[str, datetime | None]:
        if not (text := self.rows[at].get(column)):
            return {}
        if (arrival := read_arrival(text)) is None:
            self._mark(at, column, _("Write a time like 9:30, or a window like 9:30-11:00."))
            return {}
        return {name: end and end.on(day) for name, end in zip(("earliest", "latest"), arrival, strict=True)}

    def _where(self, at: int) -> dict[str, Any]:
        """An area that allows a walk is the place where that area lies."""
        text = self.rows[at].get("area", "")
        walk = self._cell(at, "walk_metres", whole_number, _("Enter a whole number.")) or None
        if place := _PLACE.fullmatch(text):
            return {"lat": float(place[1]), "lon": float(place[2]), "walk_metres": walk}
        try:
            code = self.picker.pick(text)
        except NotOneArea as refused:
            self._mark(at, "area", refused.reason)
            return {}
        if walk and (point := position(get_area(self.visit.db, code))):
            return {"lat": point[0], "lon": point[1], "walk_metres": walk}
        if walk:
            self._mark(at, "walk_metres", _("This area has no position to walk from. Leave this empty."))
        return {"area": code}

    def _add(self, at: int, day: date, gathered: _Gathered) -> None:
        row, faults = self.rows[at], len(self.errors)
        advice, tick = (
            _("Type how many minutes the van needs there, like 15."),
            _("Tick it, or leave it empty."),
        )
        if "minutes" not in row:
            self._mark(at, "minutes", advice)
        stop = self._where(at) | self._window(at, "arrival", day)
        stop["minutes"] = self._cell(at, "minutes", _minutes, advice)
        stop["optional"] = bool(self._cell(at, "optional", yes_or_no, tick))
        stop["reference"] = row.get("reference")
        start = self._window(at, "start", day)
        terms = {
            "start": self._checked(at, StartWindow, start, "start") if start else None,
            "fixed_order": self._cell(at, "fixed_order", yes_or_no, tick),
            "margin_minutes": self._cell(at, "margin_minutes", duration, _("Enter a whole number.")),
        }
        self._checked(at, TourTerms, {"margin_minutes": terms["margin_minutes"]}, "margin_minutes")
        for name, value in terms.items():
            if value is not None and gathered.terms.setdefault(name, value) != value:
                self._mark(at, name, _("An earlier row of this round says otherwise. Give it once."))
        if len(self.errors) == faults and (checked := self._checked(at, StopIn, stop, "arrival")):
            gathered.rows.append(at)
            gathered.stops.append(checked)

    def _checked(self, at: int, model: type[Model], values: Mapping[str, Any], times: str) -> Model | None:
        """`times` is the column of its earliest and latest."""
        try:
            return forms.read(model, Typed(), values)
        except FormErrors as refused:
            for name, text in refused.errors.items():
                self._mark(at, column_of(name, times), text)
            return None


def column_of(name: str, times: str = "arrival") -> str:
    """Of a field of the service's."""
    if name.startswith("start"):
        return "start"
    return times if name in ("earliest", "latest") else "area" if name in ("", "lat", "lon") else name


def _minutes(name: str, text: str) -> int:
    minutes = ceil(part) if (part := decimal_minutes(text)) and part > 1 else duration(name, text)
    if not 1 <= minutes <= MAX_STAY_MINUTES:
        raise ValueError(text)
    return minutes


def usual_start(day: date, stops: Sequence[StopIn]) -> StartWindow | None:
    """For a round that gives none, and has a stop that could be served at any early hour."""
    if all(stop.earliest for stop in stops):
        return None
    wanted = [stop.earliest or (stop.latest and stop.latest - _BEFORE_A_DEADLINE) for stop in stops]
    first = min([datetime.combine(day, _USUAL_START), *(at.replace(tzinfo=None) for at in wanted if at)])
    # Earlier than this it may be an hour that the clocks skip or repeat.
    return StartWindow(earliest=first) if first >= datetime.combine(day, time(4)) else None
