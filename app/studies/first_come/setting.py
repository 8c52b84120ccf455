"""Where and how the study runs. This module imports nothing heavy, so the command line can use it."""

from dataclasses import dataclass
from enum import StrEnum
from random import Random

from app.engine.tours.problem import Intervals

# The published setting.
AREAS = 10
DAY = (0, 600)
DRIVE_MINUTES = (1, 5)
STOPS = (4, 6)
STAY_MINUTES = (5, 20)
EARLY_SHARE = 0.84
EARLY_UNTIL, LATE_UNTIL = 180, 300
DEFAULT_FLEX = 30

# For planning one day's tours together.
OVERNIGHT_SECONDS = 5.0
# A day of the published length, at the hours when a real district has its deliveries.
DISTRICT_DAY = (480, 1080)

# Far above real use. They bound the memory for the results.
MAX_VEHICLES = 5000
MAX_RUNS = 1000


class Mode(StrEnum):
    INDEPENDENT = "independent"
    FIXED = "fixed"
    SEMI = "semi"
    FLEXIBLE = "flexible"


@dataclass(frozen=True, slots=True)
class Area:
    """`open` holds intervals `[start, end)` in rising order, none touching the next."""

    code: str
    spots: int
    open: Intervals


@dataclass(frozen=True, slots=True)
class District:
    """`travel[a][b]` is the drive from `areas[a]` to `areas[b]`. Tours lie within `day`."""

    areas: tuple[Area, ...]
    travel: tuple[tuple[int, ...], ...]
    day: tuple[int, int]


@dataclass(frozen=True, slots=True)
class Vehicle:
    """It wishes to start at `wish`. Each of `stays` is an area's index and the minutes there."""

    wish: int
    stays: tuple[tuple[int, int], ...]


def published_district(rng: Random) -> District:
    areas = tuple(Area(str(number + 1), 1, (DAY,)) for number in range(AREAS))
    travel = tuple(
        tuple(0 if start == end else rng.randint(*DRIVE_MINUTES) for end in range(AREAS))
        for start in range(AREAS)
    )
    return District(areas, travel, DAY)


def draw_vehicle(rng: Random, district: District) -> Vehicle:
    """The published demand. On a longer or shorter day, the wishes keep their place in proportion."""
    early = rng.random() < EARLY_SHARE
    wish = rng.randint(0, EARLY_UNTIL) if early else rng.randint(EARLY_UNTIL + 1, LATE_UNTIL)
    begins, ends = district.day
    areas = rng.sample(range(len(district.areas)), min(rng.randint(*STOPS), len(district.areas)))
    return Vehicle(
        wish=begins + wish * (ends - begins) // (DAY[1] - DAY[0]),
        stays=tuple((area, rng.randint(*STAY_MINUTES)) for area in areas),
    )
