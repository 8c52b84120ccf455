"""Puts a round, and the kerb as it is now, into the planner's terms. Takes no locks."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

from sqlalchemy.orm import Session

from app.booking.bookings.diary import Entry, blocked_spans, read_diary
from app.booking.bookings.kerb import Holding, read_kerbs
from app.booking.bookings.models import Booking
from app.booking.bookings.rules import not_open_yet
from app.booking.bookings.stay import Stay
from app.booking.tours.schemas import Obstacle, PlanOut, VisitOut
from app.booking.tours.stops import AskedStop, Candidate, Round
from app.core.city import DAY, City
from app.core.languages.messages import as_minutes, message
from app.core.time import clock
from app.core.time.spans import Span, clip, subtract
from app.council.areas.models import Area
from app.council.areas.rules import kind_of
from app.council.areas.service import awaiting_allocation, kept_for_the_night, open_to_first_come
from app.council.areas.travel import TravelTimes
from app.engine.tours import problem
from app.engine.tours.problem import MAX_OPTIONS, Option, Stop

# How far past midnight a tour may run by itself. A client's window may ask for later.
NIGHT_MINUTES = 360

KnownPlans = dict[tuple[problem.Tour, bool], problem.Plan | None]
"""Those that a call has made, by the tour and whether its order is fixed."""


@dataclass(frozen=True, slots=True)
class _Choice:
    candidate: Candidate
    option: Option


@dataclass(frozen=True, slots=True)
class Unwritten:
    """One carrier's stays that are planned and not yet booked, with their areas by code."""

    stays: list[Stay] = field(default_factory=list)
    areas: dict[str, Area] = field(default_factory=dict)


class Planner:
    def __init__(
        self,
        db: Session,
        city: City,
        tour: Round,
        replacing: Sequence[Booking] = (),
        after: Booking | None = None,
        *,
        empty: bool = False,
        known: KnownPlans | None = None,
        unwritten: Unwritten | None = None,
    ) -> None:
        """The bookings in `replacing` hold nothing. The round follows the stay `after`, if one is given.

        On an `empty` street nothing is booked, and no area waits for its allocation.
        """
        self.known = {} if known is None else known
        self.city, self.round, self.after = city, tour, after
        self.midnight, self.day_ends = city.span_of(tour.day)
        areas, ignoring = tour.areas, [booking.id for booking in replacing]
        span = self.midnight, city.midnight(tour.day + 2 * DAY)
        self.kerbs = read_kerbs(db, city, areas, span, ignoring, Holding.NONE if empty else Holding.LIVE)
        # For the tour's date and the next. After midnight, only the next still matters.
        self.bookable = [
            {area.id for area in areas} if empty else open_to_first_come(db, city, areas, day)
            for day in (tour.day, tour.day + DAY)
        ]
        if tour.day < city.today():
            self.bookable[0] = self.bookable[1]
        self.awaited = awaiting_allocation(db, city, [] if empty else areas, (self.day_ends, self.day_ends))
        self.diary = [] if empty else read_diary(db, tour.vehicle, span, ignoring)
        if unwritten:
            self._count_in(unwritten)
        passed = [entry.area for entry in self.diary] + ([after.area] if after else [])
        self.travel = TravelTimes(db, city, areas + passed)

    def _count_in(self, unwritten: Unwritten) -> None:
        plate = self.round.vehicle and self.round.vehicle.plate
        for stay in unwritten.stays:
            if kerb := self.kerbs.get(stay.area):
                kerb.add(stay.span)
            if plate and stay.plate == plate:
                self.diary.append(Entry(unwritten.areas[stay.area], stay.start, stay.end))

    def plan(self) -> PlanOut:
        """A tour keeps to its date. Only if it cannot, it runs on past midnight."""
        # Imported here, so that a process that never plans does not load the compiler.
        from app.engine.tours.in_order import stops_at_fault_in_order
        from app.engine.tours.plan import stops_at_fault

        for overnight in False, True:
            choices = [self._choices(asked, overnight) for asked in self.round.stops]
            tour = self._tour(choices)
            if found := self._best(tour):
                return self._shown(self._safest(found, choices), choices)
        at_fault = stops_at_fault_in_order if self.round.fixed_order else stops_at_fault
        faulty = at_fault(tour) or range(len(choices))
        return PlanOut(
            bookable=False,
            proven=False,
            start=None,
            duration_minutes=None,
            unplaced_minutes=sum(asked.stop.minutes for asked in self.round.stops),
            stops=[],
            in_the_way=[self._impossible(self.round.stops[index]) for index in faulty],
        )

    def candidates_tried(self, asked: AskedStop, overnight: bool) -> list[Candidate]:
        return [choice.candidate for choice in self._choices(asked, overnight)]

    def _best(self, tour: problem.Tour) -> problem.Plan | None:
        from app.engine.tours.in_order import plan_in_order
        from app.engine.tours.plan import plan

        if (key := (tour, self.round.fixed_order)) not in self.known:
            self.known[key] = plan_in_order(tour) if self.round.fixed_order else plan(tour)
        return self.known[key]

    def _safest(self, found: problem.Plan, choices: list[list[_Choice]]) -> problem.Plan:
        """An equally short tour that keeps clear of the times that are full, if there is one."""
        for slack in (self.city.safe_slack, self.city.safe_slack // 2) if found.fits else ():
            slack = slack // clock.MINUTE * clock.MINUTE
            roomy = [[self._with_slack(choice, slack) for choice in stop] for stop in choices]
            taken = ((visit, roomy[visit.stop][visit.option].option) for visit in found.visits)
            if all(
                any(start <= visit.start and visit.end <= end for start, end in option.free)
                for visit, option in taken
            ):
                break
            if (safer := self._best(self._tour(roomy))) and safer.fits and safer.duration <= found.duration:
                return replace(safer, proven=found.proven)
        return found

    def _with_slack(self, choice: _Choice, slack: timedelta) -> _Choice:
        spans = self.kerbs[choice.candidate.area.code].free(slack) if choice.option.free else []
        free = tuple((self._minute(start), self._minute(end)) for start, end in spans)
        return replace(choice, option=replace(choice.option, free=free))

    def _minute(self, instant: datetime) -> int:
        return clock.minutes_between(self.midnight, instant)

    def _shown_time(self, minute: int) -> datetime:
        return self.city.local(self.midnight + minute * clock.MINUTE)

    def _choices(self, asked: AskedStop, overnight: bool) -> list[_Choice]:
        """The planner takes a few areas a stop: the nearest of those that have the stay to give."""
        choices = [
            _Choice(candidate, self._option(asked, candidate, overnight)) for candidate in asked.candidates
        ]
        return sorted(choices, key=lambda choice: (not _fits(choice.option), not choice.option.allowed))[
            :MAX_OPTIONS
        ]

    def _option(self, asked: AskedStop, candidate: Candidate, overnight: bool) -> Option:
        area, kerb, (earliest, latest) = candidate.area, self.kerbs[candidate.area.code], asked.window
        not_before = [clock.this_minute(), self.midnight, earliest, self.round.start[0]]
        if self.after:
            drive = self.travel.minutes(self.after.area, area) + self.round.margin
            not_before.append(self.after.ends_at + drive * clock.MINUTE)
        first = max(instant for instant in not_before if instant)
        last = self._minute(latest or kerb.span[1])
        if area.id not in self.bookable[1]:
            last = min(last, self._minute(self.day_ends) - 1)

        usable: list[Span] = clip(kerb.open, (first, self.day_ends))
        if overnight and any(bound and bound >= self.day_ends for bound in asked.window):
            usable = clip(kerb.open, (first, kerb.span[1]))
        elif overnight:
            night_ends = self.day_ends + NIGHT_MINUTES * clock.MINUTE
            usable = clip((span for span in kerb.open if span[0] < self.day_ends), (first, night_ends))
        nights = kept_for_the_night(self.city, self.awaited.get(area.id, ()), candidate.minutes)
        usable = subtract(
            usable,
            [
                *nights,
                *blocked_spans(
                    self.diary, area, self.travel, candidate.minutes, kind=kind_of(self.round.vehicle)
                ),
            ],
        )
        ranges = (
            (self._minute(start), min(self._minute(end) - candidate.minutes, last)) for start, end in usable
        )
        free = kerb.free() if area.id in self.bookable[0] else []
        return Option(
            0,  # Numbered in `_tour`, once the areas are chosen.
            candidate.minutes,
            allowed=tuple((low, high) for low, high in ranges if low <= high),
            free=tuple((self._minute(start), self._minute(end)) for start, end in free),
        )

    def _tour(self, choices: list[list[_Choice]]) -> problem.Tour:
        areas = list(
            {choice.candidate.area.id: choice.candidate.area for stop in choices for choice in stop}.values()
        )
        places = {area.id: place for place, area in enumerate(areas)}
        stops = tuple(
            Stop(tuple(replace(choice.option, area=places[choice.candidate.area.id]) for choice in stop))
            for stop in choices
        )
        travel = tuple(tuple(self._between(here, there) for there in areas) for here in areas)
        earliest, latest = self.round.start
        first = max(0, self._minute(earliest)) if earliest else 0
        last = min(self._minute(latest), problem.MAX_MINUTE) if latest else problem.MAX_MINUTE
        return problem.Tour(stops, travel, first, last)

    def _between(self, here: Area, there: Area) -> int:
        """A second stay at one area waits for the first one's gap, and makes no overlong visit with it."""
        drive = self.travel.minutes(here, there) + self.round.margin
        if here.id != there.id:
            return drive
        stays = [each.minutes for asked in self.round.stops for each in asked.candidates if each.area is here]
        visit = sum(stays) + (len(stays) - 1) * here.gap_minutes
        overlong = self.round.vehicle is not None and visit > (
            here.longest_stay(self.round.vehicle.kind) or visit
        )
        return max(drive, here.gap_minutes + overlong)

    def _shown(self, found: problem.Plan, choices: list[list[_Choice]]) -> PlanOut:
        visits, obstacles = [], []
        for visit in found.visits:
            asked, candidate = self.round.stops[visit.stop], choices[visit.stop][visit.option].candidate
            visits.append(
                VisitOut(
                    stop=asked.number,
                    area=candidate.area.code,
                    start=self._shown_time(visit.start),
                    end=self._shown_time(visit.end),
                    walk_minutes=candidate.minutes - asked.stop.minutes,
                    unplaced_minutes=visit.unplaced,
                )
            )
            if visit.unplaced:
                reason = message(
                    "stop_unplaced",
                    "{area} has no spot free for {unplaced} of its {stay}.",
                    area=candidate.area.name,
                    unplaced=visit.unplaced,
                    stay=as_minutes(candidate.minutes),
                )
                if candidate.area.id not in self.bookable[0]:
                    reason = not_open_yet(self.city, candidate.area, self.round.day).detail
                obstacles.append(Obstacle(stop=asked.number, area=candidate.area.code, reason=reason))
        return PlanOut(
            bookable=found.fits,
            proven=found.proven,
            start=self._shown_time(found.start),
            duration_minutes=found.duration,
            unplaced_minutes=found.unplaced,
            stops=visits,
            in_the_way=obstacles,
        )

    def _impossible(self, asked: AskedStop) -> Obstacle:
        if any(self._option(asked, candidate, overnight=True).allowed for candidate in asked.candidates):
            reason = message(
                "stop_unreachable",
                "No order reaches this stop and the others listed within their windows and opening hours.",
            )
        else:
            reason = message(
                "stop_has_no_time",
                "Its window, the round's start, opening hours, closures and the vehicle's other "
                "bookings leave no time for a booking of {stay}.",
                stay=as_minutes(asked.candidates[0].minutes),
            )
        return Obstacle(stop=asked.number, area=asked.stop.area, reason=reason)


def _fits(option: Option) -> bool:
    return any(
        max(first, start) <= min(last, end - option.minutes)
        for first, last in option.allowed
        for start, end in option.free
    )
