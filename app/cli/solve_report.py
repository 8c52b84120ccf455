"""A solved day, for people to read."""

from app.cli.terminal import print_table, say
from app.engine.allocation.check import hired_places, measure
from app.engine.allocation.overload import Overload
from app.engine.allocation.problem import Day, Objective, Request, Result
from app.formats.cells import clock_text
from app.formats.plain_text import counted


def headline(result: Result) -> str:
    proof = "optimal" if result.status == "optimal" else f"feasible, not proven (bound {result.bound})"
    return f"{result.objective.value} {result.value}, {proof}"


def span_text(start: int, end: int) -> str:
    return f"{clock_text(start)}-{clock_text(end)}"


def overload_text(interval: Overload) -> str:
    return (
        f"Overloaded {span_text(interval.start, interval.end)}: the stays need {interval.needed} minutes "
        f"and the spots offer {interval.offered}, so not all can be on time."
    )


def print_plan(name: str, day: Day, result: Result, interval: Overload | None, seconds: float) -> None:
    """The summary comes last, where it is still on the screen after a long table."""
    say(f"{name}: {counted(len(day.requests), 'request')}, {counted(day.spots, 'spot')}", bold=True)
    if day.requests:
        plan = sorted(
            zip(day.requests, result.starts, strict=True),
            key=lambda row: (row[1] is None, row[1] or 0, row[0].earliest),
        )
        say()
        print_table(
            ("Request", "Window", "Minutes", "Stay", "Shift"),
            [_row(request, start) for request, start in plan],
        )
    say()
    if result.objective is Objective.HIRE:
        if hired := hired_places(day, result.starts):
            rows = [(span_text(start, end), places) for start, end, places in hired]
            print_table(("When", "Places to hire"), rows)
        else:
            say("No place needs to be hired.")
        say()
    moved = measure(day, result.starts, Objective.FEWEST_MOVED)
    largest = f" (by up to {measure(day, result.starts, Objective.MAX_SHIFT)} min)" if moved else ""
    on_time = len(day.requests) - moved - result.declined
    say(f"{headline(result)}, in {seconds:.3f} s", bold=True)
    say(f"{on_time} on time, {moved} shifted{largest}, {result.declined} declined.")
    if result.blocked is not None:
        say(f"On the street, {sum(result.blocked):.1f} of these vans are expected to find the area full.")
    if interval:
        say(overload_text(interval))


def _row(request: Request, start: int | None) -> tuple[object, ...]:
    wish = request.id, span_text(request.earliest, request.latest), request.minutes
    if start is None:
        return *wish, "declined", ""
    direction = "early" if start < request.earliest else "late"
    shift = f"{request.shift(start)} min {direction}" if request.shift(start) else ""
    return *wish, span_text(start, start + request.minutes), shift
