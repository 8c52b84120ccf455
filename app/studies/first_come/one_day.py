"""One day in a district: each vehicle plans its tour through what the earlier ones have left."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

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
        self._district, self._mode, self._flex = district, mode, flex
        self._parked = np.zeros((len(district.areas), district.day[1]), np.int32)

    def drive(self, vehicle: Vehicle) -> Outcome:
        """A tour that does not fit is driven all the same, and takes up the kerb."""
        tour = self._tour(vehicle)
        best = plan(tour)
        if best is None:
            return Outcome()
        stay = double_parked = 0
        for visit in best.visits:
            area, minutes = vehicle.stays[visit.stop]
            parked = self._parked[area, visit.start : visit.end]
            double_parked += int(np.count_nonzero(parked >= self._district.areas[area].spots))
            parked += 1
            stay += minutes
        driving = sum(tour.travel[start.stop][end.stop] for start, end in pairwise(best.visits))
        return Outcome(best.duration, stay, best.duration - stay - driving, double_parked)

    def _tour(self, vehicle: Vehicle) -> Tour:
        """The tour's areas are numbered as its stops, so its size does not grow with the district."""
        stops = []
        for index, (area, minutes) in enumerate(vehicle.stays):
            hours = self._district.areas[area].open
            allowed = tuple((opens, closes - minutes) for opens, closes in hours if closes - opens >= minutes)
            free = hours if self._mode is Mode.INDEPENDENT else self._free(area)
            stops.append(Stop((Option(index, minutes, allowed, free),)))
        areas = [area for area, _ in vehicle.stays]
        travel = tuple(tuple(self._district.travel[start][end] for end in areas) for start in areas)
        return Tour(tuple(stops), travel, *self._start(vehicle.wish))

    def _start(self, wish: int) -> tuple[int, int]:
        if self._mode is Mode.FLEXIBLE:
            return self._district.day
        return wish, wish + (self._flex if self._mode is Mode.SEMI else 0)

    def _free(self, area: int) -> Intervals:
        free = np.zeros(self._parked.shape[1] + 2, bool)
        free[1:-1] = self._parked[area] < self._district.areas[area].spots
        edges = np.flatnonzero(free[1:] != free[:-1]).tolist()
        return tuple(zip(edges[::2], edges[1::2], strict=True))
