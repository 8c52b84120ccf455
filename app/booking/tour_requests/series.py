"""Standing tours. All of a series' requests are written when it is set up or changed."""

from collections.abc import Sequence
from datetime import date, time
from typing import Any
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.orm import Session, lazyload

from app.booking.carrier_limits.rules import refuse_if_limited
from app.booking.requests.models import RequestStatus
from app.booking.standing import any_series
from app.booking.standing.any_series import empty_series, require_end_in_reach
from app.booking.standing.dating import ALL_DATES, dates_of
from app.booking.standing.schemas import LONGEST_NIGHT_HOURS
from app.booking.tour_requests.intake import TourIntake
from app.booking.tour_requests.models import TourRequest, TourSeries
from app.booking.tour_requests.schemas import DailyWindow, TourSeriesIn, TourSeriesOut, TourSeriesPatch
from app.booking.tour_requests.service import cap_pending, pending_tours
from app.booking.tours.schemas import TourIn, TourTerms
from app.core.city import DAY, City
from app.core.errors import Problem, validated
from app.core.languages.messages import Message, message, value_of
from app.core.time import clock
from app.council.areas.hours import is_holiday
from app.notify.events.outbox import NewEvent, record_events

# These leave a date out. Any other refusal is a fault of the rule, and its carrier's call is refused.
_OF_THE_DATE = {"tour_does_not_fit", "requests_closed"}


def set_up(db: Session, city: City, carrier_id: UUID, rule: TourSeriesIn) -> TourSeries:
    return any_series.set_up(db, city, TourSeries, carrier_id, rule, _apply)


def change(db: Session, city: City, series: TourSeries, patch: TourSeriesPatch) -> TourSeries:
    changes = patch.model_dump(mode="json", include=patch.model_fields_set)
    return any_series.change(db, city, series, lambda: validated(TourSeriesIn, series.rule | changes), _apply)


def end(db: Session, series: TourSeries) -> TourSeries:
    """Withdraws its pending requests. Tours that are confirmed stay."""
    for request in pending_tours(db, TourRequest.series_id == series.id):
        request.status = RequestStatus.WITHDRAWN
    series.ended_at = series.ended_at or clock.now()
    return series


def announce(db: Session, city: City, changed: Sequence[TourSeries]) -> None:
    record_events(
        db,
        (
            NewEvent(
                each.carrier_id,
                "tour_series.ended" if each.ended_at else "tour_series.changed",
                TourSeriesOut.of(each, city.today()),
            )
            for each in changed
        ),
    )


def follow(db: Session, city: City, series: TourSeries, dates: tuple[date, date] = ALL_DATES) -> bool:
    """Brings these dates into line with the street. Says whether the series gained or lost one."""
    before = {each["date"] for each in series.skipped}
    _write_dates(db, city, series, TourSeriesIn(**series.rule), dates, by_carrier=False)
    return before != {each["date"] for each in series.skipped}


def _apply(db: Session, city: City, series: TourSeries, rule: TourSeriesIn) -> TourSeries:
    refuse_if_limited(db, city, series.carrier_id)
    require_end_in_reach(city, rule.until)
    series.rule, series.area_ids = rule.model_dump(mode="json"), []
    standing, skipped = _write_dates(db, city, series, rule, ALL_DATES, by_carrier=True)
    if not standing:
        raise empty_series(skipped, rule.since, rule.until)
    cap_pending(db, series.carrier_id)
    return series


def _write_dates(
    db: Session,
    city: City,
    series: TourSeries,
    rule: TourSeriesIn,
    dates: tuple[date, date],
    *,
    by_carrier: bool,
) -> tuple[int, dict[date, Message]]:
    """Returns how many requests stand, and why each other date has none.

    One that is answered, past its cutoff or withdrawn alone stays so, and one changed alone keeps its body.
    """
    own = select(TourRequest).where(TourRequest.series_id == series.id, TourRequest.day.between(*dates))
    own = own.options(lazyload(TourRequest.tour)).with_for_update(of=TourRequest, key_share=True)
    existing = {each.day: each for each in db.scalars(own.execution_options(populate_existing=True))}
    closed = city.last_closed_date()
    unwanted = {
        day: each
        for day, each in existing.items()
        if each.status == RequestStatus.PENDING and not each.taken and day > closed
    }
    intake, skipped, standing = TourIntake(db, city, series.carrier_id), dict[date, Message](), 0
    for day in dates_of(city, rule, dates):
        old = existing.get(day)
        if old is not None and day not in unwanted:
            standing += 1
            continue
        body = _body_on(city, rule, day)
        try:
            areas = intake.read(body, standing=True).areas
            series.area_ids = sorted({*series.area_ids, *(area.id for area in areas)})
            if not rule.on_holidays and is_holiday(areas[0], city, day):
                skipped[day] = message("public_holiday", "It is a public holiday.")
                continue
            if old is None:
                request = intake.accept(body, standing=True)
                request.series_id = series.id
                db.add(request)
            elif by_carrier and not old.changed_alone:
                intake.accept(body, standing=True, replacing=old)
            elif not old.changed_alone:
                intake.plan_again(old, body)
        except Problem as refusal:
            if by_carrier and refusal.code not in _OF_THE_DATE:
                raise
            skipped[day] = refusal.detail
            if not (old and old.changed_alone):
                continue
            del skipped[day]
        unwanted.pop(day, None)
        standing += 1
    for day, request in unwanted.items():
        # Outside the series it leaves its date free, in case a later change takes that in again.
        request.status, request.series_id, request.reason = RequestStatus.WITHDRAWN, None, skipped.get(day)
    first = str(max(dates[0], city.today() + DAY))
    kept = [each for each in series.skipped if not first <= each["date"] <= str(dates[1])]
    kept += ({"date": str(day), "reason": why, "message": value_of(why)} for day, why in skipped.items())
    series.skipped = sorted(kept, key=lambda each: each["date"])
    db.flush()
    return standing, skipped


def _body_on(city: City, rule: TourSeriesIn, day: date) -> TourIn:
    """A time that the clocks repeat is its first occurrence; one that they skip is an hour later.

    A client's window that ends before the tour may start lies after midnight.
    """
    begins = rule.start.earliest if rule.start and rule.start.earliest else time()

    def window(given: DailyWindow) -> dict[str, Any]:
        first, last = given.earliest, given.latest
        backwards = first is not None and last is not None and last < first
        on = day + DAY if last is not None and not backwards and _is_next_date(begins, last) else day
        earliest = None if first is None else city.at(on, first)
        latest = None if last is None else city.at(on + DAY * backwards, last)
        times = {"earliest": earliest, "latest": latest and max(latest, earliest or latest)}
        return {name: instant and city.local(instant).isoformat() for name, instant in times.items()}

    return TourIn.model_validate(
        rule.model_dump(include=set(TourTerms.model_fields))
        | {
            "date": str(day),
            "start": rule.start and window(rule.start),
            "stops": [stop.model_dump() | window(stop) for stop in rule.stops],
        }
    )


def _is_next_date(begins: time, latest: time) -> bool:
    return (
        latest < begins
        and (latest.hour - begins.hour) % 24 <= LONGEST_NIGHT_HOURS
        and latest.hour != begins.hour
    )
