"""The planner's form. It lives in the address, so a plan can be reloaded, bookmarked and gone back to."""

from datetime import date

from app.booking.tour_requests.schemas import TourRequestOut, WindowOut
from app.booking.tours.schemas import StartWindow, StopIn, TourIn, TourOut
from app.core.city import City
from app.core.languages.language import _
from app.engine.tours.problem import MAX_STOPS
from app.web import forms
from app.web.carrier.common import Dated, address
from app.web.forms import FormErrors, Typed
from app.web.visit import Visit

# The rows of a new form, and how many "More stops" adds.
ROWS_AT_A_TIME = 3


def row_count(typed: Typed) -> int:
    sent = max((row + 1 for row in range(MAX_STOPS) if f"stops[{row}].area" in typed), default=0)
    return min(MAX_STOPS, max(ROWS_AT_A_TIME, sent + ROWS_AT_A_TIME * ("more" in typed)))


def filled_rows(typed: Typed) -> list[int]:
    """Minutes do not count, since an untouched row has the usual ones."""
    names = "area", "earliest", "latest"
    return [
        row
        for row in range(MAX_STOPS)
        if any(typed.get(f"stops[{row}].{name}", "").strip() for name in names)
    ]


def inputs_by_field(typed: Typed) -> dict[str, str]:
    """The service numbers the stops that it is given, and the form its rows, empty ones too."""
    return {
        f"stops[{stop}].{name}": "vehicle" if name == "vehicle" else f"stops[{row}].{name}"
        for stop, row in enumerate(filled_rows(typed))
        for name in ("area", "minutes", "earliest", "latest", "vehicle")
    }


def read_tour(visit: Visit) -> TourIn:
    visit.ask(Dated)
    typed, stops, errors = visit.query, [], {}
    for row in filled_rows(typed) or [0]:
        if not typed.get(f"stops[{row}].area", "").strip():
            errors[f"stops[{row}].area"] = _("Choose an area.")
            continue
        try:
            stops.append(forms.read(StopIn, typed, {}, f"stops[{row}]."))
        except FormErrors as refused:
            errors |= refused.errors
    if errors:
        raise FormErrors(errors)
    return visit.ask(TourIn, stops=stops, start=forms.read(StartWindow, typed, {}, "start."))


def _ticked(value: bool) -> str | None:
    """As `ui.checkbox` sends it."""
    return "true" if value else None


def planned_again(city: City, sent: TourIn, tour: TourOut, day: date) -> str:
    """The address of the same tour's plan on another date. A stop at a place keeps the area that it got."""
    typed: dict[str, object] = {"date": day, "vehicle": sent.vehicle, "margin_minutes": sent.margin_minutes}
    typed["fixed_order"] = _ticked(sent.fixed_order)
    windows = {"start.": sent.start or StartWindow()}
    for row, stop in enumerate(tour.stops):
        asked = windows[f"stops[{row}]."] = sent.stops[stop.stop]
        typed |= {f"stops[{row}].area": stop.area, f"stops[{row}].minutes": asked.minutes + stop.walk_minutes}
    for prefix, window in windows.items():
        for name, moment in ("earliest", window.earliest), ("latest", window.latest):
            if moment and city.date_of(instant := city.instant(moment, name)) == sent.date:
                typed[prefix + name] = city.hhmm(instant)
    return address("/tours", **typed, plan=1)


def address_of(city: City, request: TourRequestOut) -> str | None:
    """Of the form that changes it. None where it says more than the form can, which would lose that."""
    typed: dict[str, object] = {
        name: getattr(request, name) for name in ("date", "vehicle", "margin_minutes", "reference")
    }
    typed["fixed_order"] = _ticked(request.fixed_order)
    windows: dict[str, WindowOut | None] = {"start.": request.start}
    for row, stop in enumerate(request.stops):
        if stop.area is None or stop.reference:
            return None
        windows[prefix := f"stops[{row}]."] = stop
        typed |= {
            f"{prefix}area": stop.area,
            f"{prefix}minutes": stop.minutes,
            f"{prefix}optional": _ticked(stop.optional),
        }
    for prefix, window in windows.items():
        for name in "earliest", "latest":
            if at := getattr(window, name, None):
                if city.date_of(at) != request.date:
                    return None
                typed[prefix + name] = city.hhmm(at)
    return address("/tours", **typed, request=request.id, plan=1)
