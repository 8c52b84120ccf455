"""Adds up the hours of rehearsals. This module imports nothing heavy, so the API process can use it."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any

# A day's means: the stays, those blocked, those that kept to a slot, both, and those blocked with no
# booking at all.
SUMS = ("stays", "blocked", "with_slot", "blocked_with_slot", "blocked_without_booking")


def summed_up(hours: Iterable[dict[str, Any]]) -> dict[str, Any]:
    """The totals and shares of some rows of `by_hour`, which may be of many areas and days."""
    by_hour: defaultdict[int, Counter[str]] = defaultdict(Counter)
    total = Counter[str]()
    for row in hours:
        for counter in by_hour[row["hour"]], total:
            counter.update({name: row[name] for name in SUMS})

    def share(part: str, whole: str) -> float | None:
        return round(total[part] / total[whole], 4) if total[whole] else None

    return {
        **{name: round(total[name], 3) for name in SUMS},
        "blocked_share": share("blocked", "stays"),
        "blocked_share_with_slot": share("blocked_with_slot", "with_slot"),
        "blocked_share_without_booking": share("blocked_without_booking", "stays"),
        "by_hour": [
            {"hour": hour, **{name: round(by_hour[hour][name], 3) for name in SUMS}}
            for hour in sorted(by_hour)
        ],
    }
