"""Shares a large group's parts between the workers. Only workers import this module.

The worker that joins the group posts them, and plans them like any other. A lost worker's part is free again
at once. If the joining worker is lost, the next one posts the same parts and finds their plans.
"""

import logging
import time
from collections.abc import Iterable, Iterator
from datetime import timedelta
from uuid import UUID, uuid5

from sqlalchemy import func, select, update
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.orm import Session

from app.booking.allocations.models import GroupPart
from app.booking.allocations.states import FAILURES_TOLERATED, open_parts
from app.core.db.database import alone_with, in_transaction, transaction
from app.core.settings import settings
from app.core.time import clock
from app.engine.joint.part import Part, PartPlan, plan_part, seconds_for_part
from app.engine.joint.solve import warm_up
from app.formats.part_file import part_from_text, part_to_text, plan_from_json, plan_to_json

log = logging.getLogger(__name__)

# How often the joining worker looks for the others' plans, and how long past the deadline it waits for them.
LOOK_SECONDS, GRACE_SECONDS = 0.1, 2


def plan_on_workers(
    group_id: UUID, parts: Iterable[Part], count: int, deadline: float
) -> Iterator[PartPlan | None]:
    """Past the deadline, it gives only the plans that are stored."""
    ids, ends_at = [], clock.now() + timedelta(seconds=deadline - time.perf_counter())
    for index, part in enumerate(parts):
        file = part_to_text(part)
        terms = {"later": count - index - 1, "ends_at": ends_at}
        posted = insert(GroupPart).values(
            id=uuid5(group_id, file), group_id=group_id, file=file, due_at=clock.now(), **terms
        )
        with transaction() as db:
            part_id, due_at = db.execute(
                posted.on_conflict_do_update(index_elements=["id"], set_=terms).returning(
                    GroupPart.id, GroupPart.due_at
                )
            ).one()
        if due_at and time.perf_counter() >= deadline:
            break
        ids.append(part_id)
    unplanned = select(GroupPart.id).where(GroupPart.id.in_(ids), GroupPart.due_at.is_not(None))
    while time.perf_counter() < deadline + GRACE_SECONDS:
        with transaction() as db:
            waiting = db.scalars(unplanned.order_by(GroupPart.later.desc())).all()
        if not waiting:
            break
        if not any(map(_try_to_plan, waiting)):
            time.sleep(LOOK_SECONDS)
    with transaction() as db:
        plans = dict(db.execute(select(GroupPart.id, GroupPart.plan).where(GroupPart.id.in_(ids))).all())
    return (plan_from_json(plan) if (plan := plans.get(each)) else None for each in ids)


def plan_open_parts() -> None:
    """Of any group, until none is left that nobody works on."""
    while True:
        with transaction() as db:
            waiting = db.scalars(open_parts().order_by(GroupPart.ends_at, GroupPart.later.desc())).all()
        if not any(map(_try_to_plan, waiting)):
            return


def _try_to_plan(part_id: UUID) -> bool:
    """Returns whether it was this worker's to plan."""
    with alone_with(f"part {part_id}") as alone:
        if not alone:
            return False
        warm_up()
        with transaction() as db:
            begun = _begin(db, part_id)
        if begun:
            file, seconds = begun
            try:
                plan = plan_to_json(plan_part(part_from_text(file), seconds))
            except Exception:
                log.exception("Part %s failed", part_id)
                return True
            done = (
                update(GroupPart)
                .where(GroupPart.id == part_id)
                .values(plan=plan, file=None, due_at=None, is_news=True)
            )
            in_transaction(lambda db: db.execute(done))
        return True


def _begin(db: Session, part_id: UUID) -> tuple[str, float] | None:
    """The part's file and its seconds. One that is given up leaves its stays where they are."""
    part = db.get(GroupPart, part_id, with_for_update=True)
    if part is None or part.due_at is None or part.file is None:
        return None
    left = (part.ends_at - clock.now()).total_seconds()
    if part.tries >= FAILURES_TOLERATED or left <= 0:
        if left > 0:
            log.error("Part %s is given up after %d tries", part_id, part.tries)
        part.due_at = part.file = None
        return None
    part.tries += 1
    busy = (
        db.scalar(select(func.count()).select_from(open_parts().where(GroupPart.tries > 0).subquery())) or 0
    )
    return part.file, seconds_for_part(left, part.later + 1, max(settings().solve_processes, busy))
