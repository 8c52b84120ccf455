"""Tells an area that is closed from one that is full."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from sqlalchemy import or_, select

from app.core.languages.language import _
from app.core.time import clock
from app.core.time.spans import Span, merge, subtract
from app.council.areas.hours import opening_spans
from app.council.areas.models import Area, Closure
from app.web.council import week
from app.web.forms import short_day
from app.web.visit import Visit


def hours_in_words(area: Area) -> str:
    return "; ".join(week.in_words(area.hours))


def closed_notes(visit: Visit, areas: Sequence[Area], day: date) -> dict[str, str]:
    """By code, for each area that does not open again on that date: why, and its hours."""
    city, (midnight, end) = visit.city, visit.city.span_of(day)
    if (start := max(midnight, clock.this_minute())) >= end:
        return {}
    whole = select(Closure.area_id, Closure.starts_at, Closure.ends_at).join(Area)
    whole = whole.where(
        Area.id.in_([area.id for area in areas]),
        Closure.ends_at > start,
        or_(Closure.spots.is_(None), Closure.spots >= Area.spots),
    )
    closures: dict[int, list[Span]] = defaultdict(list)
    for area_id, first, last in visit.db.execute(whole):
        closures[area_id].append((first, last))
    notes = {}
    for area in areas:
        hours = opening_spans(area, city, (start, end))
        if subtract(hours, closures[area.id]):
            continue
        if area.retired_at:
            notes[area.code] = _("This area is no longer in service.")
            continue
        if hours:
            until = next(last for _first, last in merge(closures[area.id]) if last >= hours[-1][1])
            when = f"{short_day(city.date_of(until))}, {city.hhmm(until)}"
            why = _("Closed by the council until %(when)s.") % {"when": when}
        elif opening_spans(area, city, (midnight, end)):
            why = _("Closed for the rest of today.")
        else:
            why = _("Closed on this date.")
        notes[area.code] = why + " " + _("Its hours: %(hours)s.") % {"hours": hours_in_words(area)}
    return notes
