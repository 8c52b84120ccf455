"""Lays out a day's timeline for `ui.timeline`. Places across are percentages, so it fits any width."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Literal, NamedTuple

from app.core.city import City
from app.core.time.spans import Span

HOUR = timedelta(hours=1)
# As many labels as fit on a phone.
MOST_TICKS, LAST_TICK = 6, 86
# In pixels. A lane that is taller than a row is a plot, whose bars stand side by side as they are given.
TICKS_HEIGHT, HEADING_HEIGHT, LABEL_HEIGHT, TALLEST_ROW = 24, 24, 24, 40
# In percent of a laptop's chart: a letter of a label, the longest label, and what keeps two windows apart.
LETTER, LONGEST_LABEL, GAP = 0.75, 30, 0.5
# A lane with more bookings than this would be screens long with labels. Its rows get thinner instead, to
# stay near so many pixels in all.
MOST_LABELLED, CROWDED_HEIGHT, THINNEST = 80, 400, 6

_BOOKED = "stay", "moved"


class Bar(NamedTuple):
    """Kinds differ in shape or fill as well as colour. `share` is of the row's height, from its foot.

    A booking that follows a "wish" with the same title is drawn in that window's row.
    """

    start: datetime
    end: datetime
    kind: Literal["stay", "moved", "wish", "free", "closed", "drive", "load"]
    title: str = ""
    share: float = 1


class Lane(NamedTuple):
    """It gets as many rows as keep its windows, bookings and their labels apart. `height` is a row's."""

    label: str
    bars: Sequence[Bar]
    height: int = 22


class Label(NamedTuple):
    """It is cut short where it is wider than `width`. Near the chart's end it lies to the right."""

    text: str
    left: float
    width: float
    to_right: bool = False


class Row(NamedTuple):
    """Only a lane's first row has its `heading`. From `top` down come that, the labels and the bars."""

    heading: str
    labels: list[Label]
    bars: list[Bar]
    top: int
    height: int

    @property
    def labels_top(self) -> int:
        return self.top + HEADING_HEIGHT * bool(self.heading)

    @property
    def foot(self) -> int:
        return self.labels_top + LABEL_HEIGHT * bool(self.labels) + self.height


class _Item(NamedTuple):
    """Bars that stay in one row, and the room that they need with their label."""

    left: float
    right: float
    bars: list[Bar]
    label: Label | None


@dataclass(frozen=True, slots=True)
class Timeline:
    lanes: Sequence[Lane]
    span: Span
    ticks: list[tuple[float, str]]
    rows: list[Row]

    @property
    def height(self) -> int:
        return (self.rows[-1].foot if self.rows else TICKS_HEIGHT) + 2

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
    ticks = [(_place(span, mark), city.hhmm(mark)) for mark in marks if _place(span, mark) <= LAST_TICK]
    rows: list[Row] = []
    for lane in lanes:
        for row in _rows(city, span, lane):
            rows.append(row._replace(top=rows[-1].foot + 2 if rows else TICKS_HEIGHT))
    return Timeline(lanes, span, ticks, rows)


def _rows(city: City, span: Span, lane: Lane) -> list[Row]:
    if lane.height > TALLEST_ROW:
        return [Row(lane.label, [], list(lane.bars), 0, lane.height)]
    groups = _with_their_windows(bar for bar in lane.bars if bar.kind in ("wish", *_BOOKED))
    labelled = len(groups) <= MOST_LABELLED
    packed = _packed([_item(city, span, bars, labelled) for bars in groups]) or [[]]
    height = lane.height if labelled else max(THINNEST, min(lane.height, CROWDED_HEIGHT // len(packed)))
    behind = [bar for bar in lane.bars if bar.kind not in ("wish", *_BOOKED)]
    rows = [
        Row("", _widened(items), [bar for item in items for bar in item.bars], 0, height) for items in packed
    ]
    labels = rows[0].labels if groups else _free_labels(city, span, behind)
    return [rows[0]._replace(heading=lane.label, labels=labels, bars=behind + rows[0].bars), *rows[1:]]


def _with_their_windows(bars: Iterable[Bar]) -> list[list[Bar]]:
    groups: list[list[Bar]] = []
    for bar in bars:
        before = groups[-1][-1] if groups else None
        if before and before.kind == "wish" and bar.kind in _BOOKED and before.title == bar.title:
            groups[-1].append(bar)
        else:
            groups.append([bar])
    return groups


def _times(city: City, bar: Bar) -> str:
    end = city.hhmm(bar.end)
    return f"{city.hhmm(bar.start)}\N{EN DASH}{'24:00' if end == '00:00' else end}"


def _item(city: City, span: Span, bars: list[Bar], labelled: bool) -> _Item:
    left, right = _place(span, min(bar.start for bar in bars)), _place(span, max(bar.end for bar in bars))
    if not labelled:
        return _Item(left, right + GAP, bars, None)
    named, start = bars[-1], city.hhmm(bars[-1].start)
    if not named.title:
        text = _times(city, named)
    else:
        text = named.title if start in named.title else f"{start} {named.title}"
    width, at = min(LONGEST_LABEL, LETTER * (len(text) + 1)), _place(span, named.start)
    if at + width > 100:
        label = Label(text, _place(span, named.end) - width, width, to_right=True)
    else:
        label = Label(text, at, width)
    return _Item(min(left, label.left), max(right, label.left + width) + GAP, bars, label)


def _packed(items: list[_Item]) -> list[list[_Item]]:
    """Each goes in the first row where it touches no other, which needs the fewest rows."""
    rows: list[list[_Item]] = []
    for item in sorted(items, key=lambda item: item.left):
        if row := next((row for row in rows if row[-1].right <= item.left), None):
            row.append(item)
        else:
            rows.append([item])
    return rows


def _widened(items: list[_Item]) -> list[Label]:
    """A label takes whatever room is left beside it, which a narrow chart needs."""
    labels, taken = [], 0.0
    for number, item in enumerate(items, 1):
        if (label := item.label) is None:
            continue
        if label.to_right:
            left, right = taken, label.left + label.width
        else:
            left, right = label.left, items[number].left - GAP if items[number:] else 100
        labels.append(label._replace(left=round(left, 2), width=round(right - left, 2)))
        taken = right
    return labels


def _free_labels(city: City, span: Span, bars: list[Bar]) -> list[Label]:
    """Free times never overlap, so they keep one row. One that has no room for its label goes without."""
    free = sorted(bar for bar in bars if bar.kind == "free")
    edges, labels = [*(_place(span, bar.start) for bar in free), 100], []
    for bar, left, right in zip(free, edges, edges[1:], strict=False):
        if right - left >= LETTER * len(text := _times(city, bar)):
            labels.append(Label(text, left, round(right - left, 2)))
    return labels
