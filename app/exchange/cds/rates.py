"""An area's tariffs as the rates of CDS policies."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby

from app.core.db.database import Json
from app.council.tariffs.prices import DAY_MINUTES, WHOLE_WEEK, Rate
from app.council.tariffs.schemas import Tariff
from app.exchange.cds.time_spans import WEEKDAYS
from app.exchange.cds.wire import present

Tariffs = dict[str | None, Tariff | None]
"""What each kind of vehicle pays. The key null is for all other kinds."""


def periods_of(rates: Sequence[Rate]) -> list[tuple[int, Tariffs]]:
    """Cuts the week into parts in which no price changes, each as the bits of its minutes."""
    parts = [WHOLE_WEEK]
    for rate in rates:
        parts = [piece for part in parts for piece in (part & rate.week, part & ~rate.week) if piece]
    kinds = [*sorted({kind for rate in rates for kind in rate.kinds}), None]

    def holding(part: int, kind: str | None) -> Tariff | None:
        found = (rate for rate in rates if rate.week & part and (not rate.kinds or kind in rate.kinds))
        return next((rate.tariff for rate in found), None)

    return [(part, {kind: holding(part, kind) for kind in kinds}) for part in parts]


def rate_of(tariff: Tariff | None) -> list[Json]:
    paid = {"rate": tariff.per_minute if tariff else 0, "rate_unit": "minute"}
    if not (tariff and tariff.free_minutes and tariff.per_minute):
        return [paid]
    free = {"rate": 0, "rate_unit": "minute", "end_duration": tariff.free_minutes}
    return [free, paid | {"start_duration": tariff.free_minutes}]


def during(spans: list[Json] | None, week: int) -> list[Json] | None:
    """Those parts of a policy's time spans that lie in these minutes of the week. Null is all times."""
    if week == WHOLE_WEEK:
        return spans
    exceptions = [span for span in spans or () if span.get("designated_period_except")]
    cut = [
        part
        for span in ([{}] if spans is None else spans)
        if span not in exceptions
        for part in _cut(span, week)
    ]
    return cut and cut + exceptions


def _cut(span: Json, week: int) -> Iterator[Json]:
    first, last = (
        _minute(span.get("time_of_day_start", "00:00")),
        _minute(span.get("time_of_day_end", "24:00")),
    )
    days: defaultdict[tuple[int, int], list[str]] = defaultdict(list)
    for day in span.get("days_of_week", WEEKDAYS):
        bits = week >> (WEEKDAYS.index(day) * DAY_MINUTES) & ((1 << DAY_MINUTES) - 1)
        start = first
        for bit, run in groupby(f"{bits:0{DAY_MINUTES}b}"[::-1][first:last]):
            end = start + len(list(run))
            if bit == "1":
                days[start, end].append(day)
            start = end
    for (start, end), names in days.items():
        times = {
            "days_of_week": names if len(names) < len(WEEKDAYS) else None,
            "time_of_day_start": _hhmm(start) if end - start < DAY_MINUTES else None,
            "time_of_day_end": _hhmm(end) if end < DAY_MINUTES else None,
        }
        yield present(span | times)


def _minute(hhmm: str) -> int:
    return int(hhmm[:2]) * 60 + int(hhmm[3:])


def _hhmm(minute: int) -> str:
    return f"{minute // 60:02}:{minute % 60:02}"
