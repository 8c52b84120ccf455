"""An area's rules as CDS policies."""

from app.core.db.database import Json
from app.core.time.spans import Span
from app.council.areas.models import Area
from app.exchange.cds.time_spans import WEEKDAYS, Timetable, dated
from app.exchange.cds.wire import present

_NO_LOADING = [{"activity": "no loading"}]
_NOT_ON_HOLIDAYS = {"designated_period": "holidays", "designated_period_except": True}


def policies_of(area: Area, hours: Timetable, closures: list[Span]) -> list[Json]:
    """The main one comes first. Where several apply, the lowest priority holds."""
    loading, usual = _loading(area), hours.usual
    if hours.closed_on_holidays and usual != []:
        usual = [*(usual or [{"days_of_week": list(WEEKDAYS)}]), _NOT_ON_HOLIDAYS]
    candidates = (
        (4, "Booked loading", loading, usual),
        (3, "Booked loading on certain dates", loading, hours.also_open),
        (2, "Closed on certain dates", _NO_LOADING, hours.not_open),
        (1, "Closed by the council", _NO_LOADING, dated(closures)),
    )
    if usual == [] and not hours.also_open:
        return [{"name": "Closed", "priority": 4, "rules": _NO_LOADING}]
    return [
        present({"name": name, "priority": priority, "rules": rules, "time_spans": spans})
        for priority, name, rules, spans in candidates
        if spans != []
    ]


def _loading(area: Area) -> list[Json]:
    """A vehicle must match all of a rule's classes, so each kind has a rule of its own."""
    rule: Json = {
        "activity": "loading",
        "purposes": ["delivery", "freight"],
        "description": "With a booking.",
    }
    if area.max_stay_minutes:
        rule |= {"max_stay": area.max_stay_minutes, "max_stay_unit": "minute"}
    length = []
    if metres := area.max_vehicle_length_metres:
        length = [f"max_length_{round(100 * metres)}_cm"]
        rule["description"] = f"With a booking, for vehicles up to {metres:g} m long."
    classes = [[kind, *length] for kind in sorted(set(area.vehicle_kinds or ()))] or [length]
    return [present(rule | {"user_classes": each or None}) for each in classes]
