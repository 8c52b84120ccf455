"""What a joint plan gives each tour, and why it waits or is declined, in a dispatcher's words."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

from app.booking.allocations.tour_input import TourInput, Tours, TourStop
from app.booking.bookings.in_minutes import Minutes
from app.core.city import City
from app.core.db.database import Json
from app.core.languages.messages import Message, as_minutes, joined, message, value_of
from app.engine.allocation.problem import DAY_MINUTES, MAX_GAP, MAX_MINUTE
from app.engine.joint.problem import Group, JointResult, Key, Option

# A reason names at most this many stops.
STOPS_NAMED = 5
_LONGEST_DAY = MAX_MINUTE + DAY_MINUTES + MAX_GAP + 1
_ADVICE = message("decline_advice", "What is still free can now be booked first come.")


class _Visit(NamedTuple):
    start: int
    stop: TourStop
    option: Option

    @property
    def end(self) -> int:
        return self.start + self.stop.request.minutes + self.option.walk


class TourAnswers:
    def __init__(self, city: City, minutes: Minutes, tours: Tours, group: Group, result: JointResult) -> None:
        self.city, self.minutes, self.areas, self.group = city, minutes, tours.areas, group
        self.days, self.served_at = {area.code: area.day for area in group.areas}, result.served_at
        self.vehicles = {stop.request: each for each in group.vehicles if each.tours for stop in each.stops}
        self.starts, self.blocked = dict[Key, int](), dict[Key, int]()
        self.stays = defaultdict[str, list[tuple[int, int]]](list)
        for area, plan in zip(group.areas, result.areas, strict=True) if tours.inputs else ():
            for index, (request, start) in enumerate(zip(area.day.requests, plan.starts, strict=True)):
                if start is not None:
                    option = group.option(key := (area.code, request.id), result.served_at)
                    self.starts[key] = start
                    self.stays[option.area].append((start, request.minutes + option.walk))
                    if plan.blocked:
                        self.blocked[key] = round(100 * plan.blocked[index])
        self._full: dict[str, bytes] = {}

    def answer(self, tour: TourInput) -> Json:
        """For `Run.tours`."""
        visits = [
            _Visit(self.starts[stop.key], stop, self.group.option(stop.key, self.served_at))
            for stop in tour.stops
            if stop.key in self.starts
        ]
        visits.sort(key=lambda visit: visit.start)
        delay, reason = None, tour.refused
        if visits:
            duration = visits[-1].end - min(tour.start[1], visits[0].start)
            delay = max(0, duration - tour.request.shortest_minutes)
            reasons = [*self._why_longer(tour, visits, delay), *self._left_out(tour, visits)]
            reason = joined(reasons) if reasons else None
        elif tour.stops:
            reason = joined([*self._why_declined(tour), _ADVICE])
        stays = [
            [stop.number, option.area, start, option.walk, self.blocked.get(stop.key)]
            for start, stop, option in visits
        ]
        return {"stays": stays, "delay": delay, "reason": reason, "message": value_of(reason)}

    def _no_room(self, code: str) -> bytes:
        """By minute, 1 where the plan leaves the area no spot."""
        if code not in self._full:
            day, changes = self.days[code], [0] * (2 * _LONGEST_DAY)
            held = [(start, minutes + day.gap, 1) for start, minutes in self.stays[code]]
            for start, minutes, spots in [
                *held,
                *((each.start, each.minutes, each.spots) for each in day.taken),
            ]:
                changes[start] += spots
                changes[start + minutes] -= spots
            self._full[code] = bytes(taken >= day.spots for taken in accumulate(changes[:_LONGEST_DAY]))
        return self._full[code]

    def _has_room(self, tour: TourInput, stop: TourStop) -> bool:
        for code, walk in stop.options:
            day, stay = self.days[code], stop.request.minutes + walk
            for opens, closes in day.open:
                first = max(opens, stop.request.earliest, tour.start[0])
                last = min(closes - stay, stop.request.latest)
                if (
                    first <= last
                    and self._no_room(code).find(bytes(stay + day.gap), first, last + stay + day.gap) >= 0
                ):
                    return True
        return False

    def _hhmm(self, minute: int) -> str:
        return self.city.hhmm(self.minutes.instant(minute))

    def _why_declined(self, tour: TourInput) -> Iterator[Message]:
        needed = [stop for stop in tour.stops if not stop.optional]
        full = [stop for stop in needed if not self._has_room(tour, stop)]
        for stop in full[:STOPS_NAMED]:
            when = message(
                "starting_between",
                "between {first} and {last}",
                first=self._hhmm(max(stop.request.earliest, tour.start[0])),
                last=self._hhmm(stop.request.latest),
            )
            stay = message(
                "stay_starting",
                "a booking of {stay} starting {when}",
                stay=as_minutes(stop.request.minutes),
                when=when,
            )
            yield message(
                "decline_area_full",
                "{area} had no spot left for {stay}.",
                area=self.areas[stop.key[0]].name,
                stay=stay,
            )
        if full:
            return
        vehicle = self.vehicles[needed[0].request.id]
        if vehicle.booked or len(vehicle.stops) > len(tour.stops):
            yield message(
                "tour_vehicle_busy",
                "Each stop had some time free, but no round was found that keeps all their "
                "windows and the vehicle's other bookings.",
            )
        else:
            yield message(
                "tour_times_apart",
                "Each stop had some time free, but no round was found that keeps all their windows.",
            )

    def _why_longer(self, tour: TourInput, visits: list[_Visit], delay: int) -> Iterator[Message]:
        if not delay:
            return
        yield message(
            "tour_delayed", "It takes {delay} longer than on an empty street.", delay=as_minutes(delay)
        )
        vehicle, waits = self.vehicles[visits[0].stop.request.id], []
        for before, visit in zip([None, *visits], visits, strict=False):
            code, ready = visit.option.area, tour.start[1]
            if before:
                ready = before.end + self.group.drive(vehicle, before.option.area, code)
            ready = max(ready, visit.stop.request.earliest)
            if ready < visit.start and 1 in self._no_room(code)[ready : visit.start]:
                wait = as_minutes(visit.start - ready)
                waits.append(
                    message(
                        "tour_waits",
                        "It waits {wait} for a spot at {area}.",
                        wait=wait,
                        area=self.areas[code].name,
                    )
                )
        yield from waits[:STOPS_NAMED]
        if not waits:
            yield message(
                "tour_rearranged",
                "Its order, areas and times are chosen around other bookings, with the room that "
                "the council keeps for late vans.",
            )

    def _left_out(self, tour: TourInput, visits: list[_Visit]) -> Iterator[Message]:
        if missed := len(tour.body.stops) - len(visits):
            yield message("tour_left_out", "Optional stops that did not fit: {stops}.", stops=missed)
