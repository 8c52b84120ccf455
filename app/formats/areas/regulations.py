"""From the rules on one stretch of kerb to an area's hours and longest stay."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from app.core.languages.messages import message
from app.formats.areas.listing import Skip
from app.formats.areas.periods import LONGEST_HOURS, Period, as_hours, overlap
from app.formats.areas.time_spans import Note

LONGEST_STAY_MINUTES = 1440
STAY_VARIES = message(
    "longest_stay_varies", "The longest stay differs by time or vehicle; the shortest is used"
)


@dataclass(frozen=True, slots=True)
class Regulation:
    """The lowest `rank` prevails."""

    rank: float
    periods: Sequence[Period]
    max_stay_minutes: float | None = None
    exceptions: Sequence[Period] = field(default_factory=tuple)


def longest_stay(minutes: float | None, note: Note) -> int | None:
    if minutes and minutes > LONGEST_STAY_MINUTES:
        note(
            message(
                "longest_stay_over_a_day",
                "The longest stay is over 24 hours, which no booking is, so no limit is set",
            )
        )
        return None
    return int(minutes) if minutes else None


def terms_of(loading: Sequence[Regulation], bans: Sequence[Regulation], note: Note) -> dict[str, Any]:
    loading = [rule for rule in loading if rule.periods]
    periods = [period for rule in loading for period in rule.periods]
    closed = [period for rule in loading for period in rule.exceptions]
    for ban in bans:
        outranked = [period for rule in loading if ban.rank < rule.rank for period in rule.periods]
        if overlap(ban.periods, outranked):
            closed += ban.periods
    dated = not all(period.is_weekly for period in (*periods, *closed))
    if closed and dated:
        note(
            message(
                "ban_on_dates",
                "A ban overrides loading on some dates, which the hours do not show; add closures for those",
            )
        )
    if (hours := as_hours(periods, closed)) == "off":
        raise Skip(
            message(
                "loading_rules_ended",
                "its loading rules have ended, are overridden, or hold only on special days",
            )
        )
    stays = {rule.max_stay_minutes or None for rule in loading}
    if len(stays) > 1:
        note(STAY_VARIES)
    if too_long := len(hours) > LONGEST_HOURS:
        note(
            message(
                "hours_too_intricate",
                "The hours take over {most:,} characters to write. A new area stays closed until it is given "
                "simpler ones",
                most=LONGEST_HOURS,
            )
        )
    stay = longest_stay(min(filter(None, stays), default=None), note)
    return {"hours": None if too_long else hours, "max_stay_minutes": stay}
