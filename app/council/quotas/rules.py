"""One limit of a quota, and the words in which it is refused."""

from datetime import date

from app.core.errors import Problem
from app.core.languages.messages import Message, as_days, as_minutes, message, plural
from app.council.quotas.models import LimitName, Per, Quota


def check_limit(
    quota: Quota, name: LimitName, plate: str | None, before: int, taken: int, *, day: date, area: str = ""
) -> None:
    """A change that takes no more than `before` passes."""
    most = getattr(quota, name)
    if most is None or taken <= max(most, before):
        return
    who: str = message("quota_of_carrier", "A carrier")
    if quota.per == Per.VEHICLE:
        who = plate or message(
            "quota_of_no_vehicle", "A booking without a vehicle counts as one vehicle's, which"
        )
    detail = message(
        "quota_exceeded",
        "{who} may {rule}; this would make {taken}.",
        who=who,
        rule=_in_words(name, most, day, area),
        taken=taken,
    )
    raise Problem(409, "quota_exceeded", detail, quota=name, per=quota.per, limit=most)


def _in_words(name: LimitName, most: int, day: date, area: str) -> Message:
    minutes = as_minutes(most)
    match name:
        case "days_ahead":
            return message("quota_days_ahead", "book {days} ahead", days=as_days(most))
        case "minutes_per_day":
            return message("quota_minutes", "book {minutes} on {day}", minutes=minutes, day=day)
        case "open_bookings":
            return plural("quota_open", "hold {count} open booking", "hold {count} open bookings", count=most)
        case "minutes_per_area":
            return message(
                "quota_area", "hold {area} for {minutes} on {day}", area=area, minutes=minutes, day=day
            )
        case "requests_per_day":
            return plural(
                "quota_requests",
                "send {count} request for {day}",
                "send {count} requests for {day}",
                count=most,
                day=day,
            )
        case "request_minutes_per_day":
            return message("quota_request_minutes", "request {minutes} for {day}", minutes=minutes, day=day)
        case "tight_requests_per_day":
            return plural(
                "quota_tight",
                "send {count} request with a tight limit on moving or window for {day}",
                "send {count} requests with a tight limit on moving or window for {day}",
                count=most,
                day=day,
            )
