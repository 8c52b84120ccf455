"""Lays out a day's timeline for `ui.timeline`. Places are percentages, so it fits any width."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Literal, NamedTuple

from app.core.city import City
from app.core.time.spans import Span

HOUR = timedelta(hours=1)
# As many labels as fit on a phone.
MOST_TICKS, LAST_TICK = 6, 86


class Bar(NamedTuple):
    """Kinds differ in shape or fill as well as colour. `share` is of the lane's height, from its foot."""

    start: datetime
    end: datetime
    kind: Literal["stay", "moved", "wish", "free", "closed", "drive", "load"]
    title: str = ""
    share: float = 1


class Lane(NamedTuple):
    label: str
    bars: Sequence[Bar]
    height: int = 22


@dataclass(frozen=True, slots=True)
class Timeline:
    lanes: Sequence[Lane]
    span: Span
    ticks: list[tuple[float, str]]

    def place(self, bar: Bar) -> tuple[float, float]:
        """Its left edge and its width. An instant is still wide enough to see."""
        left, right = (_place(self.span, edge) for edge in (bar.start, bar.end))
        return left, max(0.3, round(right - left, 2))


def _place(span: Span, instant: datetime) -> float:
    return round(100 * min(1, max(0, (instant - span[0]) / (span[1] - span[0]))), 2)


def timeline(city: City, lanes: Iterable[Lane], span: Span | None = None) -> Timeline | None:
    """Over the whole hours that its bars cover, unless `span` is given. Null if there is nothing to draw."""
    lanes = list(lanes)
    edges = span or [edge for lane in lanes for bar in lane.bars for edge in (bar.start, bar.end)]
    if not edges:
        return None
    start = min(edges) - timedelta(minutes=city.local(min(edges)).minute)
    hours = max(1, -((start - max(edges)) // HOUR))
    span, step = (start, start + hours * HOUR), -(-hours // MOST_TICKS)
    marks = (start + hour * HOUR for hour in range(0, hours, step))
    return Timeline(
        lanes,
        span,
        [(_place(span, mark), city.hhmm(mark)) for mark in marks if _place(span, mark) <= LAST_TICK],
    )
