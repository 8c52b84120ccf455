"""Brings the requests of a series into line with its rule and with the street, date by date."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any, Protocol

from sqlalchemy import select
from sqlalchemy.orm import Session, lazyload

from app.booking.requests.intake import Intake
from app.booking.requests.models import Request, RequestStatus
from app.booking.requests.schemas import RequestIn, Terms
from app.booking.requests.starts import starts_allowed
from app.booking.standing.models import Series
from app.booking.standing.schemas import SeriesIn, SeriesPatch
from app.core.city import DAY, City
from app.core.errors import Problem, validated
from app.core.http.fields import WEEKDAYS
from app.core.languages.messages import Message, message, value_of
from app.core.time.clock import MINUTE
from app.core.time.spans import Span, clip, subtract
from app.council.areas.hours import is_holiday, opening_spans
from app.council.areas.models import Area, Closure
from app.council.areas.service import coming_changes

ALL_DATES = date.min, date.max
# Editing one field of a group sets all of it apart from the series.
_GROUPS = (("area", "lat", "lon", "walk_metres"), ("earliest", "latest"), ("all_or_none", "wait"))
_FIELDS = (*_GROUPS, *((name,) for name in Terms.model_fields if not any(name in group for group in _GROUPS)))
# These leave a date out. Any other refusal is a fault of the rule, and its carrier's call is refused.
_OF_THE_DATE = {"area_closed", "requests_closed"}
_OF_THE_AREA = {"not_nightly", "area_retired"}


class Repeating(Protocol):
    @property
    def weekdays(self) -> Sequence[str]: ...

    since: date | None
    until: date
    exceptions: list[date]


def dates_of(city: City, rule: Repeating, dates: tuple[date, date]) -> Iterator[date]:
    """The rule's coming dates, from the first of `dates` to the last."""
    day, exceptions = max(rule.since or date.min, city.today() + DAY, dates[0]), set(rule.exceptions)
    while day <= min(rule.until, dates[1]):
        if WEEKDAYS[day.weekday()] in rule.weekdays and day not in exceptions:
            yield day
        day += DAY


def rule_of(series: Series) -> SeriesIn:
    return validated(SeriesIn, SeriesPatch().applied_to(series.rule))


def occurrences(
    db: Session, city: City, series: Series, dates: tuple[date, date] = ALL_DATES, *, lock: bool = False
) -> dict[date, Request]:
    rows = select(Request).where(Request.series_id == series.id).execution_options(populate_existing=True)
    rows = rows.options(lazyload(Request.booking))
    if dates != ALL_DATES:
        rows = rows.where(
            Request.earliest >= city.midnight(dates[0]), Request.earliest < city.midnight(dates[1] + DAY)
        )
    rows = rows.with_for_update(of=Request, key_share=True) if lock else rows
    # After a change of time zone, an answered request may share its date with a pending one.
    rows = rows.order_by(Request.status == RequestStatus.PENDING)
    return {city.date_of(request.earliest): request for request in db.scalars(rows)}


def body_of(city: City, request: Request) -> RequestIn:
    """As it could be sent again, apart from its order."""
    terms: dict[str, Any] = {name: getattr(request, name) for name in Terms.model_fields}
    terms.update(area=None if request.lat is not None else request.area.code, vehicle=request.plate)
    return RequestIn.model_construct(earliest=request.earliest, latest=request.latest, **terms)


def now_first_come(area: Area) -> Message:
    return message("area_now_first_come", "{area} is now first come. Book it directly.", area=area.name)


class Dating:
    """Works out each date's request, and `store` writes them. One that was withdrawn alone stays so."""

    def __init__(
        self,
        db: Session,
        city: City,
        series: Series,
        rule: SeriesIn,
        *,
        by_carrier: bool,
        dates: tuple[date, date] = ALL_DATES,
    ) -> None:
        self.db, self.city, self.series, self.rule, self.dates = db, city, series, rule, dates
        self.by_carrier, self.before = by_carrier, rule_of(series) if series.rule else None
        own = select(Request).where(Request.series_id == series.id)
        edited = [
            self._body(city.date_of(each.earliest), each)
            for each in db.scalars(own.where(Request.changed_alone))
        ]
        codes = db.scalars(select(Area.code).where(Area.id.in_(own.with_only_columns(Request.area_id)))).all()
        self.intake = Intake(db, city, series.carrier_id, [rule, *edited], codes, by_carrier=by_carrier)
        self.existing = occurrences(db, city, series, dates, lock=True)
        self.area = self._area()
        self.written: list[Request] = []
        self.skipped: dict[date, Message] = {}
        self._closures: dict[int, list[Span]] = {}
        # What is left in here at the end is withdrawn.
        self.unwanted = {
            day: request
            for day, request in self.existing.items()
            if request.status == RequestStatus.PENDING and not self.intake.why_closed(request.area, day)
        }
        for day in dates_of(city, rule, dates):
            try:
                self._date(day)
            except Problem as refusal:
                if by_carrier and refusal.code not in _OF_THE_DATE and not self._is_dormant(refusal):
                    raise
                self.skipped[day] = refusal.detail
                if refusal.code == "not_nightly" and (area := self.intake.areas.get(rule.area or "")):
                    self.skipped[day] = now_first_come(area)

    @property
    def is_empty(self) -> bool:
        """A series whose area takes no requests just now can still be edited, and waits for it."""
        lost_all = not self.existing or bool(self.skipped and self.unwanted)
        return self.area is not None and not self.written and lost_all

    @property
    def has_changed(self) -> bool:
        return bool(self.unwanted) or any(
            self.city.date_of(each.earliest) not in self.existing for each in self.written
        )

    def store(self) -> None:
        for request in self.unwanted.values():
            # Outside the series it leaves its date free, in case a later change takes that in again.
            request.status, request.series_id = RequestStatus.WITHDRAWN, None
            request.reason = self.skipped.get(self.city.date_of(request.earliest))
        for request in self.written:
            if request.series_id is None:
                request.series_id = self.series.id
                self.db.add(request)
        code = self.area.code if self.area else self.rule.area or self.series.rule["area"]
        self.series.rule = self.rule.model_dump(mode="json") | {"area": code}
        first, last = map(str, self.dates)
        skipped = [each for each in self.series.skipped if not first <= each["date"] <= last]
        skipped += (
            {"date": str(day), "reason": why, "message": value_of(why)} for day, why in self.skipped.items()
        )
        self.series.skipped = sorted(skipped, key=lambda each: each["date"])
        self.db.flush()

    def _area(self) -> Area | None:
        try:
            return self.intake.area_for(self.rule)
        except Problem as refusal:
            if self.by_carrier and not self._is_dormant(refusal):
                raise
            return None

    def _is_dormant(self, refusal: Problem) -> bool:
        """Its area has changed under it, which is no fault of this call."""
        return refusal.code in _OF_THE_AREA and self.before is not None and self.before.area == self.rule.area

    def _date(self, day: date) -> None:
        old = self.existing.get(day)
        if old is not None and day not in self.unwanted:
            return
        if not self.rule.on_holidays and self.area and is_holiday(self.area, self.city, day):
            self.skipped[day] = message("public_holiday", "It is a public holiday.")
            return
        body = self._body(day, old)
        self._require_open(self.intake.checked(body, standing=True))
        if old is None:
            self.written.append(self.intake.accept(body, standing=True))
            return
        if self.by_carrier or body.area is None:
            self.intake.revise(old, body)
        self.written.append(self.unwanted.pop(day))

    def _body(self, day: date, old: Request | None) -> RequestIn:
        """The rule's, but for what was edited on that date alone."""
        body = _body_on(self.city, self.rule, day)
        if old is None or not old.changed_alone or self.before is None:
            return body
        own, usual = body_of(self.city, old), _body_on(self.city, self.before, day)
        if usual.walk_metres is None:
            usual.walk_metres = self.city.walk_metres if usual.area is None else 0
        apart = [
            name
            for names in _FIELDS
            if any(getattr(own, each) != getattr(usual, each) for each in names)
            for name in names
        ]
        # An order is among one vehicle's requests.
        apart += ["vehicle"] if old.after_id else []
        body = body.model_copy(update={name: getattr(own, name) for name in apart})
        return body.model_copy(update={"all_or_none": body.all_or_none and body.vehicle is not None})

    def _require_open(self, request: Request) -> None:
        """A closure that leaves the night no start for it leaves the date out, as the hours would."""
        area = request.area
        if area.id not in self._closures:
            whole = self.db.scalars(coming_changes(Closure, area)).all()
            self._closures[area.id] = [(each.starts_at, each.ends_at) for each in whole if each.spots is None]
        first, last = starts_allowed(self.city, request)
        starts = first, last + MINUTE
        if request.walks_from or not (closed := clip(self._closures[area.id], starts)):
            return
        if not subtract(opening_spans(area, self.city, starts), closed):
            detail = message(
                "series_date_closed", "The council has closed {area} on that date.", area=area.name
            )
            raise Problem(422, "area_closed", detail)


def _body_on(city: City, rule: SeriesIn, day: date) -> RequestIn:
    """A time that the clocks repeat is its first occurrence; one that they skip is an hour later."""
    earliest = city.at(day, rule.earliest)
    latest = city.at(day + DAY if rule.latest < rule.earliest else day, rule.latest)
    terms: dict[str, Any] = {name: getattr(rule, name) for name in Terms.model_fields}
    return RequestIn.model_construct(earliest=earliest, latest=max(earliest, latest), **terms)
