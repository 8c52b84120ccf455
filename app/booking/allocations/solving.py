"""Calls the engine on an area's input. Only workers import this module."""

from datetime import datetime

from app.booking.allocations.area_input import AreaInput
from app.booking.allocations.schemas import Hire, Outcome, OverloadOut, SolveOptions
from app.core.city import City
from app.core.settings import settings
from app.engine.allocation.check import check, hired_places
from app.engine.allocation.overload import overload
from app.engine.allocation.planning import answer
from app.engine.allocation.problem import Method, Objective, Result
from app.engine.allocation.solve import solve
from app.engine.joint.solve import spread_alone
from app.engine.street.model import SHARE_FOR_SOLVING


def with_plan(outcome: Outcome, area_input: AreaInput, plan: Result) -> Outcome:
    """With the figures of the plan to be confirmed. Under `hire`, the value stays that of the advice."""
    placed = zip(area_input.day.requests, plan.starts, strict=True)
    shifts = [request.shift(start) for request, start in placed if start is not None]
    figures = {
        "status": "feasible"
        if outcome.status == "feasible" and area_input.objective == Objective.HIRE
        else plan.status,
        "confirmed": len(shifts),
        "moved": sum(shift > 0 for shift in shifts),
        "declined": len(area_input.requests) - len(shifts),
        "total_shift": sum(shifts),
    }
    if area_input.objective != Objective.HIRE:
        # Requests that needed no solver are declines as well, and `on_time` counts declines.
        refused = len(area_input.refused) if area_input.objective == Objective.ON_TIME else 0
        figures |= {"value": plan.value + refused, "bound": plan.bound + refused}
    return outcome.model_copy(update=figures)


def solve_area(
    city: City, area_input: AreaInput, options: SolveOptions, seconds: float
) -> tuple[Result, Outcome]:
    """The plan to confirm, and the report on it. That of a linked area is spread later, with its group."""
    method = options.method or Method(area_input.area.method or city.method)
    share = seconds if area_input.is_linked else SHARE_FOR_SOLVING * seconds
    day, seed, cores = area_input.day, options.seed or 0, settings().solve_cores

    def solved(objective: Objective, limit: float) -> Result:
        if not day.requests:
            return Result(objective, "optimal", value=0, bound=0, starts=(), seconds=0)
        return solve(
            day,
            objective,
            seconds=limit,
            cap=area_input.cap,
            method=method,
            seed=seed,
            cores=cores,
        )

    hiring = area_input.objective == Objective.HIRE
    result = plan = solved(area_input.objective, share / 2 if hiring else share)
    if hiring:
        plan = solved(Objective.ON_TIME, max(share - result.seconds, share / 2))
    took = result.seconds + (plan.seconds if hiring else 0)
    if day.requests and not area_input.is_linked:
        unspread, plan = (
            plan,
            spread_alone(day, plan, area_input.cap, seconds=max(seconds - took, seconds - share), seed=seed),
        )
        took += plan.seconds - unspread.seconds
    check(day, plan.starts, area_input.confirming_objective, area_input.cap)
    outcome = Outcome(
        objective=area_input.objective,
        status=result.status,
        value=result.value,
        bound=result.bound,
        seconds=round(took, 4),
        method=method,
        caution=day.spreading.caution if day.spreading else 0,
        expected_blocked=round(sum(plan.blocked or ()), 2),
        walk_minutes=0,
    )

    def local(start: int, end: int) -> dict[str, datetime]:
        return {
            "start": city.local(area_input.minutes.instant(start)),
            "end": city.local(area_input.minutes.instant(end)),
        }

    if worst := overload(day):
        outcome.overload = OverloadOut(
            **local(worst.start, worst.end), needed=worst.needed, offered=worst.offered
        )
    if hiring:
        hired = hired_places(day, result.starts)
        outcome.hire = [Hire(**local(start, end), places=places) for start, end, places in hired]
    if options.question:
        outcome.answer = answer(
            options.question,
            day,
            objective=area_input.objective,
            seconds=seconds,
            cap=area_input.cap,
            seed=seed,
            cores=cores,
            unbooked=options.unbooked_share,
        )
    return plan, with_plan(outcome, area_input, plan)
