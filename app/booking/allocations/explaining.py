"""Why the night moved or declined a request: how full its window was, and where there was room."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.orm import Session, undefer_group

from app.booking.allocations.answers import ExplanationOut, Load
from app.booking.allocations.models import Run, State
from app.booking.allocations.planned_day import PlannedDay
from app.booking.bookings.alternatives import OFFERS_OF_EACH_KIND, nearest_starts, neighbours
from app.booking.bookings.kerb import read_kerbs
from app.booking.bookings.schemas import Alternative
from app.booking.requests.models import Cause, Request, RequestStatus
from app.core.city import City
from app.core.errors import Problem
from app.core.languages.messages import as_minutes, joined, message
from app.core.time.clock import MINUTE, minutes_between
from app.core.time.spans import Span, clip
from app.council.areas.models import Area
from app.council.areas.rules import admits
from app.council.areas.service import areas_by_code, open_to_first_come


def explain(db: Session, city: City, request: Request) -> ExplanationOut:
    day, key = city.date_of(request.earliest), str(request.id)
    planned = next((plan for _, plan in _plans(db, day, [request.area]) if key in plan.starts), None)
    if planned is None:
        raise Problem(
            409,
            "not_allocated",
            message(
                "request_not_answered",
                "This request is {status}; no allocation has answered it.",
                status=request.status_in_words,
            ),
        )
    window = request.earliest, request.latest
    reach = request.earliest, request.latest + request.minutes * MINUTE
    load = [
        Load(start=city.local(start), end=city.local(end), free_spots=max(0, spots))
        for piece in clip(planned.open, reach)
        for start, end, spots in planned.room(piece, without=key)
    ]
    full = sum(minutes_between(piece.start, piece.end) for piece in load if not piece.free_spots)
    times = _free_starts(request, planned)[:OFFERS_OF_EACH_KIND]

    cause, detail = (
        request.cause and Cause(request.cause),
        request.reason or message("request_placed_on_time", "It was placed within its window."),
    )
    if request.shift_minutes:
        cause, why = _cause_of_shift(request, planned)
        moved = message(
            "request_moved",
            "You asked to start from {earliest} to {latest}, and were moved by {shift}.",
            earliest=city.hhmm(window[0]),
            latest=city.hhmm(window[1]),
            shift=as_minutes(request.shift_minutes),
        )
        detail = joined([moved, why])
    if option := (planned.served_at or {}).get(key):
        detail = joined([detail, _walk(db, request, *option)])
    if cause == Cause.AREA_FULL:
        usable = as_minutes(minutes_between(*reach))
        how_full = message(
            "area_was_full_for",
            "It was full for {full} of the {usable} that your booking could use.",
            full=full,
            usable=usable,
        )
        detail = joined([detail, how_full])
    if request.booking and request.booking.tight:
        risk = message(
            "slot_is_tight",
            "It is a tight booking: on about {percent} days in 100, the area is full when the van comes.",
            percent=request.booking.blocked_percent,
        )
        detail = joined([detail, risk])
    if request.cause and request.booking and request.booking.rebooked:
        detail = message(
            "request_booked_later",
            "It was declined overnight, and booked later. The answer was: {detail}",
            detail=detail,
        )
    elif request.cause and request.booking and request.status == RequestStatus.CONFIRMED:
        detail = message(
            "request_served_by_waiting_list",
            "The overnight plan declined it, and the waiting list served it later. The first "
            "answer was: {detail}",
            detail=detail,
        )
    here = [Alternative(area=request.area.code, start=city.local(at), distance_metres=0) for at in times]
    return ExplanationOut(
        request=request.id,
        shift_minutes=request.shift_minutes,
        cause=cause or None,
        detail=detail,
        spots=planned.day.spots,
        full_minutes=full,
        load=load,
        had_room=[*here, *_areas_with_room(db, city, request, day)],
    )


def _walk(db: Session, request: Request, code: str, walk: int) -> str | None:
    if code == request.area.code and not walk:
        return None
    name = areas_by_code(db, [code])[code].name
    return message(
        "served_on_foot",
        "It is served at {area}, within your {metres} m. The walk adds {walk}.",
        area=name,
        metres=request.walk_metres,
        walk=as_minutes(walk),
    )


def why_moved(db: Session, day: date, requests: Sequence[Request]) -> dict[UUID, str]:
    """In one sentence for each of these requests of the date that the night shifted, and in one query."""
    moved = {str(request.id): request for request in requests if request.shift_minutes}
    return {
        moved[key].id: _cause_of_shift(moved[key], planned)[1]
        for _, planned in _plans(db, day, {request.area for request in moved.values()})
        for key in moved.keys() & planned.starts.keys()
    }


def _free_starts(request: Request, planned: PlannedDay) -> list[datetime]:
    last_start = max(planned.minutes.instant(planned.minutes.last_start), request.latest)
    reach = planned.minutes.midnight, last_start + request.minutes * MINUTE
    free = clip(planned.free(without=str(request.id)), reach)
    return nearest_starts(free, (request.earliest, request.latest), request.minutes)


def _cause_of_shift(request: Request, planned: PlannedDay) -> tuple[Cause, str]:
    starts = nearest_starts(planned.open, (request.earliest, request.latest), request.minutes)
    if not (starts and request.earliest <= starts[0] <= request.latest):
        return Cause.AREA_CLOSED, message(
            "shift_area_closed", "{area} was not open for the whole booking then.", area=request.area.name
        )
    cautious = planned.day.spreading and planned.day.spreading.caution
    free = _free_starts(request, planned) if request.plate or cautious else []
    had_room = free and request.earliest <= free[0] <= request.latest
    if had_room and cautious:
        return Cause.CAUTION, message(
            "shift_for_caution",
            "There was room on paper, but vans run early and late, and this time leaves more slack.",
        )
    if had_room:
        return (
            Cause.VEHICLE_BUSY,
            message(
                "shift_vehicle_busy",
                "There was room, but {plate} could not come and keep its other bookings.",
                plate=request.plate,
            ),
        )
    return Cause.AREA_FULL, message(
        "shift_area_full",
        "{area} had no spot free for {stay} then.",
        area=request.area.name,
        stay=as_minutes(request.minutes),
    )


def _plans(db: Session, day: date, areas: Iterable[Area]) -> Iterator[tuple[str, PlannedDay]]:
    done = (
        select(Run)
        .where(Run.day == day, ~Run.dry_run, Run.state == State.DONE)
        .options(undefer_group("plan"))
    )
    for run in db.scalars(done.where(Run.area_id.in_(area.id for area in areas)).order_by(Run.id)):
        if planned := PlannedDay.of(run):
            yield run.area.code, planned


def _areas_with_room(db: Session, city: City, request: Request, day: date) -> list[Alternative]:
    """Within the request's window. An area that had no allocation is taken as it is now."""
    distances = neighbours(db, request.area)
    areas = [
        area
        for area in areas_by_code(db, distances).values()
        if admits(area, request.vehicle, request.minutes)
    ]
    free: dict[str, list[Span]] = {code: plan.free() for code, plan in _plans(db, day, areas)}
    bookable = open_to_first_come(db, city, areas, day)
    others = [area for area in areas if area.code not in free and area.id in bookable]
    reach = request.earliest, request.latest + request.minutes * MINUTE
    free |= {code: kerb.free() for code, kerb in read_kerbs(db, city, others, reach).items()}
    found = sorted(
        (distances[code], code, start)
        for code, spans in free.items()
        for start in nearest_starts(clip(spans, reach), (request.earliest, request.latest), request.minutes)[
            :1
        ]
    )
    return [
        Alternative(area=code, start=city.local(start), distance_metres=metres)
        for metres, code, start in found[:OFFERS_OF_EACH_KIND]
    ]
