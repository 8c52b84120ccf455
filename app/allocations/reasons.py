"""Why a request was declined, in a dispatcher's words."""

from collections.abc import Mapping, Sequence

from app.allocations.planned_day import PlannedDay
from app.allocations.sheet import Sheet, Wish
from app.core.city import City
from app.engine.allocation.problem import Objective, Request
from app.requests.models import Cause
from app.requests.sets import BROKEN_SET

_ADVICE = "What is still free can now be booked first come."


def declines(city: City, sheet: Sheet, starts: Mapping[str, int | None]) -> dict[str, tuple[Cause, str]]:
    """The cause and the reason, by the id of each request that this plan declines."""
    found = {request: (Cause.AREA_RULE, why) for request, why in sheet.refused.items()}
    if declined := [request for request in sheet.day.requests if starts[request.id] is None]:
        wishes, free = (
            {str(wish.id): wish for wish in sheet.wishes},
            PlannedDay(sheet.minutes, sheet.day, starts).free(),
        )
        gaps = [(sheet.minutes.of(start), sheet.minutes.of(end)) for start, end in free]
        found |= {request.id: _why(city, sheet, gaps, request, wishes[request.id]) for request in declined}
    return found


def _shift_limit(sheet: Sheet, request: Request) -> tuple[int | None, str]:
    """The tightest limit on the request's shift, and whose it is."""
    limits = []
    if sheet.confirming_objective == Objective.ON_TIME:
        limits.append((0, "This area does not shift requests."))
    if request.max_shift is not None:
        limits.append((request.max_shift, f"You allowed a shift of {request.max_shift} minutes at most."))
    if sheet.objective == Objective.CAPPED_SHIFT:
        limits.append((sheet.cap, f"This area shifts requests by {sheet.cap} minutes at most."))
    return min(limits, key=lambda limit: limit[0]) if limits else (None, "")


def _why(
    city: City, sheet: Sheet, gaps: Sequence[tuple[int, int]], request: Request, wish: Wish
) -> tuple[Cause, str]:
    limit, whose = _shift_limit(sheet, request)
    first, last, when = 0, sheet.day.last_start, "at any time of the day"
    if limit is not None:
        first, last = max(first, request.earliest - limit), min(last, request.latest + limit)
        opening, closing = (city.hhmm(sheet.minutes.instant(minute)) for minute in (first, last))
        when = f"at {opening}" if first == last else f"between {opening} and {closing}"
    stay = f"a stay of {request.minutes} minutes starting {when}"

    def fits(intervals: Sequence[tuple[int, int]]) -> bool:
        return any(max(start, first) <= min(end - request.minutes, last) for start, end in intervals)

    if not fits(sheet.day.open):
        cause, why = Cause.AREA_CLOSED, f"{sheet.area.name} is not open for {stay}."
    elif not (wish.plate and fits(gaps)):
        cause, why = Cause.AREA_FULL, f"{sheet.area.name} had no spot left for {stay}."
    elif wish.all_or_none:
        return Cause.ALL_OR_NONE, f"{BROKEN_SET} {_ADVICE}"
    else:
        cause = Cause.VEHICLE_BUSY
        why = f"{wish.plate} could not be at {sheet.area.name} for {stay} and keep its other stays."
    return cause, " ".join(filter(None, [why, whose, _ADVICE]))
