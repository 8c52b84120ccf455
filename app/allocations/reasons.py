"""Why a request was declined, in a dispatcher's words."""

from app.allocations.sheet import Sheet
from app.core.city import City
from app.engine.allocation.problem import Objective, Request


def _shift_limit(sheet: Sheet, wish: Request) -> tuple[int | None, str]:
    """The tightest limit on the request's shift, and whose it is."""
    limits = []
    if sheet.objective in (Objective.ON_TIME, Objective.HIRE):
        limits.append((0, "This area does not shift requests."))
    if wish.max_shift is not None:
        limits.append((wish.max_shift, f"You allowed a shift of {wish.max_shift} minutes at most."))
    if sheet.objective == Objective.CAPPED_SHIFT:
        limits.append((sheet.cap, f"This area shifts requests by {sheet.cap} minutes at most."))
    return min(limits, key=lambda limit: limit[0]) if limits else (None, "")


def why_declined(city: City, sheet: Sheet, area_name: str, wish: Request) -> str:
    limit, whose = _shift_limit(sheet, wish)
    first, last, when = 0, sheet.day.last_start, "at any time of the day"
    if limit is not None:
        first, last = max(first, wish.earliest - limit), min(last, wish.latest + limit)
        opening, closing = (city.hhmm(sheet.instant(minute)) for minute in (first, last))
        when = f"at {opening}" if first == last else f"between {opening} and {closing}"
    stay = f"a stay of {wish.minutes} minutes starting {when}"
    if any(max(start, first) <= min(end - wish.minutes, last) for start, end in sheet.day.open):
        cause = f"{area_name} had no spot left for {stay}."
    else:
        cause = f"{area_name} is not open for {stay}."
    return " ".join(filter(None, [cause, whose, "What is still free can now be booked first come."]))
