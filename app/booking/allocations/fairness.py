"""What the nights have asked of each carrier, and the weights that make up for it."""

from datetime import date, datetime
from itertools import pairwise
from typing import Any
from uuid import UUID

from sqlalchemy import ColumnElement, Date, DateTime, Select, column, func, select, true, values
from sqlalchemy.orm import Session

from app.booking.allocations.answers import FairnessOut, FairnessQuery, FairnessRow
from app.booking.requests.models import Cause, Request
from app.core.city import DAY, City
from app.council.carriers.models import Carrier
from app.engine.fairness import Record, factors

Instant = datetime | ColumnElement[datetime]


def _answered(since: Instant, until: Instant, *columns: Any) -> Select[*tuple[Any, ...]]:
    return (
        select(Request.carrier_id, *columns)
        .where(Request.earliest >= since, Request.earliest < until)
        .where(Request.shift_minutes.is_not(None) | Request.cause.is_not(None))
        .group_by(Request.carrier_id)
    )


_SHIFT = func.coalesce(func.sum(Request.shift_minutes), 0)


def raised_weights(db: Session, city: City, day: date) -> dict[str, int]:
    """Only a decline for want of a spot counts. The others are within the carrier's own power."""
    if city.fairness_factor == 1:
        return {}
    counts = func.count(), _SHIFT, func.count().filter(Request.cause == Cause.AREA_FULL)
    rows = db.execute(_answered(city.midnight(day - city.fairness_days * DAY), city.midnight(day), *counts))
    return factors({str(carrier): Record(*record) for carrier, *record in rows}, city.fairness_factor)


def fairness_report(db: Session, city: City, query: FairnessQuery, carrier_id: UUID | None) -> FairnessOut:
    first, last = query.dates(city)
    begins = {
        "day": lambda day: True,
        "week": lambda day: day.weekday() == 0,
        "month": lambda day: day.day == 1,
    }
    days = (first + offset * DAY for offset in range(1, (last - first).days + 1))
    starts = [first, *filter(begins[query.by], days)]
    # Counting each period by itself costs far less than turning each row's time into city time.
    instant = DateTime(timezone=True)
    periods = values(column("day", Date), column("since", instant), column("until", instant), name="periods")
    periods = periods.data(
        [(day, city.midnight(day), city.midnight(end)) for day, end in pairwise([*starts, last + DAY])]
    )
    counts = func.count(), func.count().filter(Request.shift_minutes > 0), func.count(Request.cause), _SHIFT
    answered = _answered(periods.c.since, periods.c.until, *(count.label(None) for count in counts))
    each = (answered.where(Request.carrier_id == carrier_id) if carrier_id else answered).lateral()
    rows = select(periods.c.day, each).join_from(periods, each, true()).order_by("day", each.c.carrier_id)
    names, raised = (
        dict(db.execute(select(Carrier.id, Carrier.name)).all()),
        raised_weights(db, city, last + DAY),
    )
    items = [
        FairnessRow(
            period=period,
            carrier=carrier,
            name=names[carrier],
            requests=requests,
            moved=moved,
            declined=declined,
            shift_minutes=shift,
            mean_shift_minutes=round(shift / max(1, requests - declined), 2),
            next_factor=raised.get(str(carrier), 1),
        )
        for period, carrier, requests, moved, declined, shift in db.execute(rows)
    ]
    return FairnessOut(first=first, last=last, items=items)
