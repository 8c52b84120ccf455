"""Makes the plans of linked areas drivable. Only workers import this module."""

from collections import defaultdict
from collections.abc import Container, Iterable, Sequence
from dataclasses import asdict, replace
from functools import partial
from itertools import repeat
from uuid import UUID

from sqlalchemy import delete, update
from sqlalchemy.orm import Session

from app.booking.allocations import budget, states
from app.booking.allocations.area_input import AreaInput, read_if_unchanged
from app.booking.allocations.group import read_group
from app.booking.allocations.models import UNJOINED, GroupPart, JointRun, Run, State
from app.booking.allocations.parts import plan_on_workers
from app.booking.allocations.schemas import JointOut, Outcome, RunOptions, SolveOptions, TourFigures
from app.booking.allocations.solving import with_plan
from app.booking.allocations.tour_answers import TourAnswers
from app.booking.allocations.tour_input import Tours, read_tours
from app.core.city import read_city
from app.core.db.database import Json, in_transaction, new_id, transaction
from app.core.settings import settings
from app.engine.allocation.check import measure
from app.engine.allocation.problem import Objective, Result
from app.engine.allocation.questions import Question
from app.engine.joint.problem import Group, JointResult
from app.engine.joint.rehearsal import caution_curves, rehearse
from app.engine.joint.solve import reconcile
from app.formats.group_file import group_to_json

# A group this large is most of the night. If it cannot be cut into parts, it gets the cores of all of the
# worker's processes.
CITY_WIDE_REQUESTS = 5000


def stored(plan: Result, outcome: Outcome) -> Json:
    return {"plan": asdict(plan), "outcome": outcome.model_dump(mode="json")}


def _restored(run: Run) -> tuple[Result, Outcome]:
    alone = run.alone or {}
    plan = alone["plan"] | {
        "objective": Objective(alone["plan"]["objective"]),
        "starts": tuple(alone["plan"]["starts"]),
        "blocked": None,
    }
    return Result(**plan), Outcome(**alone["outcome"])


def join(run_ids: list[UUID]) -> None:
    with transaction() as db:
        runs, area_inputs = _begin(db, run_ids)
        if not runs:
            return
        city = read_city(db)
        tours = read_tours(db, city, runs, area_inputs)
        group, seconds = read_group(db, city, runs[0], area_inputs, tours), budget.seconds_for_group(db, runs)

    plans, outcomes = zip(*map(_restored, runs), strict=True)
    seed, cores = runs[0].options["seed"], settings().solve_cores
    if sum(run.size for run in runs) >= CITY_WIDE_REQUESTS:
        cores *= settings().solve_processes
    hosts = [Result(area.objective, "optimal", 0, 0, (), 0) for area in group.areas[len(runs) :]]
    # No area has placed the stops of tours by itself.
    own = [
        replace(plan, starts=plan.starts + (None,) * (len(area.day.requests) - len(plan.starts)))
        for area, plan in zip(group.areas, [*plans, *hosts], strict=True)
    ]
    on_workers = partial(plan_on_workers, runs[0].group_id)
    result = reconcile(group, own, seconds=seconds, seed=seed, cores=cores, plan_parts=on_workers)
    outcomes = tuple(_with_answers(outcomes, group, result, RunOptions(**runs[0].options), seconds))
    served_at, guests, blocked = _by_area(group, result, {run.area.code for run in runs}, tours)
    told, of_tours = (
        TourAnswers(city, area_inputs[0].minutes, tours, group, result),
        defaultdict[UUID, Json](dict),
    )
    for tour in tours.inputs:
        if not tour.postponed:
            of_tours[tour.run_id][str(tour.request.id)] = told.answer(tour)
    joint = JointOut(
        id=new_id(),
        areas=len(runs),
        status=result.status,
        value=result.rank.weighted_shift,
        bound=result.bound,
        declined=result.rank.declined,
        declined_bound=result.declined_bound,
        undrivable_alone=result.undrivable,
        seconds=round(result.seconds, 4),
    )
    answers = dict(
        zip((run.id for run in runs), zip(area_inputs, outcomes, result.areas, strict=False), strict=True)
    )

    def store(db: Session) -> None:
        db.add(JointRun(id=joint.id, day=runs[0].day, file=group_to_json(group, seed)))
        db.execute(delete(GroupPart).where(GroupPart.group_id == runs[0].group_id))
        db.flush()
        for run in states.lock_unfinished(db, answers, [State.JOINING]):
            area_input, alone, plan = answers[run.id]
            code, plan, run.tours = run.area.code, _without_stops(plan, area_input), of_tours[run.id] or None
            figures = {
                "joint": joint,
                "tours": _tour_figures(run.tours) if run.tours else None,
                "expected_blocked": round(blocked[code], 2),
                "walk_minutes": sum(walk for _, walk in served_at[code].values()),
            }
            outcome = with_plan(alone, area_input, plan).model_copy(update=figures)
            run.blocked, run.served_at, run.guests = (
                area_input.blocked(plan),
                served_at[code] or None,
                guests[code] or None,
            )
            run.starts, run.outcome = area_input.by_request(plan.starts), outcome.model_dump(mode="json")
            run.state, run.joint_id = State.PLANNED, joint.id

    in_transaction(store)


def _without_stops(plan: Result, area_input: AreaInput) -> Result:
    """An area's figures are those of its own requests."""
    starts = plan.starts[: len(area_input.day.requests)]
    if starts == plan.starts:
        return plan
    value = measure(area_input.day, starts, plan.objective)
    return replace(plan, starts=starts, value=value, bound=min(plan.bound, value))


def _tour_figures(answers: Json) -> TourFigures:
    delays = [answer["delay"] for answer in answers.values() if answer["stays"]]
    return TourFigures(confirmed=len(delays), declined=len(answers) - len(delays), delay_minutes=sum(delays))


def _by_area(
    group: Group, result: JointResult, own: Container[str], tours: Tours
) -> tuple[defaultdict[str, Json], defaultdict[str, Json], defaultdict[str, float]]:
    """`Run.served_at`, `Run.guests`, and the vans expected to be blocked, each by area code.

    A van counts where it is served, unless that area has no run here. So the runs' figures add up.
    """
    served_at, guests, blocked = (
        defaultdict[str, Json](dict),
        defaultdict[str, Json](dict),
        defaultdict[str, float](float),
    )
    stops = {stop.key for stop in tours.stops}
    for area, plan in zip(group.areas, result.areas, strict=True):
        for request, start, chance in zip(
            area.day.requests, plan.starts, plan.blocked or repeat(0.0), strict=False
        ):
            option = group.option(key := (area.code, request.id), result.served_at)
            blocked[option.area if option.area in own else area.code] += chance
            if key in stops:
                if start is not None:
                    guests[option.area][request.id] = [start, request.minutes + option.walk]
            elif key in result.served_at:
                served_at[area.code][request.id] = list(option)
                if option.area != area.code:
                    guests[option.area][request.id] = [start, request.minutes + option.walk]
    return served_at, guests, blocked


def _with_answers(
    outcomes: Sequence[Outcome], group: Group, result: JointResult, options: SolveOptions, seconds: float
) -> Iterable[Outcome]:
    """The questions about the street are answered for the joint plan, with the vans' whole days."""
    if options.question == Question.CAUTION:
        answers = caution_curves(group, result, seconds=seconds, seed=options.seed or 0)
    elif options.question == Question.STREET:
        answers = rehearse(group, result, unbooked=options.unbooked_share, seed=options.seed or 0)
    else:
        return outcomes
    return (
        outcome.model_copy(update={"answer": (outcome.answer or {}) | answer})
        for outcome, answer in zip(outcomes, answers, strict=False)
    )


def _begin(db: Session, run_ids: list[UUID]) -> tuple[list[Run], list[AreaInput]]:
    """Nothing, if an area has changed since it was solved: the group waits for that one."""
    runs = states.lock_unfinished(db, run_ids, UNJOINED)
    if stopped := [run for run in runs if run.state == State.JOINING]:
        news = update(GroupPart).where(GroupPart.group_id == stopped[0].group_id, GroupPart.is_news)
        if db.scalars(news.values(is_news=False).returning(GroupPart.id)).all():
            # The lost worker got somewhere, so the group is not at fault.
            for run in stopped:
                run.state = State.SOLVED
        else:
            states.count_group_failure(stopped, states.STOPPED_JOINING)
    runs, city, area_inputs = [run for run in runs if run.state == State.SOLVED], read_city(db), []
    for run in runs:
        if area_input := read_if_unchanged(db, city, run):
            area_inputs.append(area_input)
        else:
            states.start_over(run)
    if len(area_inputs) < len(runs):
        return [], []
    for run in runs:
        run.state = State.JOINING
    return runs, area_inputs
