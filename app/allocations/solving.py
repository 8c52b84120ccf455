"""Calls the engine on a sheet. Only workers import this module."""

from datetime import datetime

from app.allocations.schemas import Hire, Options, Outcome, OverloadOut
from app.allocations.sheet import Sheet
from app.core.city import City
from app.core.settings import settings
from app.engine.allocation.check import check, hired_places
from app.engine.allocation.overload import overload
from app.engine.allocation.planning import answer
from app.engine.allocation.problem import Objective, Result
from app.engine.allocation.solve import solve


def with_plan(outcome: Outcome, sheet: Sheet, plan: Result) -> Outcome:
    """With the figures of the plan to be confirmed. Under `hire`, the value stays that of the advice."""
    placed = zip(sheet.day.requests, plan.starts, strict=True)
    shifts = [wish.shift(start) for wish, start in placed if start is not None]
    figures = {
        "status": "feasible" if outcome.status == "feasible" else plan.status,
        "confirmed": len(shifts),
        "moved": sum(shift > 0 for shift in shifts),
        "declined": len(sheet.wishes) - len(shifts),
        "total_shift": sum(shifts),
    }
    if sheet.objective != Objective.HIRE:
        # Requests that needed no solver are declines as well, and `on_time` counts declines.
        refused = len(sheet.refused) if sheet.objective == Objective.ON_TIME else 0
        figures |= {"value": plan.value + refused, "bound": plan.bound + refused}
    return outcome.model_copy(update=figures)


def solve_sheet(city: City, sheet: Sheet, options: Options, seconds: float) -> tuple[Result, Outcome]:
    """The plan to confirm, and the report on it."""
    day, seed, cores = sheet.day, options.seed or 0, settings().solve_cores

    def solved(objective: Objective, limit: float) -> Result:
        if not day.requests:
            return Result(objective, "optimal", value=0, bound=0, starts=(), seconds=0)
        return solve(
            day,
            objective,
            seconds=limit,
            cap=sheet.cap,
            method=options.method,
            seed=seed,
            cores=cores,
        )

    hiring = sheet.objective == Objective.HIRE
    result = plan = solved(sheet.objective, seconds / 2 if hiring else seconds)
    if hiring:
        plan = solved(Objective.ON_TIME, max(seconds - result.seconds, seconds / 2))
    check(day, plan.starts, sheet.confirming_objective, sheet.cap)
    outcome = Outcome(
        objective=sheet.objective,
        status=result.status,
        value=result.value,
        bound=result.bound,
        seconds=round(result.seconds + (plan.seconds if hiring else 0), 4),
    )

    def local(start: int, end: int) -> dict[str, datetime]:
        return {
            "start": city.local(sheet.minutes.instant(start)),
            "end": city.local(sheet.minutes.instant(end)),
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
            objective=sheet.objective,
            seconds=seconds,
            cap=sheet.cap,
            seed=seed,
            cores=cores,
        )
    return plan, with_plan(outcome, sheet, plan)
