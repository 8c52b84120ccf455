"""Why a request was declined, in a dispatcher's words."""

from collections import Counter
from collections.abc import Mapping, Sequence

from app.booking.allocations.area_input import AreaInput, RequestRow
from app.booking.allocations.planned_day import PlannedDay
from app.booking.requests.models import Cause
from app.booking.requests.sets import BROKEN_SET
from app.core.city import City
from app.core.languages.messages import Message, as_minutes, joined, message
from app.engine.allocation.problem import Day, Objective, Request

_ADVICE = message("decline_advice", "What is still free can now be booked first come.")


def declines(city: City, area_input: AreaInput, planned: PlannedDay) -> dict[str, tuple[Cause, str]]:
    """The cause and the reason, by the id of each request that this plan declines."""
    found = {request: (Cause.AREA_RULE, why) for request, why in area_input.refused.items()}
    if declined := [request for request in area_input.day.requests if planned.starts[request.id] is None]:
        rows, free = (
            {str(row.id): row for row in area_input.requests},
            planned.free(),
        )
        gaps = [(area_input.minutes.of(start), area_input.minutes.of(end)) for start, end in free]
        shares = _shares(area_input.day, planned.starts)
        for request in declined:
            cause, why = _why(city, area_input, gaps, request, rows[request.id])
            found[request.id] = (
                cause,
                joined([why, shares.get(request.carrier) if cause == Cause.AREA_FULL else None, _ADVICE]),
            )
    return found


def _shares(day: Day, starts: Mapping[str, int | None]) -> dict[str, Message]:
    """What each carrier is told of its share, where the area was shared."""
    asked, served = Counter[str](), Counter[str]()
    for request in day.requests:
        asked[request.carrier] += request.minutes
        served[request.carrier] += request.minutes * (starts[request.id] is not None)
    if len(asked) < 2 or not (day.share_declines or day.share_shift):
        return {}
    return {
        carrier: message(
            "decline_fair_share",
            "The area is shared between {carriers} carriers by minutes and priority, the worst served first. "
            "You got {served} of the {asked} that you asked for.",
            carriers=len(asked),
            served=served[carrier],
            asked=as_minutes(asked[carrier]),
        )
        for carrier in asked
    }


def _shift_limit(area_input: AreaInput, request: Request) -> tuple[int | None, str]:
    """The tightest limit on the request's shift, and whose it is."""
    limits = []
    if area_input.confirming_objective == Objective.ON_TIME:
        limits.append((0, message("decline_area_never_shifts", "This area does not move requests.")))
    if request.max_shift is not None:
        limits.append(
            (
                request.max_shift,
                message(
                    "decline_own_shift_limit",
                    "You allowed it to be moved by {limit} at most.",
                    limit=as_minutes(request.max_shift),
                ),
            )
        )
    if area_input.objective == Objective.CAPPED_SHIFT:
        limits.append(
            (
                area_input.cap,
                message(
                    "decline_area_shift_limit",
                    "This area moves requests by {limit} at most.",
                    limit=as_minutes(area_input.cap),
                ),
            )
        )
    return min(limits, key=lambda limit: limit[0]) if limits else (None, "")


def _why(
    city: City, area_input: AreaInput, gaps: Sequence[tuple[int, int]], request: Request, row: RequestRow
) -> tuple[Cause, str]:
    limit, whose = _shift_limit(area_input, request)
    first, last, when = (
        0,
        area_input.day.last_start_of(request),
        message("starting_any_time", "at any time of the day"),
    )
    if limit is not None:
        first, last = max(first, request.earliest - limit), min(last, request.latest + limit)
        opening, closing = (city.hhmm(area_input.minutes.instant(minute)) for minute in (first, last))
        when = (
            message("starting_at", "at {time}", time=opening)
            if first == last
            else message("starting_between", "between {first} and {last}", first=opening, last=closing)
        )
    stay = message(
        "stay_starting", "a booking of {stay} starting {when}", stay=as_minutes(request.minutes), when=when
    )

    def fits(intervals: Sequence[tuple[int, int]]) -> bool:
        return any(max(start, first) <= min(end - request.minutes, last) for start, end in intervals)

    if row.walks_from(area_input.area) and not (row.plate and fits(gaps)):
        cause = Cause.AREA_FULL
        why = message(
            "decline_no_area_near",
            "No area within {metres} m could take {stay}, with the walk.",
            metres=row.walk_metres,
            stay=stay,
        )
    elif not fits(area_input.day.open):
        cause, why = (
            Cause.AREA_CLOSED,
            message(
                "decline_area_closed", "{area} is not open for {stay}.", area=area_input.area.name, stay=stay
            ),
        )
    elif not (row.plate and fits(gaps)):
        cause, why = (
            Cause.AREA_FULL,
            message(
                "decline_area_full",
                "{area} had no spot left for {stay}.",
                area=area_input.area.name,
                stay=stay,
            ),
        )
    elif row.all_or_none:
        return Cause.ALL_OR_NONE, BROKEN_SET
    else:
        cause = Cause.VEHICLE_BUSY
        why = message(
            "decline_vehicle_busy",
            "{plate} could not be at {area} for {stay} and keep its other bookings.",
            plate=row.plate,
            area=area_input.area.name,
            stay=stay,
        )
    return cause, joined([why, whose])
