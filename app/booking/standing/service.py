"""All of a series' requests are written when it is set up, so nothing has to run for them to exist."""

from collections.abc import Sequence
from datetime import date, datetime
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.booking.requests.models import Request, RequestStatus
from app.booking.requests.order import check_order
from app.booking.requests.service import cap_pending, withdraw
from app.booking.requests.warnings import warnings_for
from app.booking.standing import any_series
from app.booking.standing.any_series import active_series, empty_series, require_end_in_reach
from app.booking.standing.dating import ALL_DATES, Dating, occurrences, rule_of
from app.booking.standing.models import Series
from app.booking.standing.schemas import SeriesIn, SeriesOut, SeriesPatch
from app.core.city import City
from app.core.errors import validated
from app.core.languages.messages import message
from app.core.time import clock
from app.council.areas.hours import holidays_at
from app.council.areas.models import Area
from app.council.areas.places import position
from app.notify.events.outbox import NewEvent, record_events

WARNINGS_SHOWN = 5


def set_up(db: Session, city: City, carrier_id: UUID, rule: SeriesIn) -> SeriesOut:
    return any_series.set_up(db, city, Series, carrier_id, rule, _apply)


def change(db: Session, city: City, series: Series, patch: SeriesPatch) -> SeriesOut:
    return any_series.change(
        db, city, series, lambda: validated(SeriesIn, patch.applied_to(series.rule)), _apply
    )


def end(db: Session, city: City, series: Series) -> Series:
    """Withdraws its pending requests. Slots that are confirmed stay."""
    for request in occurrences(db, city, series).values():
        if request.status == RequestStatus.PENDING:
            withdraw(db, city, request)
    series.ended_at = series.ended_at or clock.now()
    return series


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

    series, moved = active_series(db, old, Series), set()
    unanswered = Request.status.in_([RequestStatus.PENDING, RequestStatus.WITHDRAWN])
    rows = select(Request).where(Request.series_id.in_([each.id for each in series]), unanswered)
    for request in db.scalars(rows.where(Request.earliest > clock.now())):
        earliest, latest = same_by_the_clock(request.earliest), same_by_the_clock(request.latest)
        if earliest != request.earliest:
            request.earliest, request.latest = earliest, max(earliest, latest)
            moved.add(request.series_id)
    return [each for each in series if each.id in moved]


def _apply(db: Session, city: City, series: Series, rule: SeriesIn) -> SeriesOut:
    today = city.today()
    require_end_in_reach(city, rule.until)
    dating = Dating(db, city, series, rule, by_carrier=True)
    if dating.is_empty:
        raise empty_series(dating.skipped, rule.since, rule.until)
    dating.store()
    written = dating.written
    check_order(db, city, {f"the request of {city.date_of(each.earliest)}": each for each in written})
    cap_pending(db, series.carrier_id)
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
