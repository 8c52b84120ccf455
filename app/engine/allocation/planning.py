"""Answers to a planner's questions about one day, ready to be written as JSON."""

import threading
from dataclasses import asdict, replace
from typing import Any

from app.engine.allocation.baselines import greedy_2015, never_on_time, order_of_arrival
from app.engine.allocation.cases import Case, improved
from app.engine.allocation.check import check, measure
from app.engine.allocation.fewest_spots import fewest_spots
from app.engine.allocation.overload import overload
from app.engine.allocation.problem import (
    DEFAULT_CAP,
    DEFAULT_SECONDS,
    MAX_SPOTS,
    Day,
    Objective,
    Result,
    Starts,
)
from app.engine.allocation.questions import Question
from app.engine.allocation.solve import warm_up
from app.engine.allocation.study import Study
from app.engine.joint.problem import Area, Group
from app.engine.joint.rehearsal import caution_curves, rehearse
from app.engine.joint.solve import reconcile
from app.engine.street.model import USUAL_UNBOOKED, Spreading

CAPS = (0, 10, 20, 30, 45, 60, 90, 120)
# More counts of spots than this are sampled, so that each still gets a useful share of the time.
MOST_SPOT_ROWS = 16
# The greedy rule needs about a second on a published day; on a huge one it must leave the solver time.
GREEDY_SHARE = 0.3
FEWEST_SPOTS_SHARE = 0.4

Answer = dict[str, Any]


def answer(
    question: Question,
    day: Day,
    *,
    objective: Objective = Objective.TOTAL_SHIFT,
    seconds: float = DEFAULT_SECONDS,
    cap: int = DEFAULT_CAP,
    seed: int = 0,
    cores: int = 1,
    stop: threading.Event | None = None,
    unbooked: float = USUAL_UNBOOKED,
) -> Answer:
    """Answer within `seconds` in all. Out of time, or once stopped, what is left gets a quick first plan."""
    question = Question(question)
    if question is not Question.OVERLOAD:
        warm_up()
    study = Study(seconds, seed, cores, stop or threading.Event())
    case = Case(day, Objective(objective), cap)
    match question:
        case Question.OVERLOAD:
            found = _overload(day)
        case Question.OBJECTIVES:
            found = _objectives(case, study)
        case Question.CAPS:
            found = _caps(case, study)
        case Question.SPOTS:
            found = _spots(case, study)
        case Question.GAIN:
            found = _gain(case, study)
        case Question.CAUTION | Question.STREET:
            found = _on_the_street(question, case, study, unbooked)
    return {
        "question": question.value,
        "spots": day.spots,
        "requests": len(day.requests),
        **found,
        "stopped": study.stop.is_set(),
        "seconds": round(study.elapsed, 4),
    }


def _overload(day: Day) -> Answer:
    interval = overload(day)
    if interval is None:
        return {"overload": None}
    inside = [one.id for one in day.requests if interval.start <= one.earliest and one.latest <= interval.end]
    return {"overload": asdict(interval) | {"excess": interval.excess, "request_ids": inside}}


def _objectives(case: Case, study: Study) -> Answer:
    cases = [replace(case, objective=objective) for objective in Objective]
    plans = [
        {
            "objective": result.objective.value,
            **_solved(case.day, result),
            "starts": list(result.starts),
            "scores": {other.value: measure(case.day, result.starts, other) for other in Objective},
            "not_allowed_under": [
                other.objective.value for other in cases if not other.allows(result.starts)
            ],
        }
        for result in study.solve_all(cases)
    ]
    return {"cap": case.cap, "plans": plans}


def _caps(case: Case, study: Study) -> Answer:
    caps = sorted({*CAPS, case.cap})
    uncapped = replace(case, objective=Objective.TOTAL_SHIFT)
    free = study.solve(uncapped, 2 / (len(caps) + 1))
    # A proven plan stays the best under any cap that it keeps, so those caps need no search.
    largest = measure(case.day, free.starts, Objective.MAX_SHIFT)
    binding = [cap for cap in caps if free.status != "optimal" or cap < largest]
    cases = [Case(case.day, Objective.CAPPED_SHIFT, cap) for cap in binding]
    results = dict(zip(binding, study.solve_all(cases), strict=True))
    free = improved(uncapped, free, [result.starts for result in results.values()])
    for capped in cases:
        results[capped.cap] = improved(capped, results[capped.cap], [free.starts])
    plans = [{"cap": cap, **_solved(case.day, results.get(cap, free))} for cap in caps]
    return {"plans": [*plans, {"cap": None, **_solved(case.day, free)}]}


def _spots(case: Case, study: Study) -> Answer:
    day = case.day
    always_late = [request.id for request in never_on_time(replace(day, spots=MAX_SPOTS))]
    left_out = set(always_late)
    others = replace(day, requests=tuple(one for one in day.requests if one.id not in left_out))
    fewest = fewest_spots(others, study, FEWEST_SPOTS_SHARE)

    counts = _counts_to_try(day.spots, fewest.enough or MAX_SPOTS)
    results = study.solve_all([replace(case, day=replace(day, spots=count)) for count in counts])
    plans: list[Answer] = []
    for count, result in zip(counts, results, strict=True):
        plan = {"spots": count, **_solved(replace(day, spots=count), result)}
        plans.append(plan | {"saves": _saving(plans[-1], plan) if plans else None})

    # A row may have found what the bisection, with less time, did not.
    on_time = [
        count
        for count, result in zip(counts, results, strict=True)
        if result.declined == len(always_late)
        and Case(replace(day, spots=count), Objective.ON_TIME, case.cap).allows(result.starts)
    ]
    if on_time:
        fewest = replace(fewest, enough=min(on_time[0], fewest.enough or MAX_SPOTS))
    return {
        "objective": case.objective.value,
        "fewest_spots": None if always_late else fewest.enough,
        "never_on_time": always_late,
        "enough": fewest.enough,
        "at_least": fewest.at_least,
        "proven": fewest.proven,
        "plans": plans,
    }


def _counts_to_try(own: int, enough: int) -> list[int]:
    """From the area's own count up to enough; if it has enough already, from one too few."""
    if own >= enough:
        return sorted({max(1, enough - 1), enough, own})
    steps = min(enough - own, MOST_SPOT_ROWS - 1)
    return [own + (enough - own) * step // steps for step in range(steps + 1)]


def _gain(case: Case, study: Study) -> Answer:
    day, objective, cap = case.day, case.objective, case.cap
    arrival = order_of_arrival(day, objective, cap)
    keep = (1 - GREEDY_SHARE) * study.left
    greedy = greedy_2015(day, objective, cap, should_stop=lambda: study.left <= keep)
    night = _solved(day, study.solve(case, 1))

    def compared(starts: Starts) -> Answer:
        check(day, starts, objective, cap)
        plan = {"value": measure(day, starts, objective), **_figures(day, starts)}
        return plan | {"night_saves": _saving(plan, night)}

    return {
        "objective": objective.value,
        "night": night,
        "order_of_arrival": compared(arrival),
        "greedy_2015": compared(greedy.starts) | {"finished": greedy.finished},
    }


def _on_the_street(question: Question, case: Case, study: Study, unbooked: float) -> Answer:
    """`hire` only advises, so its slots are those of `on_time`."""
    objective = Objective.ON_TIME if case.objective == Objective.HIRE else case.objective
    spreading = case.day.spreading or Spreading()
    if question is Question.CAUTION:
        spreading = replace(spreading, caution=0)
    case = Case(replace(case.day, spreading=spreading), objective, case.cap)
    group = Group((Area("", case.day, objective, case.cap),))
    plan = reconcile(group, [study.solve(case, 0.5)], seconds=study.left / 2, seed=study.seed)
    if question is Question.CAUTION:
        return caution_curves(group, plan, seconds=study.left, seed=study.seed)[0]
    return rehearse(group, plan, unbooked=unbooked, seed=study.seed)[0]


def _solved(day: Day, result: Result) -> Answer:
    proof = {"status": result.status, "value": result.value, "bound": result.bound}
    return proof | _figures(day, result.starts)


def _figures(day: Day, starts: Starts) -> Answer:
    placed = zip(day.requests, starts, strict=True)
    return {
        "declined": starts.count(None),
        "moved": measure(day, starts, Objective.FEWEST_MOVED),
        "total_shift": measure(day, starts, Objective.TOTAL_SHIFT),
        "shift_minutes": sum(request.shift(start) for request, start in placed if start is not None),
        "max_shift": measure(day, starts, Objective.MAX_SHIFT),
    }


def _saving(before: Answer, after: Answer) -> Answer:
    """Serving more requests can cost more shift, so the value saved means little without the declines."""
    return {key: before[key] - after[key] for key in ("declined", "value")}
