"""What standing requests and standing tours have in common."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from typing import TypeVar
from uuid import UUID

from pydantic import BaseModel
from sqlalchemy import ColumnElement, select
from sqlalchemy.orm import Session

from app.booking.standing.models import AnySeries
from app.booking.standing.schemas import MAX_DAYS
from app.core.city import DAY, City
from app.core.db.database import new_id
from app.core.errors import Problem, invalid, not_found
from app.core.languages.messages import Message, as_days, message
from app.council.carriers.caps import refuse_past_cap

Kind = TypeVar("Kind", bound=AnySeries)
Rule = TypeVar("Rule", bound=BaseModel)
Made = TypeVar("Made")
Apply = Callable[[Session, City, Kind, Rule], Made]
"""Stores the rule in the series, and writes its requests."""


def set_up(
    db: Session, city: City, kind: type[Kind], carrier_id: UUID, rule: Rule, apply: Apply[Kind, Rule, Made]
) -> Made:
    series = kind(id=new_id(), carrier_id=carrier_id, rule={}, skipped=[])
    db.add(series)
    db.flush()
    since = dict(rule)["since"] or city.today() + DAY
    made = apply(db, city, series, rule.model_copy(update={"since": since}))
    _cap(db, city, series)
    return made


def change(
    db: Session, city: City, series: Kind, changed: Callable[[], Rule], apply: Apply[Kind, Rule, Made]
) -> Made:
    """One that had run out counts against the cap again."""
    if series.ended_at:
        raise Problem(
            409, "series_ended", message("series_ended", "This standing request was ended. Set up a new one.")
        )
    had_run_out = series.rule["until"] < str(city.today())
    made = apply(db, city, series, changed())
    if had_run_out:
        _cap(db, city, series)
    return made


def get_series(
    db: Session, kind: type[Kind], carrier_id: UUID, series_id: UUID, *, lock: bool = False
) -> Kind:
    row = select(kind).where(kind.id == series_id, kind.carrier_id == carrier_id)
    series = db.scalar(row.with_for_update(key_share=True) if lock else row)
    if series is None:
        raise not_found(message("series_unknown", "There is no standing request {id}.", id=series_id))
    return series


def active_series(db: Session, city: City, kind: type[Kind], *only: ColumnElement[bool]) -> Sequence[Kind]:
    """Locked."""
    rows = select(kind).where(_runs_until(kind, city.today() + DAY), *only)
    return db.scalars(rows.order_by(kind.id).with_for_update(key_share=True)).all()


def _runs_until(kind: type[AnySeries], day: date) -> ColumnElement[bool]:
    return kind.ended_at.is_(None) & (kind.rule["until"].as_string() >= str(day))


def _cap(db: Session, city: City, series: AnySeries) -> None:
    kind = type(series)
    refuse_past_cap(db, series.carrier_id, kind.capped_as, kind, _runs_until(kind, city.today()))


def require_end_in_reach(city: City, until: date) -> None:
    if until > city.today() + MAX_DAYS * DAY:
        raise invalid(
            "until",
            message(
                "series_too_long",
                "{until} is over {days} ahead. End it sooner, and renew it then.",
                until=until,
                days=as_days(MAX_DAYS),
            ),
        )


def empty_series(skipped: Mapping[date, Message], since: date | None, until: date) -> Problem:
    why = next(
        iter(skipped.values()),
        message(
            "series_no_weekday_left",
            "None of its weekdays is left between {since} and {until}.",
            since=since,
            until=until,
        ),
    )
    return Problem(
        422, "empty_series", message("series_empty", "This series would have no request. {why}", why=why)
    )
