"""Checks the tour requests of one call, and plans each on an empty street."""

from collections.abc import Collection
from dataclasses import replace
from datetime import date
from uuid import UUID

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from app.booking.bookings.in_minutes import Minutes
from app.booking.bookings.locks import FOR_REQUESTS, lock_areas
from app.booking.requests.models import RequestStatus
from app.booking.tour_requests.models import PENDING_TOUR, TourRequest
from app.booking.tour_requests.quota_checks import check_tour, share_out_areas
from app.booking.tours.optional_stops import plan_what_fits
from app.booking.tours.planning import NIGHT_MINUTES, KnownPlans, Planner
from app.booking.tours.schemas import PlanOut, TourIn
from app.booking.tours.stops import KnownCandidates, Round, read_round, with_its_terms
from app.core.city import City
from app.core.db.database import Json, new_id
from app.core.errors import Problem
from app.core.languages.messages import Message, joined, message
from app.core.time import clock
from app.council.areas.models import Area, AreaDay, Mode
from app.engine.allocation.problem import DAY_MINUTES

# Of one carrier, for one date. It is twice the largest fleet that the night is measured with.
MAX_TOURS_A_DAY = 2000

_PLANNED = "body", "day", "vehicle", "stops", "area_ids", "shortest_minutes"


def why_closed(db: Session, city: City, day: date, areas: Collection[Area]) -> Message | None:
    """A tour can be requested until the cutoff, or until all of its nightly areas are being allocated."""
    if clock.now() >= (cutoff := city.cutoff_for(day)):
        return message(
            "tour_requests_closed_at",
            "Tour requests for {day} closed at {cutoff}.",
            day=day,
            cutoff=city.spelt(cutoff),
        )
    nightly = [area.id for area in areas if area.mode == Mode.NIGHTLY]
    started = select(func.count()).where(AreaDay.day == day, AreaDay.area_id.in_(nightly))
    return closed_by_council(day) if nightly and db.scalar(started) == len(nightly) else None


def closed_by_council(day: date) -> Message:
    return message(
        "tour_requests_closed_by_council",
        "Requests for this tour on {day} closed when the council started its allocation.",
        day=day,
    )


class TourIntake:
    """One carrier's. Dates that have the same hours share one plan."""

    def __init__(self, db: Session, city: City, carrier_id: UUID) -> None:
        self.db, self.city, self.carrier_id = db, city, carrier_id
        self._candidates: KnownCandidates = {}
        self._plans: KnownPlans = {}

    def read(self, body: TourIn, *, standing: bool = False) -> Round:
        """A `standing` one may lie beyond the horizon. The night never leaves less than the city's margin."""
        tour = read_round(self.db, self.city, self.carrier_id, body, self._candidates, any_date=standing)
        return replace(tour, margin=max(tour.margin, self.city.margin_minutes))

    def on_empty_street(self, tour: Round) -> PlanOut:
        return plan_what_fits(tour, lambda part: self._planner(part).plan())

    def accept(
        self, body: TourIn, *, standing: bool = False, replacing: TourRequest | None = None
    ) -> TourRequest:
        """A new request that is not stored yet, or the one that it is `replacing`, changed."""
        db, tour = self.db, self.read(body, standing=standing)
        # No change to its areas can then miss it.
        lock_areas(db, (area.code for area in tour.areas), FOR_REQUESTS)
        if why := why_closed(db, self.city, body.date, tour.areas):
            advice = message("book_first_come_instead", "{why} Book first come instead.", why=why)
            raise Problem(409, "requests_closed", advice)
        if replacing is None or replacing.day != body.date:
            self._require_room(body.date)
        request = self._planned(body, tour, self.on_empty_street(tour))
        check_tour(db, self.city, request, replacing, {area.id: area for area in tour.areas})
        return _revised(replacing, request) if replacing else request

    def plan_again(self, request: TourRequest, body: TourIn) -> None:
        """After a change to its areas or its vehicle. Its order is kept if that takes as long as before."""
        tour = self.read(body, standing=True)
        places = {stop["number"]: place for place, stop in enumerate(request.stops)}
        plan = None
        if len(places) == len(tour.stops):
            in_order = sorted(tour.stops, key=lambda asked: places[asked.number])
            plan = self._planner(replace(tour, stops=in_order, fixed_order=True)).plan()
        if not (plan and plan.bookable and plan.duration_minutes == request.shortest_minutes):
            plan = self.on_empty_street(tour)
        _revised(request, self._planned(body, tour, plan))

    def _planner(self, tour: Round) -> Planner:
        return Planner(self.db, self.city, tour, empty=True, known=self._plans)

    def _require_room(self, day: date) -> None:
        own = select(func.count()).where(
            PENDING_TOUR, TourRequest.carrier_id == self.carrier_id, TourRequest.day == day
        )
        if (self.db.scalar(own) or 0) >= MAX_TOURS_A_DAY:
            detail = message(
                "too_many_tour_requests",
                "A carrier may request at most {most} tours for {day}.",
                most=MAX_TOURS_A_DAY,
                day=day,
            )
            raise Problem(409, "too_many_requests", detail)

    def _planned(self, body: TourIn, tour: Round, plan: PlanOut) -> TourRequest:
        if not plan.bookable:
            raise _impossible(plan)
        stops = self._stops(tour, plan)
        if tour.vehicle:
            share_out_areas(stops, {area.id: area for area in tour.areas})
        return TourRequest(
            id=new_id(),
            carrier_id=self.carrier_id,
            vehicle=tour.vehicle,
            day=body.date,
            body=with_its_terms(self.city, body).model_dump(mode="json", exclude_none=True),
            stops=stops,
            area_ids=sorted({area_id for stop in stops for area_id, _ in stop["choices"]}),
            shortest_minutes=plan.duration_minutes,
            status=RequestStatus.PENDING,
        )

    def _stops(self, tour: Round, plan: PlanOut) -> list[Json]:
        """A tour keeps to its date, unless an empty street or a client's window takes it past midnight."""
        minutes, asked = Minutes.on(self.city, tour.day), {each.number: each for each in tour.stops}
        overnight = minutes.of(plan.stops[-1].start) > minutes.last_start
        planner = self._planner(tour) if any(len(each.candidates) > 1 for each in tour.stops) else None
        stops = []
        for visit in plan.stops:
            stop = asked[visit.stop]
            (earliest, latest), stay = stop.window, stop.stop.minutes
            last = minutes.of(latest) if latest else minutes.last_start + NIGHT_MINUTES * overnight
            tried = planner.candidates_tried(stop, overnight) if planner else stop.candidates
            kept = [each for each in stop.candidates if each in tried or each.area.code == visit.area]
            stops.append(
                {
                    "number": stop.number,
                    "minutes": stay,
                    "first": max(0, minutes.of(earliest)) if earliest else 0,
                    "last": max(minutes.of(visit.start), min(last, minutes.last_start + DAY_MINUTES)),
                    "choices": [[each.area.id, each.minutes - stay] for each in kept],
                }
            )
        return stops


def _revised(request: TourRequest, new: TourRequest) -> TourRequest:
    for name in _PLANNED:
        setattr(request, name, getattr(new, name))
    return request


def _impossible(plan: PlanOut) -> Problem:
    by_reason: dict[str, list[str]] = {}
    for obstacle in plan.in_the_way:
        named = f"stops[{obstacle.stop}]" + (f" ({obstacle.area})" if obstacle.area else "")
        by_reason.setdefault(obstacle.reason, []).append(named)
    detail = message(
        "tour_impossible",
        "Not even an empty street could serve this round. {why}",
        why=joined([joined([", ".join(stops), reason], ": ") for reason, stops in by_reason.items()]),
    )
    return Problem(409, "tour_does_not_fit", detail, plan=plan)
