"""Shares out the time until results are due. What one area leaves unused goes to those after it."""

import time
from collections.abc import Sequence
from datetime import datetime
from typing import Any

from sqlalchemy.orm import Session

from app.booking.allocations.models import Run
from app.core.db.database import run_sql
from app.core.settings import settings
from app.core.time import clock
from app.engine.street.model import USUAL_ROUNDS

# Kept back for reading and publishing: about three times what a night on two cores was measured to need.
RESERVE_SECONDS, SECONDS_AN_AREA, SECONDS_A_REQUEST = 2.0, 0.06, 0.002
# The joint search gets this many parts of a request's time for each one that its area gets alone.
JOINT_PARTS = 2
# Most areas need next to no time, so a hard one may take more than an even share: this much of the time that
# is not kept for the others. Each of those is still sure of about this much of its even share.
SPARE_SHARE, KEPT_SHARE = 0.1, 0.5
# Enough for a first checked plan, which is made whatever the time.
LEAST_SECONDS = 0.01
# The limit for an area holds for each this many requests of a group.
REQUESTS_A_LIMIT = 1000

# A night spreads its plans with about so many visits to requests, of some 4 microseconds each: without
# caution, and with it. Even the least rounds gain nearly all that there is to gain without caution.
SPREAD_VISITS, CAUTIOUS_VISITS, LEAST_ROUNDS = 2_500_000, 20_000_000, 30

# Summing up the work ahead reads every area of the night, so in a large one a process reuses the sums: for a
# second in a night of so many areas, and not at all in a smaller one.
AREAS_A_SECOND = 1000
_recent: dict[tuple[bool, datetime], tuple[float, tuple[Any, ...]]] = {}

_AHEAD = """
    SELECT count(*), sum(size), count(*) FILTER (WHERE state IN ('solving', 'joining')),
        coalesce(sum(size) FILTER (WHERE state IN ('queued', 'solving')), 0),
        coalesce(sum(size) FILTER (WHERE has_vehicles AND state <> 'planned'), 0)
    FROM runs WHERE due_at IS NOT NULL AND dry_run = %(dry_run)s AND deadline <= %(deadline)s
"""


def pace(deadline: datetime | None, requests: int, linked: int) -> float:
    """The seconds that are kept for each part of a night's work, whatever those before it would like."""
    length = (deadline - clock.now()).total_seconds() if deadline else 0
    return KEPT_SHARE * length / max(1, requests + JOINT_PARTS * linked)


def spread_rounds(requests: int, cautious: bool) -> int:
    return max(
        LEAST_ROUNDS, min(USUAL_ROUNDS, (CAUTIOUS_VISITS if cautious else SPREAD_VISITS) // max(1, requests))
    )


def limit_of(run: Run) -> float:
    return float(run.options.get("seconds") or settings().solve_seconds)


def seconds_for_area(db: Session, run: Run) -> float:
    most = 1 / (1 + JOINT_PARTS) if run.has_vehicles else 1
    return _share(db, run, run.size, most, limit_of(run), reuse=True)


def seconds_for_group(db: Session, runs: Sequence[Run]) -> float:
    size = sum(run.size for run in runs)
    limit = limit_of(runs[0]) * max(1, size / REQUESTS_A_LIMIT)
    if deadline := runs[0].deadline:
        # One worker stores and publishes a group, however many there are.
        reserve = RESERVE_SECONDS + SECONDS_AN_AREA * len(runs) / 2 + SECONDS_A_REQUEST * size
        limit = min(limit, max(LEAST_SECONDS, (deadline - clock.now()).total_seconds() - reserve))
    return _share(db, runs[0], JOINT_PARTS * size, 1, limit)


def _ahead(db: Session, dry_run: bool, deadline: datetime, reuse: bool) -> tuple[Any, ...]:
    until, sums = _recent.get((dry_run, deadline), (0, ()))
    if not reuse or time.monotonic() >= until:
        (sums,) = run_sql(db, _AHEAD, {"dry_run": dry_run, "deadline": deadline})
        _recent.clear()
        _recent[dry_run, deadline] = time.monotonic() + min(2, sums[0] // AREAS_A_SECOND), sums
    return sums


def _share(db: Session, run: Run, parts: int, most: float, limit: float, *, reuse: bool = False) -> float:
    if run.deadline is None:
        return limit
    areas, requests, busy, unsolved, unjoined = _ahead(db, run.dry_run, run.deadline, reuse)
    processes = max(settings().solve_processes, busy)
    reserve = RESERVE_SECONDS + (SECONDS_AN_AREA * areas + SECONDS_A_REQUEST * requests) / processes
    left = (run.deadline - clock.now()).total_seconds() - reserve
    ahead = unsolved + JOINT_PARTS * unjoined
    even, spare = left * processes * max(1, parts) / max(1, ahead), left - run.pace * ahead
    return float(min(limit, max(LEAST_SECONDS, min(left * most, max(even, SPARE_SHARE * spare)))))
