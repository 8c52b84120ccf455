"""What a plan would do on the street, for each of a group's areas, ready to be written as JSON."""

import time
from collections import Counter, defaultdict
from dataclasses import asdict, replace
from functools import partial
from typing import Any

from app.engine.joint.check import check
from app.engine.joint.forecast import forecast, spots_of, visits_of
from app.engine.joint.problem import Group, JointResult
from app.engine.joint.spreading import spread
from app.engine.street.model import Spreading
from app.engine.street.play import play
from app.engine.street.totals import SUMS, summed_up

CAUTIONS = (0, 15, 30, 60, 120, 240)
USUAL_DAYS = 1000


Answer = dict[str, Any]


def rehearse(
    group: Group, plan: JointResult, *, unbooked: float, days: int = USUAL_DAYS, seed: int = 0
) -> list[Answer]:
    """Plays the same vans with the plan and with no booking. Declined vans come all the same.

    A request counts at the area that lists it, in the hour of its window's middle.
    """
    street, spots = (group.spreading or Spreading()).street, spots_of(group)
    booked = visits_of(group, plan.plans, plan.served_at, declined_come=True)
    nobody = tuple((None,) * len(area.day.requests) for area in group.areas)
    wild = visits_of(group, nobody, {}, declined_come=True)
    played = play(spots, list(booked.values()), street, days=days, seed=seed, unbooked=unbooked)
    with_plan = dict(zip(booked, zip(*(each.tolist() for each in played), strict=True), strict=True))
    without = dict(
        zip(
            wild, play(spots, list(wild.values()), street, days=days, seed=seed).blocked.tolist(), strict=True
        )
    )
    answers = []
    for area in group.areas:
        hours: defaultdict[int, Counter[str]] = defaultdict(Counter)
        for request in area.day.requests:
            key = area.code, request.id
            counts = dict(zip(SUMS, (1, *with_plan[key], without[key]), strict=True))
            hours[(request.earliest + request.latest) // 120].update(counts)
        answers.append(
            summed_up([{"hour": hour, **counts} for hour, counts in hours.items()])
            | {"unbooked_share": unbooked, "days": days, **asdict(street)}
        )
    return answers


def caution_curves(group: Group, plan: JointResult, *, seconds: float, seed: int = 0) -> list[Answer]:
    """Spreads one plan, which was made without caution, under each caution in turn."""
    deadline, usual = time.perf_counter() + seconds, group.spreading or Spreading()
    curves: list[list[Answer]] = [[] for _ in group.areas]
    for done, caution in enumerate(CAUTIONS):
        case = group.spread_as(partial(replace, caution=caution))
        share = max(0, deadline - time.perf_counter()) / (len(CAUTIONS) - done)
        plans, served_at = spread(case, plan.plans, plan.served_at, seconds=share, seed=seed)
        check(case, plans, served_at)
        for area, starts, blocked, rows in zip(
            group.areas, plans, forecast(case, plans, served_at, usual.street, seed), curves, strict=True
        ):
            served = [
                (request, start)
                for request, start in zip(area.day.requests, starts, strict=True)
                if start is not None
            ]
            shifts = [request.shift(start) for request, start in served]
            rows.append(
                {
                    "caution": caution,
                    "declined": starts.count(None),
                    "moved": sum(map(bool, shifts)),
                    "shift_minutes": sum(shifts),
                    "max_shift": max(shifts, default=0),
                    "walk_minutes": sum(
                        group.option((area.code, each.id), served_at).walk for each, _ in served
                    ),
                    "expected_blocked": round(sum(blocked), 2),
                }
            )
    return [{"plans": rows} for rows in curves]
