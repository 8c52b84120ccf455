"""Holds requests to the council's quotas and to no return, as they are sent or changed."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from typing import NamedTuple
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.booking.bookings.area_limits import check_minutes, check_return
from app.booking.bookings.area_use import AreaUse, read_tour_stops, read_use
from app.booking.bookings.locks import lock_carrier, lock_vehicles
from app.booking.requests.choices import walk_to
from app.booking.requests.models import Request, RequestStatus
from app.core.city import DAY, City
from app.core.time.clock import minutes_between
from app.council.carriers.models import Vehicle
from app.council.quotas.models import LimitName, Per
from app.council.quotas.rules import check_limit
from app.council.quotas.service import quotas_of

_STANDING = RequestStatus.PENDING, RequestStatus.CONFIRMED


class _Asked(NamedTuple):
    plate: str | None
    earliest: datetime
    latest: datetime
    minutes: int
    max_shift_minutes: int | None

    @classmethod
    def of_stop(cls, stop: AreaUse) -> "_Asked":
        """Only its client's window can make it tight."""
        return cls(
            stop.plate, stop.start, stop.latest or stop.start, minutes_between(stop.start, stop.end), None
        )

    def counts(self, city: City) -> dict[LimitName, int]:
        leeway = minutes_between(self.earliest, self.latest), self.max_shift_minutes
        tight = any(minutes is not None and minutes < city.tight_minutes for minutes in leeway)
        return {
            "requests_per_day": 1,
            "request_minutes_per_day": self.minutes,
            "tight_requests_per_day": tight,
        }


class RequestQuotas:
    """One carrier's requests of one call. Each date and area is read once, and then counted on in memory."""

    def __init__(self, db: Session, city: City, carrier_id: UUID, plates: Iterable[str]) -> None:
        self.db, self.city, self.carrier_id, self._plates = db, city, carrier_id, plates
        self.quotas = quotas_of(db, carrier_id) if city.has_quotas else []
        self._locked = False
        # By date, then by whom it is counted for and by limit.
        self._totals: dict[date, Counter[tuple[str, str | None, LimitName]]] = {}
        self._uses: defaultdict[int, dict[object, AreaUse]] = defaultdict(dict)
        self._read: set[tuple[int, date]] = set()

    def count_in(self, request: Request, replacing: Request | None = None) -> None:
        if not (self.quotas or (request.area.no_return_minutes and request.plate)):
            return
        day = self.city.date_of(request.earliest)
        same_date = [replacing] if replacing and self.city.date_of(replacing.earliest) == day else []
        change = self._check_totals(day, [request], same_date)
        self._check_area(request, replacing.id if replacing else request.id, day)
        self._totals[day].update(change)

    def check_stops(self, day: date, stops: Sequence[AreaUse], replacing: Sequence[AreaUse]) -> None:
        """The totals of a date, where each stop of a tour counts as a request."""
        self._check_totals(day, list(map(_Asked.of_stop, stops)), list(map(_Asked.of_stop, replacing)))

    def _check_totals(
        self, day: date, new: Sequence[Request | _Asked], old: Sequence[Request | _Asked]
    ) -> Counter[tuple[str, str | None, LimitName]]:
        """The new ones are of one vehicle. Returns what they add."""
        if not self._locked:
            lock_vehicles(self.db, ((self.carrier_id, plate) for plate in self._plates))
            lock_carrier(self.db, self.carrier_id)
            self._locked = True
        change, totals = Counter[tuple[str, str | None, LimitName]](), self._totals_on(day)
        for each in new:
            change.update(self._counted(each))
        for each in old:
            change.subtract(self._counted(each))
        for quota in self.quotas:
            for key in self._counted(new[0]):
                if key[0] == quota.per:
                    check_limit(quota, key[2], new[0].plate, totals[key], totals[key] + change[key], day=day)
        return change

    def _counted(self, request: Request | _Asked) -> Counter[tuple[str, str | None, LimitName]]:
        asked = _Asked(*(getattr(request, name) for name in _Asked._fields))
        return Counter(
            {
                (per, plate, name): int(count)
                for per, plate in ((Per.CARRIER, None), (Per.VEHICLE, asked.plate))
                for name, count in asked.counts(self.city).items()
            }
        )

    def _totals_on(self, day: date) -> Counter[tuple[str, str | None, LimitName]]:
        if day not in self._totals:
            start, end = self.city.span_of(day)
            columns = Request.earliest, Request.latest, Request.minutes, Request.max_shift_minutes
            rows = select(Vehicle.plate, *columns).outerjoin_from(Request, Vehicle)
            own = Request.carrier_id == self.carrier_id, Request.status.in_(_STANDING)
            self._totals[day] = Counter()
            for row in self.db.execute(rows.where(*own, Request.earliest >= start, Request.earliest < end)):
                self._totals[day].update(self._counted(_Asked(*row)))
            for stop in read_tour_stops(self.db, self.city, self.carrier_id, (day, day), _STANDING):
                self._totals[day].update(self._counted(_Asked.of_stop(stop)))
        return self._totals[day]

    def _check_area(self, request: Request, request_id: UUID, day: date) -> None:
        area, city = request.area, self.city
        if not area.no_return_minutes and all(quota.minutes_per_area is None for quota in self.quotas):
            return
        uses = self._uses[area.id]
        if (area.id, day) not in self._read:
            self._read.add((area.id, day))
            span = city.midnight(day - DAY), city.midnight(day + 3 * DAY)
            for use in read_use(self.db, city, self.carrier_id, [area.id], span):
                uses.setdefault(use.booking_id or use.request_id or use, use)
        minutes = request.minutes + walk_to(city, request, area)
        new = AreaUse.asked(request_id, request.plate, area.id, (request.earliest, request.latest), minutes)
        together = any(
            quota.per == Per.CARRIER and quota.minutes_per_area is not None for quota in self.quotas
        )
        before = [use for use in uses.values() if together or use.plate == new.plate]
        others = [use for use in before if use.request_id != request_id]
        # One with a choice may be served at another area.
        if not request.walks_from and new != uses.get(request_id):
            check_return(city, area, new, others)
        for quota in self.quotas:
            check_minutes(city, quota, area, new, before, [*others, new])
        uses[request_id] = new
