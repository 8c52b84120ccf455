"""Calls the engine on a sheet. Only workers import this module."""

from datetime import datetime

from app.allocations.schemas import Hire, Options, Outcome, OverloadOut
from app.allocations.sheet import Sheet
from app.core.city import City
from app.core.settings import settings
from app.engine.allocation.check import check, hired_places
from app.engine.allocation.overload import overload
from app.engine.allocation.planning import answer
from app.engine.allocation.problem import Objective, Result, Starts
from app.engine.allocation.solve import solve


def confirming_objective(objective: Objective) -> Objective:
    """`hire` only advises. Slots are confirmed on time, on the spots that exist."""
    return Objective.ON_TIME if objective == Objective.HIRE else objective


def solve_sheet(city: City, sheet: Sheet, options: Options) -> tuple[Starts, Outcome]:
    day, seconds, cores = sheet.day, options.seconds or settings().solve_seconds, settings().solve_cores

    def solved(objective: Objective, limit: float) -> Result:
        if not day.requests:
            return Result(objective, "optimal", value=0, bound=0, starts=(), seconds=0)
        return solve(
            day,
            objective,
            seconds=limit,
            cap=sheet.cap,
            method=options.method,
            seed=options.seed,
            cores=cores,
        )

    hiring = sheet.objective == Objective.HIRE
    result = plan = solved(sheet.objective, seconds / 2 if hiring else seconds)
    if hiring:
        plan = solved(Objective.ON_TIME, max(seconds - result.seconds, seconds / 2))
    check(day, plan.starts, confirming_objective(sheet.objective), sheet.cap)

    shifts = [
        wish.shift(start) for wish, start in zip(day.requests, plan.starts, strict=True) if start is not None
    ]
    # Requests that needed no solver are declines as well, and `on_time` counts declines.
    refused = len(sheet.refused) if sheet.objective == Objective.ON_TIME else 0
    outcome = Outcome(
        objective=sheet.objective,
        status="optimal" if result.status == plan.status == "optimal" else "feasible",
        value=result.value + refused,
        bound=result.bound + refused,
        confirmed=len(shifts),
        moved=sum(shift > 0 for shift in shifts),
        declined=len(sheet.requests) - len(shifts),
        total_shift=sum(shifts),
        seconds=round(result.seconds + (plan.seconds if hiring else 0), 4),
    )

    def local(start: int, end: int) -> dict[str, datetime]:
        return {"start": city.local(sheet.instant(start)), "end": city.local(sheet.instant(end))}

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
            seed=options.seed,
            cores=cores,
        )
    return plan.starts, outcome
