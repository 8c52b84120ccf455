"""What a column holds, whatever its heading."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from itertools import islice

from app.core.languages.messages import Message
from app.formats.cells import NO_VALUE
from app.formats.errors import and_more, quoted

# The commonest values, which are enough to tell what kind of column it is.
SAMPLED = 60
# More different values than this are names or measurements, not categories.
MOST_CATEGORIES = 30
_VALUES_NAMED = 12
_CLOCK = re.compile(
    r"([01]?\d|2[0-4])(\s?[:hu]\s?[0-5]\d(:[0-5]\d(\.0+)?)?\s?(h|uhr|[ap]\.?m\.?)?|\s?(h|u|uhr|[ap]\.?m\.?))",
    re.I,
)
# A database without a type for times writes them on its first day.
_DAY_ZERO = re.compile(r"(1899|1900|1970)[-/]\d\d[-/]\d\d[ T](\d\d:\d\d).*")


@dataclass(frozen=True, slots=True)
class Values:
    """How often each value occurs, the commonest first. Cells with no value are left out."""

    counts: dict[str, int]
    filled: int

    def share(self, holds: Callable[[str], object]) -> float:
        """The share of the sampled cells of which something holds."""
        sample = list(islice(self.counts.items(), SAMPLED))
        return sum(count for text, count in sample if holds(text)) / (sum(count for _, count in sample) or 1)

    def any(self, holds: Callable[[str], object]) -> bool:
        return self.share(holds) > 0

    def all(self, holds: Callable[[str], object]) -> bool:
        return bool(self.counts) and all(map(holds, islice(self.counts, SAMPLED)))

    @property
    def are_categories(self) -> bool:
        """A few values, of which some are repeated."""
        return 2 <= len(self.counts) <= min(MOST_CATEGORIES, self.filled - 1)

    def named(self) -> Message:
        """Such as "'CG' (2), 'PD' (1)"."""
        some = (f"{quoted(text)} ({count})" for text, count in islice(self.counts.items(), _VALUES_NAMED))
        return and_more(some, len(self.counts) - _VALUES_NAMED)


def values_by_heading(
    rows: Iterable[Mapping[str, str]],
    is_missing: Callable[[str], bool] = lambda text: text.lower() in NO_VALUE,
) -> dict[str, Values]:
    """For each column that has any value."""
    cells: defaultdict[str, list[str]] = defaultdict(list)
    for row in rows:
        for heading, text in row.items():
            if text:
                cells[heading].append(text)
    found = {}
    for heading, texts in cells.items():
        if counts := {text: count for text, count in Counter(texts).most_common() if not is_missing(text)}:
            found[heading] = Values(counts, sum(counts.values()))
    return found


def without_day_zero(text: str) -> str:
    return dated[2] if (dated := _DAY_ZERO.fullmatch(text)) else text


def is_clock(text: str) -> bool:
    """Unlike `8` or `8.30`, it can be nothing but a time or a duration."""
    return _CLOCK.fullmatch(without_day_zero(text)) is not None
