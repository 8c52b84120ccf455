"""All of a series' requests are written when it is set up, so nothing has to run for them to exist."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime
from uuid import UUID

from sqlalchemy import ColumnElement, select
from sqlalchemy.orm import Session

from app.booking.requests.models import Request, RequestStatus
from app.booking.requests.order import check_order
from app.booking.requests.service import cap_pending, withdraw
from app.booking.requests.warnings import warnings_for
from app.booking.standing.dating import ALL_DATES, Dating, occurrences, rule_of
from app.booking.standing.models import Series
from app.booking.standing.schemas import MAX_DAYS, SeriesIn, SeriesOut, SeriesPatch
from app.core.city import DAY, City
from app.core.db.database import new_id
from app.core.errors import Problem, invalid, not_found, validated
from app.core.languages.messages import Message, as_days, message
from app.core.time import clock
from app.council.areas.hours import holidays_at
from app.council.areas.models import Area
from app.council.areas.places import position
from app.council.carriers.caps import Capped, refuse_past_cap
from app.notify.events.outbox import NewEvent, record_events

WARNINGS_SHOWN = 5


def set_up(db: Session, city: City, carrier_id: UUID, rule: SeriesIn) -> SeriesOut:
    series = Series(id=new_id(), carrier_id=carrier_id, rule={}, skipped=[])
    db.add(series)
    db.flush()
    made = _apply(db, city, series, rule.model_copy(update={"since": rule.since or city.today() + DAY}))
    running = Series.ended_at.is_(None), Series.rule["until"].as_string() >= str(city.today())
    refuse_past_cap(db, carrier_id, Capped.SERIES, Series, *running)
    cap_pending(db, carrier_id)
    return made


def get_series(db: Session, carrier_id: UUID, series_id: UUID, *, lock: bool = False) -> Series:
    row = select(Series).where(Series.id == series_id, Series.carrier_id == carrier_id)
    series = db.scalar(row.with_for_update(key_share=True) if lock else row)
    if series is None:
        raise not_found(message("series_unknown", "There is no standing request {id}.", id=series_id))
    return series


def change(db: Session, city: City, series: Series, patch: SeriesPatch) -> SeriesOut:
    if series.ended_at:
        raise Problem(
            409, "series_ended", message("series_ended", "This standing request was ended. Set up a new one.")
        )
    changed = _apply(db, city, series, validated(SeriesIn, patch.applied_to(series.rule)))
    cap_pending(db, series.carrier_id)
    return changed


def end(db: Session, city: City, series: Series) -> Series:
    """Withdraws its pending requests. Slots that are confirmed stay."""
    for request in occurrences(db, city, series).values():
        if request.status == RequestStatus.PENDING:
            withdraw(db, city, request)
    series.ended_at = series.ended_at or clock.now()
    return series


def active_series(db: Session, city: City, *only: ColumnElement[bool]) -> Sequence[Series]:
    """Locked."""
    rows = select(Series).where(
        Series.ended_at.is_(None), Series.rule["until"].astext > str(city.today()), *only
    )
    return db.scalars(rows.order_by(Series.id).with_for_update(key_share=True)).all()


def mark_ended(db: Session, city: City, ended: Sequence[Series]) -> list[Series]:
    """For series that something other than their carrier's own call ends. Their requests are left alone."""
    for series in ended:
        series.ended_at = clock.now()
    record_events(
        db, (NewEvent(each.carrier_id, "series.ended", SeriesOut.of(each, city.today())) for each in ended)
    )
    return list(ended)


def follow(
    db: Session, city: City, series: Series, dates: tuple[date, date] = ALL_DATES, *, changed: bool = False
) -> bool:
    """Brings these dates into line with the street. Announces it, if that or the caller `changed` it."""
    dating = Dating(db, city, series, rule_of(series), by_carrier=False, dates=dates)
    dating.store()
    if changed := changed or dating.has_changed:
        record_events(db, [NewEvent(series.carrier_id, "series.changed", SeriesOut.of(series, city.today()))])
    return changed


def keep_local_time(db: Session, old: City, new: City) -> list[Series]:
    """After a change of time zone, moves the unanswered requests of all series. Returns those that moved."""

    def same_by_the_clock(instant: datetime) -> datetime:
        return new.at(old.date_of(instant), old.local(instant).time().replace(fold=0))

    series, moved = active_series(db, old), set()
    unanswered = Request.status.in_([RequestStatus.PENDING, RequestStatus.WITHDRAWN])
    rows = select(Request).where(Request.series_id.in_([each.id for each in series]), unanswered)
    for request in db.scalars(rows.where(Request.earliest > clock.now())):
        earliest, latest = same_by_the_clock(request.earliest), same_by_the_clock(request.latest)
        if earliest != request.earliest:
            request.earliest, request.latest = earliest, max(earliest, latest)
            moved.add(request.series_id)
    return [each for each in series if each.id in moved]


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


def _apply(db: Session, city: City, series: Series, rule: SeriesIn) -> SeriesOut:
    today = city.today()
    require_end_in_reach(city, rule.until)
    dating = Dating(db, city, series, rule, by_carrier=True)
    if dating.is_empty:
        raise empty_series(dating.skipped, rule.since, rule.until)
    dating.store()
    written = dating.written
    check_order(db, city, {f"the request of {city.date_of(each.earliest)}": each for each in written})
    warnings = [warning for each in warnings_for(db, city, written).values() for warning in each]
    unknown = _holiday_warning(city, dating.area, rule) if dating.area else []
    return SeriesOut.of(series, today, [*unknown, *warnings[:WARNINGS_SHOWN]])


def _holiday_warning(city: City, area: Area, rule: SeriesIn) -> list[str]:
    if rule.on_holidays or holidays_at(city, position(area)).known:
        return []
    return [
        message(
            "no_holidays_known",
            "No public holidays are known for {area}. List them as exceptions.",
            area=area.name,
        )
    ]
