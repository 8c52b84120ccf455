"""Arithmetic on spans of time, `[start, end)`. Lists of spans are sorted and do not touch."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime
from itertools import pairwise

Span = tuple[datetime, datetime]
Level = tuple[datetime, datetime, int]
"""A span with a number of spots."""


def merge(spans: Iterable[Span]) -> list[Span]:
    merged: list[Span] = []
    for start, end in sorted(spans):
        if merged and start <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(merged[-1][1], end))
        elif start < end:
            merged.append((start, end))
    return merged


def clip(spans: Iterable[Span], within: Span) -> list[Span]:
    low, high = within
    return [(max(start, low), min(end, high)) for start, end in spans if max(start, low) < min(end, high)]


def subtract(spans: Iterable[Span], holes: Iterable[Span]) -> list[Span]:
    gaps, left = merge(holes), []
    for start, end in spans:
        for gap_start, gap_end in clip(gaps, (start, end)):
            if start < gap_start:
                left.append((start, gap_start))
            start = gap_end
        if start < end:
            left.append((start, end))
    return left


def covers(spans: Iterable[Span], stay: Span) -> bool:
    return any(start <= stay[0] and stay[1] <= end for start, end in spans)


def overlap(one: Span, other: Span) -> bool:
    return one[0] < other[1] and other[0] < one[1]


def levels(base: int, changes: Iterable[Level], within: Span) -> list[Level]:
    """Cuts `within` into pieces, each with `base` plus the changes in force during it."""
    low, high = within
    steps: defaultdict[datetime, int] = defaultdict(int, {low: 0, high: 0})
    for start, end, spots in changes:
        if start < high and end > low:
            steps[max(start, low)] += spots
            steps[min(end, high)] -= spots
    pieces, level = [], base
    for start, end in pairwise(at for at in sorted(steps) if steps[at] or at in within):
        level += steps[start]
        pieces.append((start, end, level))
    return pieces
