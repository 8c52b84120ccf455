"""What the nights have asked of each carrier, and the weights that make up for it."""

from datetime import date
from typing import Any
from uuid import UUID

from sqlalchemy import ARRAY, DateTime, Select, func, literal, select
from sqlalchemy.orm import Session

from app.allocations.answers import FairnessOut, FairnessQuery, FairnessRow
from app.carriers.models import Carrier
from app.core.city import DAY, City
from app.engine.fairness import Record, factors
from app.requests.models import Cause, Request


def _answered(city: City, first: date, last: date, *columns: Any) -> Select[*tuple[Any, ...]]:
    return (
        select(Request.carrier_id, *columns)
        .where(Request.earliest >= city.midnight(first), Request.earliest < city.midnight(last + DAY))
        .where(Request.shift_minutes.is_not(None) | Request.cause.is_not(None))
        .group_by(Request.carrier_id)
    )


_SHIFT = func.coalesce(func.sum(Request.shift_minutes), 0)


def raised_weights(db: Session, city: City, day: date) -> dict[str, int]:
    """Only a decline for want of a spot counts. The others are within the carrier's own power."""
    if city.fairness_factor == 1:
        return {}
    counts = func.count(), _SHIFT, func.count().filter(Request.cause == Cause.AREA_FULL)
    rows = db.execute(_answered(city, day - city.fairness_days * DAY, day - DAY, *counts))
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
    # A search among the periods' midnights costs far less than turning each row's time into city time.
    midnights = literal([city.midnight(start) for start in starts], ARRAY(DateTime(timezone=True)))
    period = func.width_bucket(Request.earliest, midnights).label("period")
    counts = func.count(), func.count().filter(Request.shift_minutes > 0), func.count(Request.cause), _SHIFT
    rows = _answered(city, first, last, period, *counts).group_by(period).order_by(period, Request.carrier_id)
    if carrier_id:
        rows = rows.where(Request.carrier_id == carrier_id)
    names, raised = (
        dict(db.execute(select(Carrier.id, Carrier.name)).all()),
        raised_weights(db, city, last + DAY),
    )
    items = [
        FairnessRow(
            period=starts[number - 1],
            carrier=carrier,
            name=names[carrier],
            requests=requests,
            moved=moved,
            declined=declined,
            shift_minutes=shift,
            mean_shift_minutes=round(shift / max(1, requests - declined), 2),
            next_factor=raised.get(str(carrier), 1),
        )
        for carrier, number, requests, moved, declined, shift in db.execute(rows)
    ]
    return FairnessOut(first=first, last=last, items=items)
