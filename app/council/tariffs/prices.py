"""Which tariff holds for a minute, and what a stay comes to.

One that names a kind of vehicle goes before one that does not. Next, so does one that names areas, and last
one that names times. Two of the same rank that hold at once must agree.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, time
from itertools import combinations
from typing import Self
from uuid import UUID

from app.core.city import City
from app.core.errors import Problem
from app.core.http.fields import WEEKDAYS
from app.core.languages.messages import message
from app.core.time.clock import MINUTE
from app.council.tariffs.schemas import Tariff, Tariffs

DAY_MINUTES = 1440
WEEK_MINUTES = 7 * DAY_MINUTES
WHOLE_WEEK = (1 << WEEK_MINUTES) - 1


@dataclass(frozen=True, slots=True, eq=False)
class Rate:
    """A tariff, ready to be asked. `week` has a bit for each minute of the wall clock from Monday 00:00."""

    index: int
    tariff: Tariff
    kinds: frozenset[str]
    week: int
    rank: tuple[bool, bool, bool]

    @classmethod
    def of(cls, index: int, tariff: Tariff) -> Self:
        start, end = (each.hour * 60 + each.minute for each in (tariff.start or time(), tariff.end or time()))
        period, week = (1 << ((end - start) % DAY_MINUTES or DAY_MINUTES)) - 1, 0
        for day in tariff.weekdays or WEEKDAYS:
            week |= period << (WEEKDAYS.index(day) * DAY_MINUTES + start)
        # Sunday night runs on into Monday.
        week = (week | week >> WEEK_MINUTES) & WHOLE_WEEK
        rank = bool(tariff.vehicle_kinds), bool(tariff.areas), week != WHOLE_WEEK
        return cls(index, tariff, frozenset(tariff.vehicle_kinds or ()), week, rank)

    def contradicts(self, other: Self) -> bool:
        """Supposing that they share an area."""
        mine, theirs = self.tariff, other.tariff
        return (
            self.rank == other.rank
            and (mine.free_minutes, mine.per_minute) != (theirs.free_minutes, theirs.per_minute)
            and not (self.kinds and self.kinds.isdisjoint(other.kinds))
            and bool(self.week & other.week)
        )


class PriceList:
    def __init__(self, version_id: UUID, tariffs: Tariffs) -> None:
        self.id, self.tariffs, self.currency = version_id, tariffs, tariffs.currency or ""
        self._by_area: defaultdict[str | None, list[Rate]] = defaultdict(list)
        for index, tariff in enumerate(tariffs.items):
            rate = Rate.of(index, tariff)
            codes: Sequence[str | None] = tariff.areas or (None,)
            for code in dict.fromkeys(codes):
                self._by_area[code].append(rate)

    def rates_at(self, area: str) -> list[Rate]:
        """The first of them that applies holds."""
        rates = [*self._by_area.get(area, ()), *self._by_area.get(None, ())]
        return sorted(rates, key=lambda rate: rate.rank, reverse=True)

    def price(self, city: City, area: str, kind: str | None, start: datetime, minutes: int) -> int:
        """Each minute costs what the tariff of that minute says, unless it is among the stay's free ones."""
        rates, total = [rate for rate in self.rates_at(area) if not rate.kinds or kind in rate.kinds], 0
        if rates and rates[0].week == WHOLE_WEEK:
            return max(0, minutes - rates[0].tariff.free_minutes) * rates[0].tariff.per_minute
        for passed in range(minutes if rates else 0):
            at = city.local(start + passed * MINUTE)
            bit = 1 << (at.weekday() * DAY_MINUTES + at.hour * 60 + at.minute)
            tariff = next((rate.tariff for rate in rates if rate.week & bit), None)
            if tariff and passed >= tariff.free_minutes:
                total += tariff.per_minute
        return total

    def refuse_contradictions(self) -> None:
        for rates, area in {tuple(rates): area for area, rates in self._by_area.items()}.items():
            for one, other in combinations(rates, 2):
                if one.contradicts(other):
                    detail = message(
                        "tariffs_contradict",
                        "Tariffs {one} and {other} contradict each other: they set different prices at "
                        "{where} for the same vehicles and time. Keep one, or narrow them.",
                        one=one.index + 1,
                        other=other.index + 1,
                        where=area or message("every_area", "every area"),
                    )
                    raise Problem(422, "tariffs_contradict", detail, field=f"items[{other.index}]")
