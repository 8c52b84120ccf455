"""The one path of a change: lock, find what it touches, deal with each, ask, and tell the carriers."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date

from sqlalchemy import ARRAY, Integer, any_, func, literal, select, union
from sqlalchemy.orm import Session

from app.booking.area_changes import giving_back, pending, pending_tours
from app.booking.area_changes.displacing import coming_at, displaced, in_doubt, is_coming, out_of_reach
from app.booking.area_changes.notices import send_notices
from app.booking.area_changes.outcome import Outcome
from app.booking.area_changes.replacing import place_again, warm_up
from app.booking.area_changes.schemas import Affected, Confirmation
from app.booking.bookings import ledger
from app.booking.bookings.alternatives import neighbours
from app.booking.bookings.locks import FOR_PUBLISHING, lock_and_load_areas
from app.booking.bookings.many_locks import lock_many_areas
from app.booking.bookings.models import Booking, LostSlot
from app.booking.bookings.stay import Stay
from app.booking.requests.models import PENDING, Request
from app.booking.standing import service as standing
from app.booking.standing.any_series import active_series
from app.booking.standing.models import Series
from app.booking.tour_requests.models import PENDING_TOUR, TourRequest, TourSeries
from app.booking.waiting.models import WAITING, Wait
from app.core.city import DAY, City
from app.core.time.spans import Span
from app.council.areas.models import Area, Mode
from app.council.areas.places import Point, metres_between, position

# For all areas and dates together. The areas are locked meanwhile, and others wait five seconds at most.
SEARCH_SECONDS = 1.0
# A position that changes by less is a correction on the map, which no driver need hear of.
SAME_PLACE_METRES = 20

# By what has changed. The position sets holidays and sunsets.
_SHAPES_THE_KERB = {"spots", "hours", "lat", "lon", "retired_at", "closures"}
_SHAPES_REQUESTS = _SHAPES_THE_KERB - {"spots"} | {
    "mode",
    "max_stay_minutes",
    "max_stay_by_kind",
    "max_vehicle_length_metres",
    "vehicle_kinds",
}
# A tour may be requested at an area of either mode.
_SHAPES_TOURS = _SHAPES_REQUESTS - {"mode"}


@dataclass(frozen=True, slots=True)
class AreaChange:
    """An area that is locked and changed. `what` names its changed fields, or `closures` `during` a span."""

    area: Area
    what: Collection[str]
    reason: str
    was_at: Point | None = None
    during: Span | None = None

    def touches(self, fields: set[str]) -> bool:
        return not fields.isdisjoint(self.what)

    @property
    def has_moved(self) -> bool:
        here = position(self.area)
        if here is None or not self.touches({"lat", "lon"}):
            return False
        return self.was_at is None or metres_between(self.was_at, here) >= SAME_PLACE_METRES


def areas_in_use(db: Session, ids: Sequence[int]) -> dict[int, Area]:
    """Those of very many areas that a change could touch anything at, which spares loading the others."""
    used = union(
        select(Booking.area_id).where(Booking.area_id == any_(literal(ids, ARRAY(Integer))), is_coming()),
        select(LostSlot.area_id),
        select(Request.area_id).where(PENDING),
        select(func.unnest(TourRequest.area_ids)).where(PENDING_TOUR),
        select(func.unnest(TourSeries.area_ids)).where(TourSeries.ended_at.is_(None)),
        select(func.unnest(func.array_append(Wait.choices, Wait.area_id))).where(WAITING),
        select(Area.id)
        .join(Series, Series.rule["area"].astext == Area.code)
        .where(Series.ended_at.is_(None)),
    )
    wanted = set(ids).intersection(db.scalars(used))
    return {area.id: area for area in db.scalars(select(Area).where(Area.id.in_(wanted)))}


def lock_for_change(db: Session, city: City, areas: Collection[Area]) -> None:
    """With the areas that their bookings may move to. Requests wait too, so that the change misses none."""
    booked = select(Booking.area_id).where(Booking.area_id.in_([area.id for area in areas]), is_coming())
    counts = Counter(db.scalars(booked))
    if any(count > 1 for count in counts.values()):
        # Loading the search can take seconds, which nobody should spend waiting for a lock.
        warm_up()
    nearby = [code for area in areas if area.id in counts for code in neighbours(db, area, city.move_metres)]
    codes = [*(area.code for area in areas), *nearby]
    lock_many_areas(db, codes, FOR_PUBLISHING)
    lock_and_load_areas(db, codes, FOR_PUBLISHING)


def settle(outcome: Outcome, changes: Sequence[AreaChange], order: Confirmation) -> Affected:
    """Once all the areas are changed, so that no booking moves to a spot that the same act takes away."""
    db = outcome.db
    db.flush()
    # Any change may free time for those who wait. They come after those who are owed a slot.
    ledger.note_freed(db, (change.area.code for change in changes))
    _bookings(outcome, changes)
    _requests(outcome, [change for change in changes if change.touches(_SHAPES_REQUESTS)])
    _tours(outcome, [change for change in changes if change.touches(_SHAPES_TOURS)])
    return conclude(outcome, order)


def conclude(outcome: Outcome, order: Confirmation) -> Affected:
    outcome.require(order)
    send_notices(outcome)
    return outcome.shown()


def _bookings(outcome: Outcome, changes: Sequence[AreaChange]) -> None:
    db, city = outcome.db, outcome.city
    shaped = [change.area for change in changes if change.touches(_SHAPES_THE_KERB)]
    giving_back.give_back(db, city, shaped, outcome.remember)
    booked = select(Booking.area_id).where(
        Booking.area_id.in_([each.area.id for each in changes]), is_coming()
    )
    with_bookings = set(db.scalars(booked.distinct()))
    changes = [change for change in changes if change.area.id in with_bookings]
    # A booking is moved only to where it fits, so no other area comes into doubt on the way.
    doubtful = {area.id for area in in_doubt(db, city, [area for area in shaped if area.id in with_bookings])}
    for change in changes:
        hit = displaced(db, city, change.area) if change.area.id in doubtful else []
        hit += (
            [each for each in out_of_reach(db, city, change.area) if each not in hit]
            if change.has_moved
            else []
        )
        if hit:
            outcome.about_to_hit(hit)
            lost, versions = giving_back.slots_to_lose(db, hit), {each: each.version for each in hit}
            place_again(db, city, change.area, hit, change.reason, SEARCH_SECONDS / len(changes))
            giving_back.note_lost(db, lost, [each for each in hit if each.version > versions[each]])
    for change in changes:
        if change.has_moved or "name" in change.what:
            _announce_area(outcome, change)


def _announce_area(outcome: Outcome, change: AreaChange) -> None:
    """The bookings keep their times, but webhooks, calendars and drivers need the new name or place."""
    db, told = outcome.db, {booking.id for booking in outcome.bookings()}
    bookings = [booking for booking in coming_at(db, change.area) if booking.id not in told]
    for booking in bookings:
        outcome.remember(booking)
    outcome.because(change.reason, bookings)
    owed = select(LostSlot).join(
        Booking, (Booking.id == LostSlot.booking_id) & (Booking.version == LostSlot.version)
    )
    for lost in db.scalars(owed.where(Booking.id.in_([booking.id for booking in bookings]))):
        lost.version += 1
    stays = [Stay.of(each, reason=change.reason if change.has_moved else each.reason) for each in bookings]
    ledger.write(db, outcome.city, stays, ledger.Rules.KERB)


def _requests(outcome: Outcome, changes: Sequence[AreaChange]) -> None:
    db, city = outcome.db, outcome.city
    horizon = Request.earliest < city.midnight(city.last_date() + DAY)
    if not changes:
        return
    reasons = {change.area.id: change.reason for change in changes}
    for change in changes:
        turned = "mode" in change.what and change.area.mode == Mode.FIRST_COME
        if turned and (asked := pending.pending_requests(db, Request.area_id == change.area.id, horizon)):
            outcome.requests += pending.book_first_come(db, city, change.area, asked)
    ruled = [change for change in changes if change.during is None]
    reasons = _within_a_walk(db, ruled) | reasons
    _series(outcome, changes, reasons)
    if ruled:
        # A series has checked its own later dates.
        left = horizon | Request.series_id.is_(None) | Request.changed_alone
        asked = pending.pending_requests(db, Request.area_id.in_(reasons), left)
        outcome.requests += pending.decline_impossible(db, city, asked)
        outcome.waits += pending.end_impossible_waits(
            db, city, Wait.area_id.in_(reasons) | Wait.choices.overlap(list(reasons))
        )
    for each in outcome.requests + outcome.waits:
        outcome.because(reasons.get(each.area_id, changes[0].reason), [each])


def _tours(outcome: Outcome, changes: Sequence[AreaChange]) -> None:
    if not changes:
        return
    reasons = {change.area.id: change.reason for change in changes}
    dates, ids = _dates(outcome.city, [change.during for change in changes]), list(reasons)
    pending_tours.follow(outcome, TourRequest.area_ids.overlap(ids), TourSeries.area_ids.overlap(ids), dates)
    touched: list[TourRequest | TourSeries] = [*outcome.tour_requests, *outcome.tour_series]
    for each in touched:
        outcome.because(
            next((reasons[area] for area in each.area_ids if area in reasons), changes[0].reason), [each]
        )


def _within_a_walk(db: Session, changes: Sequence[AreaChange]) -> dict[int, str]:
    """The other areas whose pending requests may count on a changed one, each with the reason."""
    walking = select(Area.id, Area.lat, Area.lon, func.max(Request.walk_metres)).join_from(Request, Area)
    rows = db.execute(walking.where(PENDING, Request.walk_metres > 0).group_by(Area.id)) if changes else ()
    # A request's place lies within a walk of its area, and its choices within a walk of that.
    return {
        area_id: change.reason
        for area_id, lat, lon, metres in rows
        for change in changes
        for point in (change.was_at, position(change.area))
        if point and lat is not None and lon is not None and metres_between(point, (lat, lon)) <= 2 * metres
    }


def _series(outcome: Outcome, changes: Sequence[AreaChange], reasons: dict[int, str]) -> None:
    db, city = outcome.db, outcome.city
    codes = dict(db.execute(select(Area.code, Area.id).where(Area.id.in_(reasons))).all())
    edited = select(Request.series_id).where(PENDING, Request.changed_alone, Request.area_id.in_(reasons))
    dates = _dates(city, [change.during for change in changes])
    for series in active_series(
        db, city, Series, Series.rule["area"].astext.in_(codes) | Series.id.in_(edited)
    ):
        reason = reasons.get(codes.get(series.rule["area"], 0), changes[0].reason)
        if standing.follow(db, city, series, dates, changed=series in outcome.series):
            outcome.series += [series] * (series not in outcome.series)
            outcome.because(reason, [series])


def _dates(city: City, spans: Sequence[Span | None]) -> tuple[date, date]:
    """The first and last that the changes can touch. A window may reach into the next date."""
    known = [span for span in spans if span]
    if len(known) < len(spans):
        return date.min, date.max
    return city.date_of(min(span[0] for span in known)) - DAY, city.date_of(max(span[1] for span in known))
