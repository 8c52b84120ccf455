"""All of a series' requests are written when it is set up, so nothing has to run for them to exist."""

from collections.abc import Iterator
from datetime import date
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.booking.requests.intake import Intake
from app.booking.requests.models import Request, RequestStatus
from app.booking.requests.order import check_order
from app.booking.requests.schemas import RequestIn, Terms
from app.booking.requests.service import cap_pending, withdraw
from app.booking.requests.warnings import warnings_for
from app.booking.standing.models import Series
from app.booking.standing.schemas import MAX_DAYS, WEEKDAYS, SeriesIn, SeriesOut, SeriesPatch
from app.core.city import DAY, City
from app.core.db.database import new_id
from app.core.errors import Problem, invalid, not_found, validated
from app.core.languages.messages import as_days, message, value_of
from app.core.time import clock
from app.council.areas.hours import is_holiday
from app.council.areas.models import Area
from app.council.carriers.caps import Capped, refuse_past_cap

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
    for request in _occurrences(db, city, series).values():
        if request.status == RequestStatus.PENDING:
            withdraw(db, city, request)
    series.ended_at = series.ended_at or clock.now()
    return series


def _occurrences(db: Session, city: City, series: Series, *, lock: bool = False) -> dict[date, Request]:
    rows = select(Request).where(Request.series_id == series.id).execution_options(populate_existing=True)
    rows = rows.with_for_update(of=Request, key_share=True) if lock else rows
    return {city.date_of(request.earliest): request for request in db.scalars(rows)}


def _apply(db: Session, city: City, series: Series, rule: SeriesIn) -> SeriesOut:
    """Brings the requests that are still open into line. One that was withdrawn or changed alone stays so."""
    today = city.today()
    if rule.until > today + MAX_DAYS * DAY:
        raise invalid(
            "until",
            message(
                "series_too_long",
                "{until} is over {days} ahead. End it sooner, and renew it then.",
                until=rule.until,
                days=as_days(MAX_DAYS),
            ),
        )
    codes = {request.area.code for request in _occurrences(db, city, series).values()}
    intake = Intake(db, city, series.carrier_id, [rule], codes)
    area, existing = intake.area_for(rule), _occurrences(db, city, series, lock=True)
    still_open = {
        day: request
        for day, request in existing.items()
        if request.status == RequestStatus.PENDING and not intake.why_closed(request.area, day)
    }
    written, skipped = [], {}
    for day in _dates(rule, today):
        old = existing.get(day)
        try:
            if not rule.on_holidays and is_holiday(area, city, day):
                skipped[day] = message("public_holiday", "It is a public holiday.")
                continue
            if old is None:
                written.append(intake.accept(_body_on(city, rule, day), standing=True))
            elif day in still_open and not old.changed_alone:
                intake.revise(old, _body_on(city, rule, day))
                written.append(old)
            still_open.pop(day, None)
        except Problem as refusal:
            if refusal.code not in ("area_closed", "requests_closed"):
                raise
            skipped[day] = refusal.detail
    if not written and (not existing or (skipped and still_open)):
        why = next(
            iter(skipped.values()),
            message(
                "series_no_weekday_left",
                "None of its weekdays is left between {since} and {until}.",
                since=rule.since,
                until=rule.until,
            ),
        )
        raise Problem(
            422, "empty_series", message("series_empty", "This series would have no request. {why}", why=why)
        )

    for request in still_open.values():
        # Outside the series it leaves its date free, in case a later change takes that in again.
        request.status, request.series_id = RequestStatus.WITHDRAWN, None
    for request in written:
        request.series_id = series.id
    db.add_all(written)
    series.rule = rule.model_dump(mode="json") | {"area": area.code}
    series.skipped = [
        {"date": str(day), "reason": reason, "message": value_of(reason)} for day, reason in skipped.items()
    ]
    db.flush()
    check_order(db, city, {f"the request of {city.date_of(each.earliest)}": each for each in written})
    warnings = [warning for each in warnings_for(db, city, written).values() for warning in each]
    return SeriesOut.of(series, today, [*_holiday_warning(city, area, rule), *warnings[:WARNINGS_SHOWN]])


def _dates(rule: SeriesIn, today: date) -> Iterator[date]:
    day, exceptions = max(rule.since or today, today + DAY), set(rule.exceptions)
    while day <= rule.until:
        if WEEKDAYS[day.weekday()] in rule.weekdays and day not in exceptions:
            yield day
        day += DAY


def _body_on(city: City, rule: SeriesIn, day: date) -> RequestIn:
    """A time that the clocks repeat is its first occurrence; one that they skip is an hour later."""
    earliest, latest = city.at(day, rule.earliest), city.at(day, rule.latest)
    return RequestIn(
        earliest=earliest, latest=max(earliest, latest), **rule.model_dump(include=set(Terms.model_fields))
    )


def _holiday_warning(city: City, area: Area, rule: SeriesIn) -> list[str]:
    year = (city.today() + ahead * DAY for ahead in range(366))
    if rule.on_holidays or any(is_holiday(area, city, day) for day in year):
        return []
    return [
        message(
            "no_holidays_known",
            "No public holidays are known for {area}. List them as exceptions.",
            area=area.name,
        )
    ]
