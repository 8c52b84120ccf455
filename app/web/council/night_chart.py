"""One area's night as a chart: the load on its spots, and each request's window with its booking."""

from datetime import datetime
from typing import Any, NamedTuple
from uuid import UUID

from sqlalchemy import select

from app.booking.allocations.models import Run
from app.booking.allocations.planned_day import PlannedDay
from app.booking.requests.models import Request
from app.core.languages.language import _
from app.core.time.clock import MINUTE
from app.council.carriers.models import Carrier
from app.web.charts import Bar, Lane, timeline
from app.web.council.common import paged
from app.web.visit import Visit

REQUESTS_A_PAGE = 250
LOAD_HEIGHT, ROW_HEIGHT = 72, 14


class Row(NamedTuple):
    carrier: str
    earliest: datetime
    latest: datetime
    minutes: int
    start: datetime | None = None
    shift: int = 0

    @property
    def end(self) -> datetime | None:
        return self.start and self.start + self.minutes * MINUTE


def largest_shift(run: Run) -> int | None:
    if (plan := PlannedDay.of(run)) is None:
        return None
    placed = ((request, plan.starts[request.id]) for request in plan.day.requests)
    return max((request.shift(start) for request, start in placed if start is not None), default=0)


def drawn(visit: Visit, run: Run) -> dict[str, Any] | None:
    """Null until there is a plan, and where there were no requests."""
    if (plan := PlannedDay.of(run)) is None or not (rows := _rows(visit, run, plan)):
        return None
    groups = {
        _("Asked for and booked"): [row for row in rows if row.start],
        _("Declined"): [row for row in rows if not row.start],
    }
    lanes = [
        Lane(label, [bar for row in group for bar in _bars(row)], ROW_HEIGHT)
        for label, group in groups.items()
        if group
    ]
    edges = [edge for lane in lanes for bar in lane.bars for edge in (bar.start, bar.end)]
    spots = plan.day.spots
    load = [
        (start, end, spots - free) for start, end, free in plan.room((min(edges), max(edges))) if free < spots
    ]
    bars = [Bar(start, end, "load", str(used), min(1, used / spots)) for start, end, used in load]
    top = Lane(_("Spots taken, of %(spots)d") % {"spots": spots}, bars, LOAD_HEIGHT)
    chart = timeline(visit.city, [top, *lanes])
    return {"chart": chart, "load": load, "rows": paged(visit, rows, REQUESTS_A_PAGE)}


def _rows(visit: Visit, run: Run, plan: PlannedDay) -> list[Row]:
    """A row for each request, including those that broke a rule and never reached the solver."""
    refused: list[str] = run.area_input["refused"] if run.area_input else []
    ids = [UUID(each) for each in (*(request.id for request in plan.day.requests), *refused)]
    asked = select(Request.id, Carrier.name, Request.earliest, Request.latest, Request.minutes).join(Carrier)
    sent = {str(row[0]): Row(*row[1:]) for row in visit.db.execute(asked.where(Request.id.in_(ids)))}
    rows, instant = [sent[each] for each in refused if each in sent], plan.minutes.instant
    for request in plan.day.requests:
        carrier = sent[request.id].carrier if request.id in sent else ""
        row = Row(carrier, instant(request.earliest), instant(request.latest), request.minutes)
        start = plan.starts[request.id]
        rows.append(row if start is None else row._replace(start=instant(start), shift=request.shift(start)))
    return sorted(rows, key=lambda row: (row.earliest, row.start or row.earliest))


def _bars(row: Row) -> list[Bar]:
    window = Bar(row.earliest, row.latest + row.minutes * MINUTE, "wish", row.carrier)
    if row.start is None or row.end is None:
        return [window]
    return [window, Bar(row.start, row.end, "moved" if row.shift else "stay", row.carrier)]
