"""Many days, and their figures."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import sqrt
from random import Random

import numpy as np
from numpy.typing import NDArray

from app.studies.first_come.one_day import Outcome, Street
from app.studies.first_come.setting import (
    DEFAULT_FLEX,
    OVERNIGHT_SECONDS,
    District,
    Mode,
    draw_vehicle,
    published_district,
)

# The publication compares the first ten bookers with the last ten. Larger fleets get larger groups.
GROUP_SIZE = 10
MOST_GROUPS = 20
CURVE_MINUTES = 10


@dataclass(frozen=True, slots=True)
class Figures:
    """For the vehicles in places `first` to `last` of the booking order. Means are None if none drove."""

    first: int
    last: int
    mean_tour_minutes: float | None
    tour_minutes_standard_error: float | None
    mean_waiting_minutes: float | None
    double_parked_share: float  # of their minutes of stay
    occupancy: float  # the share of all spots' open minutes that they fill
    no_tour_share: float  # of the vehicles: opening hours left them no tour, or the night declined it
    # The mean tour of each day's shortest tenth, and of its longest.
    luckiest_tenth_minutes: float | None = None
    unluckiest_tenth_minutes: float | None = None


@dataclass(frozen=True, slots=True)
class Study:
    mode: Mode
    flex: int | None
    outcomes: NDArray[np.int32]  # [run, place in the booking order, field of Outcome]
    spot_minutes: int
    overnight: bool = False
    # For each `CURVE_MINUTES`: the first `minute`, the spots' `occupancy`, and the `double_parked` vehicles.
    over_the_day: Sequence[dict[str, float]] = ()

    @property
    def vehicles(self) -> int:
        return int(self.outcomes.shape[1])

    @property
    def label(self) -> str:
        start = self.mode.value if self.flex is None else f"{self.mode.value} ({self.flex} min)"
        return f"overnight, {start}" if self.overnight else start

    def overall(self) -> Figures:
        return self.figures(1, self.vehicles)

    def by_booking_order(self) -> list[Figures]:
        size = GROUP_SIZE * -(-self.vehicles // (GROUP_SIZE * MOST_GROUPS))
        firsts = range(1, self.vehicles + 1, size)
        return [self.figures(first, min(first + size - 1, self.vehicles)) for first in firsts]

    def sweep(self, step: int) -> list[Figures]:
        """A later booker affects nobody, so a smaller fleet is this one's beginning. Not so overnight."""
        if self.overnight:
            return [self.overall()]
        return [self.figures(1, size) for size in (*range(step, self.vehicles, step), self.vehicles)]

    def figures(self, first: int, last: int) -> Figures:
        outcomes = self.outcomes[:, first - 1 : last]
        total = Outcome(*outcomes.sum(axis=(0, 1), dtype=np.int64).tolist())
        tours = outcomes[:, :, Outcome._fields.index("tour")]
        driven = int(np.count_nonzero(tours))
        run_means = [run.sum() / np.count_nonzero(run) for run in tours if run.any()]
        error = float(np.std(run_means, ddof=1)) / sqrt(len(run_means)) if len(run_means) > 1 else None
        tenths = [
            np.array_split(np.sort(run[run > 0]), min(10, int(np.count_nonzero(run))))
            for run in tours
            if run.any()
        ]
        luckiest, unluckiest = (
            float(np.mean([run[end].mean() for run in tenths])) if tenths else None for end in (0, -1)
        )
        return Figures(
            luckiest_tenth_minutes=luckiest,
            unluckiest_tenth_minutes=unluckiest,
            first=first,
            last=last,
            mean_tour_minutes=total.tour / driven if driven else None,
            tour_minutes_standard_error=error,
            mean_waiting_minutes=total.waiting / driven if driven else None,
            double_parked_share=total.double_parked / total.stay if driven else 0.0,
            occupancy=(total.stay - total.double_parked) / (len(outcomes) * self.spot_minutes),
            no_tour_share=1 - driven / tours.size,
        )


def run_study(
    vehicles: int,
    mode: Mode,
    *,
    runs: int,
    seed: int = 0,
    flex: int = DEFAULT_FLEX,
    district: District | None = None,
    after_run: Callable[[], object] = lambda: None,
    overnight: bool = False,
    seconds: float = OVERNIGHT_SECONDS,
) -> Study:
    """A seed gives every mode the same days. Without a district, each run draws a published one.

    With `overnight`, each day's tours are planned together for up to `seconds`, and start as `mode` says.
    """
    by_minute = []
    outcomes = np.zeros((runs, vehicles, len(Outcome._fields)), np.int32)
    for run in range(runs):
        rng = Random(f"{seed} {run}")
        today = district or published_district(rng)
        street = Street(today, mode, flex)
        fleet = [draw_vehicle(rng, today) for _ in range(vehicles)]
        if overnight:
            from app.studies.first_come.overnight import drive_together

            outcomes[run] = drive_together(street, fleet, seconds=seconds, seed=seed)
        else:
            outcomes[run] = [street.drive(vehicle) for vehicle in fleet]
        by_minute.append(street.by_minute())
        after_run()
    spot_minutes = sum(area.spots * (closes - opens) for area in today.areas for opens, closes in area.open)
    parked, double_parked = np.mean(by_minute, axis=0)
    spots = sum(area.spots for area in today.areas)
    curve = [
        {
            "minute": minute,
            "occupancy": round(float(parked[minute : minute + CURVE_MINUTES].mean()) / spots, 4),
            "double_parked": round(float(double_parked[minute : minute + CURVE_MINUTES].mean()), 4),
        }
        for minute in range(*today.day, CURVE_MINUTES)
    ]
    return Study(mode, flex if mode is Mode.SEMI else None, outcomes, spot_minutes, overnight, curve)
