"""One day in a district: each vehicle plans its tour through what the earlier ones have left."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.engine.tours.plan import plan
from app.engine.tours.problem import Intervals, Option, Stop, Tour
from app.studies.first_come.setting import District, Mode, Vehicle


class Outcome(NamedTuple):
    """One vehicle's day, in minutes. All are 0 where opening hours leave it no tour."""

    tour: int = 0
    stay: int = 0
    waiting: int = 0
    double_parked: int = 0


class Street:
    def __init__(self, district: District, mode: Mode, flex: int) -> None:
        self.district, self._mode, self._flex = district, mode, flex
        self._parked = np.zeros((len(district.areas), district.day[1]), np.int32)

    def drive(self, vehicle: Vehicle) -> Outcome:
        """A tour that does not fit is driven all the same, and takes up the kerb."""
        best = plan(self.tour(vehicle, empty=self._mode is Mode.INDEPENDENT))
        return self.park(vehicle, [(visit.start, visit.stop) for visit in best.visits]) if best else Outcome()

    def park(self, vehicle: Vehicle, visits: Sequence[tuple[int, int]]) -> Outcome:
        """`visits` has the start and the index of each of its stays, in driving order."""
        stay = double_parked = 0
        for start, stop in visits:
            area, minutes = vehicle.stays[stop]
            parked = self._parked[area, start : start + minutes]
            double_parked += int(np.count_nonzero(parked >= self.district.areas[area].spots))
            parked += 1
            stay += minutes
        areas = [vehicle.stays[stop][0] for _, stop in visits]
        driving = sum(self.district.travel[start][end] for start, end in pairwise(areas))
        duration = (
            visits[-1][0] + vehicle.stays[visits[-1][1]][1] - min(visits[0][0], self.start(vehicle.wish)[1])
        )
        return Outcome(duration, stay, duration - stay - driving, double_parked)

    def by_minute(self) -> NDArray[np.int64]:
        """The vehicles on a spot, and those that are double-parked, in each minute."""
        on_spots = np.minimum(self._parked, np.array([[area.spots] for area in self.district.areas]))
        return np.stack([on_spots.sum(axis=0), (self._parked - on_spots).sum(axis=0)])

    def tour(self, vehicle: Vehicle, *, empty: bool) -> Tour:
        """The tour's areas are numbered as its stops, so its size does not grow with the district."""
        stops = []
        for index, (area, minutes) in enumerate(vehicle.stays):
            hours = self.district.areas[area].open
            allowed = tuple((opens, closes - minutes) for opens, closes in hours if closes - opens >= minutes)
            free = hours if empty else self._free(area)
            stops.append(Stop((Option(index, minutes, allowed, free),)))
        areas = [area for area, _ in vehicle.stays]
        travel = tuple(tuple(self.district.travel[start][end] for end in areas) for start in areas)
        return Tour(tuple(stops), travel, *self.start(vehicle.wish))

    def start(self, wish: int) -> tuple[int, int]:
        if self._mode is Mode.FLEXIBLE:
            return self.district.day
        return wish, wish + (self._flex if self._mode is Mode.SEMI else 0)

    def _free(self, area: int) -> Intervals:
        free = np.zeros(self._parked.shape[1] + 2, bool)
        free[1:-1] = self._parked[area] < self.district.areas[area].spots
        edges = np.flatnonzero(free[1:] != free[:-1]).tolist()
        return tuple(zip(edges[::2], edges[1::2], strict=True))
