"""Made-up days of any size, after the recipe of Roca-Riu, Fernández and Estrada (2015)."""

from enum import StrEnum
from random import Random

from app.engine.allocation.problem import MAX_REQUESTS, MAX_SPOTS, Day, InvalidDay, Request

SPOTS = (2, 8)
REQUESTS_PER_SPOT_HOUR = (1.5, 3.5)
STAY_MEAN, STAY_DEVIATION = 18, 5
WINDOW_WIDTHS, WINDOW_SHARES = (20, 40, 60, 80), (0.2, 0.2, 0.5, 0.1)
MAX_GRID = 60


class Pattern(StrEnum):
    """When the vans want to come."""

    MIDDAY = "midday"
    EARLY = "early"
    TWO_PEAKS = "two_peaks"


# Triangles of window centres, as (first, last, peak). A pattern's triangles are equally likely.
PEAKS = {
    Pattern.MIDDAY: ((480, 840, 660),),
    Pattern.EARLY: ((480, 840, 570),),
    Pattern.TWO_PEAKS: ((480, 840, 660), (960, 1200, 1080)),
}


def generate_day(
    seed: int,
    *,
    spots: int | None = None,
    requests: int | None = None,
    pattern: Pattern | str | None = None,
    grid: int = 1,
) -> Day:
    """Draw a day; one seed gives one day. Windows start on multiples of `grid` minutes.

    What is not given is drawn. Given `requests` alone, the spots follow from the drawn demand per spot,
    so that a large day is as busy as a small one. As in the paper, the area is open all day.
    """
    for name, value, low, high in (
        ("spots", spots, 1, MAX_SPOTS),
        ("requests", requests, 0, MAX_REQUESTS),
        ("grid", grid, 1, MAX_GRID),
    ):
        if value is not None and not low <= value <= high:
            raise InvalidDay(f"{name} is {value}; it must be from {low} to {high}")

    # All three are drawn even when given, so that fixing one leaves the others as they were.
    random = Random(seed)
    drawn_spots = random.randint(*SPOTS)
    drawn_pattern = random.choice(list(Pattern))
    per_spot_hour = random.uniform(*REQUESTS_PER_SPOT_HOUR)

    peaks = PEAKS[drawn_pattern if pattern is None else Pattern(pattern)]
    per_spot = per_spot_hour * sum(last - first for first, last, _ in peaks) / 60
    if spots is None:
        spots = drawn_spots if requests is None else min(MAX_SPOTS, max(1, round(requests / per_spot)))
    if requests is None:
        requests = min(MAX_REQUESTS, round(spots * per_spot))

    wishes = sorted(_draw_wish(random, peaks, grid) for _ in range(requests))
    return Day(spots, tuple(Request(str(number), *wish) for number, wish in enumerate(wishes, 1)))


def _draw_wish(random: Random, peaks: tuple[tuple[int, int, int], ...], grid: int) -> tuple[int, int, int]:
    centre = random.triangular(*random.choice(peaks))
    width = random.choices(WINDOW_WIDTHS, WINDOW_SHARES)[0]
    earliest = grid * round((centre - width / 2) / grid)
    latest = earliest + grid * round(width / grid)
    return earliest, latest, max(1, round(random.gauss(STAY_MEAN, STAY_DEVIATION)))
