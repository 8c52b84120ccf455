"""The fewest spots on which every request of a day is on time."""

from bisect import bisect_left
from dataclasses import dataclass, replace

from app.engine.allocation.baselines import order_of_arrival
from app.engine.allocation.overload import overload
from app.engine.allocation.problem import MAX_SPOTS, Day, Objective
from app.engine.allocation.study import Study


@dataclass(frozen=True, slots=True)
class FewestSpots:
    """A plan is known for `enough` spots, if that is not `None`. Below `at_least` none can exist."""

    enough: int | None
    at_least: int

    @property
    def proven(self) -> bool:
        return self.at_least == (MAX_SPOTS + 1 if self.enough is None else self.enough)


def fewest_spots(day: Day, study: Study, share: float) -> FewestSpots:
    """Bisect between what the overload test rules out and what order of arrival already manages."""
    keep = (1 - share) * study.left
    counts = range(1, MAX_SPOTS + 1)
    at_least = 1 + bisect_left(counts, True, key=lambda spots: overload(replace(day, spots=spots)) is None)
    high = _enough_in_order_of_arrival(day, at_least)
    low = at_least
    while low < high and (left := study.left) > keep:
        spots = (low + high) // 2
        fits = study.fits_on_time(replace(day, spots=spots), (1 - keep / left) / (high - low).bit_length())
        if fits:
            high = spots
        else:
            # An open question moves the search on as a "no" does, but proves nothing.
            low = spots + 1
            at_least = at_least if fits is None else low
    return FewestSpots(high if high <= MAX_SPOTS else None, at_least)


def _enough_in_order_of_arrival(day: Day, spots: int) -> int:
    """A count from `spots` up on which order of arrival declines nobody, or one above the limit."""
    step = 1 + spots // 8
    while spots <= MAX_SPOTS and None in order_of_arrival(replace(day, spots=spots), Objective.ON_TIME):
        spots = spots + 1 if spots == MAX_SPOTS else min(MAX_SPOTS, spots + step)
        step *= 2
    return spots
