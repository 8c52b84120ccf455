"""One area's day under every objective, side by side."""

from collections.abc import Iterator
from typing import NamedTuple
from uuid import UUID

from fastapi import Response
from sqlalchemy import select

from app.booking.allocations.models import Run, State
from app.booking.allocations.planned_day import PlannedDay
from app.booking.allocations.schemas import Hire, RunOut
from app.engine.allocation.cases import Case, improved
from app.engine.allocation.check import hired_places, measure
from app.engine.allocation.problem import Day, Objective, Result, Starts
from app.engine.allocation.questions import Question
from app.web.council import dry_runs, night_chart
from app.web.council.common import OBJECTIVES, pages_at, show
from app.web.council.nights import get_run
from app.web.pages import no_such_page
from app.web.visit import Done, Visit

pages = pages_at("/nights")


class Compared(NamedTuple):
    """`starts` are what would be confirmed, and `scores` has them under each objective's measure."""

    out: RunOut
    starts: dict[str, int | None]
    scores: dict[Objective, int]


def _real_run(visit: Visit, run: Run) -> Run | None:
    real = select(Run).where(Run.day == run.day, Run.area_id == run.area_id, ~Run.dry_run)
    return visit.db.scalar(real.where(Run.state == State.DONE).order_by(Run.id).limit(1))


def _as_plans(day: Day, *runs: Run | None) -> Iterator[Starts]:
    """Those that answer all of this day's requests."""
    for run in runs:
        if run and run.starts and all(request.id in run.starts for request in day.requests):
            yield tuple(run.starts[request.id] for request in day.requests)


def _compared(visit: Visit, run: Run | None) -> dict[Objective, Compared]:
    """Each objective takes the best of all plans, the real one included, which may have had more time."""
    answer = dry_runs.answer_of(run) or {}
    # An answer that an earlier release stored has no plans to show.
    rows = [row for row in answer.get("plans", ()) if "starts" in row]
    if not (run and rows and (planned := PlannedDay.of(run))):
        return {}
    day, own = planned.day, RunOut.of(run)
    plans = [*(tuple(row["starts"]) for row in rows), *_as_plans(day, run, _real_run(visit, run))]
    best = {}
    for row in rows:
        objective = Objective(row["objective"])
        found = Result(objective, row["status"], row["value"], row["bound"], tuple(row["starts"]), 0)
        best[objective] = improved(Case(day, objective, answer["cap"]), found, plans)
    refused = len(run.area_input["refused"]) if run.area_input else 0

    def compared(result: Result) -> Compared:
        # `hire` only advises, so it confirms what `on_time` does.
        hiring = result.objective == Objective.HIRE
        starts = best[Objective.ON_TIME].starts if hiring else result.starts
        pairs = list(zip(day.requests, starts, strict=True))
        shifts = [request.shift(start) for request, start in pairs if start is not None]
        counted = refused if result.objective == Objective.ON_TIME else 0
        instant = planned.minutes.instant
        out = RunOut(
            area=own.area,
            state=own.state,
            error=None,
            overload=own.overload,
            objective=result.objective,
            status=result.status,
            value=result.value + counted,
            bound=result.bound + counted,
            confirmed=len(shifts),
            moved=sum(map(bool, shifts)),
            declined=starts.count(None) + refused,
            total_shift=sum(shifts),
            hire=[
                Hire(start=instant(start), end=instant(end), places=places)
                for start, end, places in (hired_places(day, result.starts) if hiring else ())
            ],
        )
        scores = {each: measure(day, starts, each) for each in Objective}
        return Compared(out, {request.id: start for request, start in pairs}, scores)

    return {objective: compared(best[objective]) for objective in OBJECTIVES}


@pages.get("/compare")
def compare(visit: Visit) -> Response:
    run = dry_runs.latest_of_area(visit, Question.OBJECTIVES)
    real = run and _real_run(visit, run)
    return dry_runs.show_answers(
        visit,
        "objectives",
        Question.OBJECTIVES,
        [run],
        rows=list(_compared(visit, run).values()),
        cap=(dry_runs.answer_of(run) or {}).get("cap"),
        real=real and (real, RunOut.of(real)),
    )


@pages.post("/compare", again=compare)
def start_comparing(visit: Visit) -> Done:
    return dry_runs.start(visit, [Question.OBJECTIVES])


@pages.get("/{id:uuid}/objectives/{objective}")
def show_plan(visit: Visit, id: UUID, objective: str) -> Response:
    run = get_run(visit, id)
    is_comparison = run.options.get("question") == Question.OBJECTIVES and objective in OBJECTIVES
    if not (is_comparison and (row := _compared(visit, run).get(Objective(objective)))):
        raise no_such_page()
    # It is only drawn, and never stored.
    with_plan = Run(id=run.id, day=run.day, area=run.area, area_input=run.area_input, starts=row.starts)
    return show(visit, "night", run=run, out=row.out, plan=night_chart.drawn(visit, with_plan), sharing=None)
