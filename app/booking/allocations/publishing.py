"""Turns a group's stored plans into bookings, answers and events.

It locks the areas and the vehicles and reads them again. If a plan no longer holds, it is made anew.
"""

import logging
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from uuid import UUID

from pydantic_core import to_json
from sqlalchemy import select
from sqlalchemy.exc import OperationalError
from sqlalchemy.orm import Session

from app.booking.allocations import states
from app.booking.allocations.area_input import AreaInput, RequestRow, read_if_unchanged
from app.booking.allocations.group import read_group
from app.booking.allocations.hosts import Given
from app.booking.allocations.models import Run, State
from app.booking.allocations.planned_day import PlannedDay
from app.booking.allocations.reasons import declines
from app.booking.allocations.tour_input import Tours, read_tours
from app.booking.allocations.tour_publishing import answers_of, publish_tours
from app.booking.bookings import ledger
from app.booking.bookings.locks import FOR_PUBLISHING, lock_and_load_areas, lock_vehicles
from app.booking.bookings.stay import Stay
from app.booking.requests.models import Request, RequestStatus
from app.booking.requests.schemas import RequestOut
from app.booking.requests.sets import give_up_broken_sets
from app.booking.tour_requests.models import TourRequest
from app.booking.waiting.service import queue_declined
from app.core.city import City, read_city
from app.core.db.database import in_transaction, run_sql, transaction
from app.core.identity.audit import act_as
from app.core.languages.messages import value_of
from app.core.time import clock
from app.engine.allocation.check import InvalidPlan
from app.engine.joint.check import check, clashes
from app.engine.joint.problem import Group, Option, Plans
from app.notify.events.outbox import NewEvent, record_events

log = logging.getLogger(__name__)

# A larger group is published in several transactions, so that none holds its locks for over a second or two.
REQUESTS_AT_ONCE = 2000

_OPEN = "UPDATE area_days SET allocated_at = %(now)s WHERE day = %(day)s AND area_id = ANY(%(areas)s)"
_ANSWER = """
    UPDATE requests
    SET status = answer.status, shift_minutes = shift, cause = answer.cause,
        reason = answer.reason, reason_message = answer.message
    FROM jsonb_to_recordset(%(answers)s::jsonb)
        AS answer (id uuid, status text, shift int, cause text, reason text, message jsonb)
    WHERE requests.id = answer.id
"""


def publish(planned: Iterable[states.Member]) -> None:
    for run_ids in _portions(planned):
        _try_to_publish(run_ids)


def _try_to_publish(run_ids: Sequence[UUID]) -> None:
    """Runs that cannot be published together are tried one by one, so only a faulty one stays out."""
    try:
        in_transaction(partial(_publish, run_ids=run_ids))
    except Exception as error:
        log.exception("Run %s could not be published", run_ids[0])
        if len(run_ids) > 1 and not isinstance(error, OperationalError):
            for run_id in run_ids:
                _try_to_publish([run_id])
            return
        with transaction() as db:
            runs = states.lock_unfinished(db, run_ids, [State.PLANNED])
            states.count_group_failure(runs, states.described(error))


def _portions(planned: Iterable[states.Member]) -> Iterator[list[UUID]]:
    portion, total = [], 0
    for member in planned:
        portion.append(member.id)
        if (total := total + member.size) >= REQUESTS_AT_ONCE:
            yield portion
            portion, total = [], 0
    if portion:
        yield portion


def _publish(db: Session, run_ids: Sequence[UUID]) -> None:
    act_as(db, "night")
    runs = states.lock_unfinished(db, run_ids, [State.PLANNED])
    if runs and not runs[0].dry_run:
        city = read_city(db)
        if (inputs := _inputs_that_hold(db, city, runs)) is None:
            return
        area_inputs, tours = inputs
        publish_tours(db, city, runs, tours)
        _answer(db, city, runs, area_inputs)
        run_sql(db, _OPEN, {"areas": [run.area_id for run in runs], "day": runs[0].day, "now": clock.now()})
    for run in runs:
        run.state, run.due_at, run.error, run.finished_at = State.DONE, None, None, clock.now()
        run.digest_due, run.alone = not run.dry_run and bool(run.starts or run.tours), None


def _inputs_that_hold(db: Session, city: City, runs: Sequence[Run]) -> tuple[list[AreaInput], Tours] | None:
    given = {
        (run.area.code, request): Option(*option)
        for run in runs
        for request, option in (run.served_at or {}).items()
    }
    answers = answers_of(runs)
    hosts = [option.area for option in given.values()]
    hosts += (code for answer in answers.values() for _, code, *_ in answer["stays"])
    lock_and_load_areas(db, [*(run.area.code for run in runs), *hosts], FOR_PUBLISHING)
    read = [read_if_unchanged(db, city, run) for run in runs]
    area_inputs = [area_input for area_input in read if area_input]
    if len(area_inputs) == len(runs):
        tours = read_tours(db, city, runs, area_inputs, as_planned=True)
        asking: list[RequestRow | TourRequest] = [row for each in area_inputs for row in each.requests]
        asking += (tour.request for tour in tours.inputs)
        lock_vehicles(db, ((each.carrier_id, each.plate) for each in asking if each.plate))
        plans = tuple(
            area_input.in_order(run.starts or {}) for run, area_input in zip(runs, area_inputs, strict=True)
        )
        planned = {tour_id for tour_id, answer in answers.items() if answer["stays"]}
        allowed = all(tour.stops for tour in tours.inputs if str(tour.request.id) in planned)
        if allowed and _holds(read_group(db, city, runs[0], area_inputs, tours, given), plans, tours, given):
            return area_inputs, tours
    for run, area_input in zip(runs, read, strict=True):
        if area_input is None or run.alone is None:
            states.start_over(run)
        else:
            run.state, run.due_at = State.SOLVED, clock.now()
    return None


def _holds(group: Group, plans: Plans, tours: Tours, given: Given) -> bool:
    """The areas' own inputs are unchanged, so without walks or tours only the vehicles are in question."""
    starts = {stop.request.id: stop.start for stop in tours.stops}
    if not (group.choices or starts):
        return not any(clashes(group, plans))
    whole = tuple(
        (*own, *(starts[stop.id] for stop in area.day.requests[len(own) :]))
        for area, own in zip(group.areas, [*plans, *[()] * (len(group.areas) - len(plans))], strict=True)
    )
    try:
        check(group, whole, {key: option.area for key, option in given.items()})
    except InvalidPlan:
        return False
    return True


def _answer(db: Session, city: City, runs: Sequence[Run], area_inputs: Sequence[AreaInput]) -> None:
    stays, answers, declined = [], list[dict[str, object]](), list[UUID]()
    for run, area_input in zip(runs, area_inputs, strict=True):
        starts, asked = run.starts or {}, {request.id: request for request in area_input.day.requests}
        causes = declines(
            city,
            area_input,
            PlannedDay(area_input.minutes, area_input.day, starts, run.served_at, run.guests, run.area.code),
        )
        for row in area_input.requests:
            if (start := starts[key := str(row.id)]) is None:
                cause, reason = causes[key]
                answers.append(
                    {
                        "id": key,
                        "status": RequestStatus.DECLINED,
                        "cause": cause,
                        "reason": reason,
                        "message": value_of(reason),
                    }
                )
                declined.append(row.id)
            else:
                answers.append(
                    {"id": key, "status": RequestStatus.CONFIRMED, "shift": asked[key].shift(start)}
                )
                code, walk = (run.served_at or {}).get(key, (area_input.area.code, 0))
                slot = code, area_input.minutes.instant(start), row.minutes + walk
                risk = (run.blocked or {}).get(key)
                stays.append(
                    Stay(
                        row.carrier_id,
                        *slot,
                        row.plate,
                        row.reference,
                        row.id,
                        walk_minutes=walk,
                        blocked_percent=risk,
                    )
                )
    if not answers:
        return
    run_sql(db, _ANSWER, {"answers": to_json(answers).decode()})
    ledger.write(db, city, stays, ledger.Rules.KERB)
    if declined:
        found = {
            request.id: request for request in db.scalars(select(Request).where(Request.id.in_(declined)))
        }
        requests = [found[request_id] for request_id in declined]
        requests += give_up_broken_sets(db, city, requests)
        record_events(
            db,
            (NewEvent(each.carrier_id, "request.declined", RequestOut.of(each, city)) for each in requests),
        )
        queue_declined(db, city, [request for request in requests if request.wait])
    log.info("Allocated %d requests at %d area(s) for %s", len(answers), len(runs), runs[0].day)
