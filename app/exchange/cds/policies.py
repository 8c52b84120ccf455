"""An area's rules as CDS policies."""

from collections.abc import Sequence

from app.core.db.database import Json
from app.core.time.spans import Span
from app.council.areas.models import Area
from app.council.tariffs.prices import WHOLE_WEEK, Rate
from app.exchange.cds.rates import Tariffs, during, periods_of, rate_of
from app.exchange.cds.time_spans import WEEKDAYS, Timetable, dated
from app.exchange.cds.wire import present

_NO_LOADING = [{"activity": "no loading"}]
_NOT_ON_HOLIDAYS = {"designated_period": "holidays", "designated_period_except": True}


def limits_of(area: Area) -> tuple[object, ...]:
    """All that `policies_of` reads of an area."""
    return (
        area.no_return_minutes,
        area.max_vehicle_length_metres,
        area.max_stay_minutes,
        area.max_stay_by_kind,
        area.vehicle_kinds,
    )


def policies_of(area: Area, hours: Timetable, closures: list[Span], rates: Sequence[Rate] = ()) -> list[Json]:
    """The main one comes first. Where several apply, the lowest priority holds.

    Loading has a policy for each part of the week that has prices of its own. Those never overlap.
    """
    periods, usual = periods_of(rates) if rates else [(WHOLE_WEEK, Tariffs())], hours.usual
    if hours.closed_on_holidays and usual != []:
        usual = [*(usual or [{"days_of_week": list(WEEKDAYS)}]), _NOT_ON_HOLIDAYS]
    candidates = (
        *((4, "Booked loading", _loading(area, tariffs), during(usual, week)) for week, tariffs in periods),
        *(
            (3, "Booked loading on certain dates", _loading(area, tariffs), during(hours.also_open, week))
            for week, tariffs in periods
        ),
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


def _loading(area: Area, tariffs: Tariffs) -> list[Json]:
    """A vehicle must match all of a rule's classes, so each kind has a rule of its own."""
    rule: Json = {
        "activity": "loading",
        "purposes": ["delivery", "freight"],
        "description": "With a booking.",
    }
    if area.no_return_minutes:
        rule |= {"no_return": area.no_return_minutes, "no_return_unit": "minute"}
    length = []
    if metres := area.max_vehicle_length_metres:
        length = [f"max_length_{round(100 * metres)}_cm"]
        rule["description"] = f"With a booking, for vehicles up to {metres:g} m long."

    def for_kind(kind: str | None, **classes: list[str]) -> Json:
        longest = area.longest_stay(kind)
        own = {
            "max_stay": longest,
            "max_stay_unit": longest and "minute",
            "rate": rate_of(tariffs.get(kind, tariffs[None])) if tariffs else None,
        }
        return present(rule | own | {name: each or None for name, each in classes.items()})

    named = sorted(set(area.vehicle_kinds or {*(area.max_stay_by_kind or ()), *filter(None, tariffs)}))
    rules = [for_kind(kind, user_classes=[kind, *length]) for kind in named]
    return (
        rules
        if area.vehicle_kinds
        else [*rules, for_kind(None, user_classes=length, user_classes_except=named)]
    )
