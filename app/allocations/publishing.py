"""Turns a group's stored plans into bookings, answers and events.

It locks the areas and the vehicles and reads them again. If a plan no longer holds, it is made anew.
"""

import logging
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from uuid import UUID

from pydantic_core import to_json
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.allocations import states
from app.allocations.group import read_group
from app.allocations.models import Run, State
from app.allocations.reasons import declines
from app.allocations.sheet import Sheet, read_if_unchanged
from app.bookings import ledger
from app.bookings.locks import FOR_PUBLISHING, lock_and_load_areas, lock_vehicles
from app.bookings.stay import Stay
from app.core import clock
from app.core.audit import act_as
from app.core.city import City, read_city
from app.core.database import in_transaction, run_sql, transaction
from app.engine.joint.check import clashes
from app.events.outbox import News, tell
from app.requests.models import Request, RequestStatus
from app.requests.schemas import RequestOut
from app.requests.sets import give_up_broken_sets
from app.waiting.service import queue_declined

log = logging.getLogger(__name__)

# A larger group is published in several transactions, so that none holds its locks for over a second or two.
REQUESTS_AT_ONCE = 2000

_OPEN = "UPDATE area_days SET allocated_at = %(now)s WHERE day = %(day)s AND area_id = ANY(%(areas)s)"
_ANSWER = """
    UPDATE requests
    SET status = answer.status, shift_minutes = shift, cause = answer.cause, reason = answer.reason
    FROM jsonb_to_recordset(%(answers)s::jsonb)
        AS answer (id uuid, status text, shift int, cause text, reason text)
    WHERE requests.id = answer.id
"""


def publish(planned: Iterable[states.Member]) -> None:
    for run_ids in _portions(planned):
        try:
            in_transaction(partial(_publish, run_ids=run_ids))
        except Exception as error:
            log.exception("Run %s could not be published", run_ids[0])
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
        sheets = _sheets_that_hold(db, city, runs)
        if sheets is None:
            return
        _answer(db, city, runs, sheets)
        run_sql(db, _OPEN, {"areas": [run.area_id for run in runs], "day": runs[0].day, "now": clock.now()})
    for run in runs:
        run.state, run.due_at, run.error, run.finished_at = State.DONE, None, None, clock.now()
        run.untold, run.alone = not run.dry_run and bool(run.starts), None


def _sheets_that_hold(db: Session, city: City, runs: Sequence[Run]) -> list[Sheet] | None:
    lock_and_load_areas(db, (run.area.code for run in runs), FOR_PUBLISHING)
    read = [read_if_unchanged(db, city, run) for run in runs]
    sheets = [sheet for sheet in read if sheet]
    if len(sheets) == len(runs):
        lock_vehicles(
            db, ((wish.carrier_id, wish.plate) for sheet in sheets for wish in sheet.wishes if wish.plate)
        )
        plans = tuple(sheet.in_order(run.starts or {}) for run, sheet in zip(runs, sheets, strict=True))
        if not any(clashes(read_group(db, city, sheets), plans)):
            return sheets
    for run, sheet in zip(runs, read, strict=True):
        if sheet is None or run.alone is None:
            states.start_over(run)
        else:
            run.state, run.due_at = State.SOLVED, clock.now()
    return None


def _answer(db: Session, city: City, runs: Sequence[Run], sheets: Sequence[Sheet]) -> None:
    stays, answers, declined = [], list[dict[str, object]](), list[UUID]()
    for run, sheet in zip(runs, sheets, strict=True):
        starts, asked = run.starts or {}, {request.id: request for request in sheet.day.requests}
        causes = declines(city, sheet, starts)
        for wish in sheet.wishes:
            if (start := starts[key := str(wish.id)]) is None:
                cause, reason = causes[key]
                answers.append(
                    {"id": key, "status": RequestStatus.DECLINED, "cause": cause, "reason": reason}
                )
                declined.append(wish.id)
            else:
                answers.append(
                    {"id": key, "status": RequestStatus.CONFIRMED, "shift": asked[key].shift(start)}
                )
                slot = sheet.area.code, sheet.minutes.instant(start), wish.minutes
                stays.append(Stay(wish.carrier_id, *slot, wish.plate, wish.reference, wish.id))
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
        tell(db, (News(each.carrier_id, "request.declined", RequestOut.of(each, city)) for each in requests))
        queue_declined(db, city, [request for request in requests if request.wait])
    log.info("Allocated %d requests at %d area(s) for %s", len(answers), len(runs), runs[0].day)
