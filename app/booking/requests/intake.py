"""Checks the requests of one call."""

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import date
from uuid import UUID

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from app.booking.bookings.locks import FOR_REQUESTS, lock_and_load_areas
from app.booking.carrier_limits.rules import refuse_if_limited
from app.booking.requests.models import PENDING, Request, RequestStatus
from app.booking.requests.quota_checks import RequestQuotas
from app.booking.requests.schemas import RequestIn, Terms
from app.core.city import DAY, City
from app.core.db.database import new_id
from app.core.errors import Problem, invalid
from app.core.languages.messages import message, plural
from app.core.time import clock
from app.council.areas.hours import describe_day, opening_spans
from app.council.areas.models import Area, AreaDay, Mode
from app.council.areas.places import Point, position
from app.council.areas.rules import check_in_service, check_plate_named, check_stay_length, check_vehicle
from app.council.areas.service import areas_by_code, unknown_area
from app.council.areas.walking import Surroundings, Walk, no_area_in_reach
from app.council.carriers.models import Vehicle
from app.council.carriers.service import fleet, unknown_vehicle

# Half of what the engine takes, which leaves room for batches that pass this check at the same moment.
MAX_REQUESTS_A_DAY = 10_000
# Past that, a carrier may still have this many of a reserve, so that a flood shuts no rival out.
OWN_SHARE, RESERVE = 100, 4000

_AS_SENT = {"minutes", "max_shift_minutes", "goods", "reference", "all_or_none", "wait", "lat", "lon"}


class Intake:
    """Its areas stay locked until the commit, so no allocation can miss a request."""

    def __init__(
        self,
        db: Session,
        city: City,
        carrier_id: UUID,
        bodies: Sequence[Terms],
        codes: Iterable[str] = (),
        *,
        by_carrier: bool = True,
    ) -> None:
        """It can accept requests with the terms of these bodies. `codes` are further areas to lock."""
        self.db, self.city, self.carrier_id = db, city, carrier_id
        if by_carrier:
            refuse_if_limited(db, city, carrier_id)
        plates = {body.vehicle for body in bodies if body.vehicle}
        self.vehicles = {
            each.plate: each for each in db.scalars(fleet(carrier_id).where(Vehicle.plate.in_(plates)))
        }
        places = {(body.lat, body.lon) for body in bodies if body.lat is not None and body.lon is not None}
        if walking := {body.area for body in bodies if body.area and body.walk_metres}:
            places |= set(filter(None, map(position, areas_by_code(db, walking).values())))
        self.surroundings = Surroundings(db, city, places, max(map(self._walk_metres, bodies), default=0))
        codes = {*codes, *(body.area for body in bodies if body.area)}
        for body in bodies:
            if body.lat is not None and body.lon is not None:
                codes.update(walk.area.code for walk in self._choices(body, (body.lat, body.lon)))
        self.areas = lock_and_load_areas(db, codes, FOR_REQUESTS)
        self.quotas = RequestQuotas(db, city, carrier_id, plates)
        self.waiting: Counter[tuple[int, date]] = Counter()
        self.own: Counter[tuple[int, date]] = Counter()
        self.started: dict[int, set[date]] = {}

    def _walk_metres(self, body: Terms) -> int:
        usual = 0 if body.area else self.city.walk_metres
        return usual if body.walk_metres is None else body.walk_metres

    def _choices(self, body: Terms, place: Point) -> list[Walk]:
        return self.surroundings.choices(
            place, self._walk_metres(body), self.vehicles.get(body.vehicle or ""), body.minutes
        )

    def area_for(self, body: Terms) -> Area:
        """The area that the request is filed under."""
        if body.lat is None or body.lon is None:
            return self.area(body.area or "")
        place, metres = (body.lat, body.lon), self._walk_metres(body)
        if not (choices := self._choices(body, place)):
            raise no_area_in_reach(
                place, metres, "walk_metres", some_near=bool(self.surroundings.within(place, metres))
            )
        return min((walk.area for walk in choices), key=lambda area: area.mode != Mode.NIGHTLY)

    def area(self, code: str) -> Area:
        area = self.areas.get(code)
        if area is None:
            raise unknown_area(code)
        check_in_service(area)
        if area.mode != Mode.NIGHTLY:
            detail = message(
                "area_not_nightly", "{area} is first come. Book it with POST /v1/bookings.", area=area.name
            )
            raise Problem(422, "not_nightly", detail, field="area")
        return area

    def accept(self, body: RequestIn, *, standing: bool = False) -> Request:
        """A request that is not stored yet, and has no order. A `standing` one may lie beyond the horizon."""
        request = self.checked(body, standing=standing)
        self._count_in(request.area, self.city.date_of(request.earliest))
        self.quotas.count_in(request)
        return request

    def checked(self, body: RequestIn, *, standing: bool) -> Request:
        """The same by its area's rules alone, whether or not its date still takes requests."""
        city, area = self.city, self.area_for(body)
        check_plate_named(city, body.vehicle)
        if body.vehicle and body.vehicle not in self.vehicles:
            raise unknown_vehicle(body.vehicle)
        request = Request(
            id=new_id(),
            carrier_id=self.carrier_id,
            area=area,
            vehicle=self.vehicles.get(body.vehicle or ""),
            earliest=city.instant(body.earliest, "earliest"),
            latest=city.instant(body.latest, "latest"),
            status=RequestStatus.PENDING,
            booking=None,
            walk_metres=self._walk_metres(body),
            **body.model_dump(include=_AS_SENT),
        )
        choices = [walk.area for walk in self._choices(body, place)] if (place := request.walks_from) else []
        if not choices:
            check_stay_length(area, request.minutes, request.vehicle)
            check_vehicle(area, request.vehicle)
        _check_window(city, request, standing, choices or [area])
        return request

    def revise(self, request: Request, body: RequestIn) -> None:
        """Makes a pending request the same as `body`, apart from its order."""
        revised = self.checked(body, standing=request.series_id is not None)
        day = self.city.date_of(revised.earliest)
        if (revised.area.id, day) != (request.area.id, self.city.date_of(request.earliest)):
            self._count_in(revised.area, day)
        if (revised.plate, self.city.date_of(revised.earliest)) != (
            request.plate,
            self.city.date_of(request.earliest),
        ):
            follower = self.db.scalar(
                select(Request.id).where(Request.after_id == request.id, PENDING).limit(1)
            )
            if follower:
                raise invalid(
                    "vehicle",
                    message(
                        "request_has_follower",
                        "Request {follower} comes after this one, so vehicle and date must stay.",
                        follower=follower,
                    ),
                )
        self.quotas.count_in(revised, replacing=request)
        for name in *_AS_SENT, "area", "vehicle", "earliest", "latest", "walk_metres":
            setattr(request, name, getattr(revised, name))

    def why_closed(self, area: Area, day: date) -> str | None:
        cutoff = self.city.cutoff_for(day)
        if clock.now() >= cutoff:
            return message(
                "requests_closed_at",
                "Requests for {area} on {day} closed at {cutoff}.",
                area=area.name,
                day=day,
                cutoff=self.city.spelt(cutoff),
            )
        if area.id not in self.started:
            coming = select(AreaDay.day).where(AreaDay.area_id == area.id, AreaDay.day > self.city.today())
            self.started[area.id] = set(self.db.scalars(coming))
        if day in self.started[area.id]:
            return message(
                "requests_closed_by_council",
                "Requests for {area} on {day} closed when the council started its allocation.",
                area=area.name,
                day=day,
            )
        return None

    def _count_in(self, area: Area, day: date) -> None:
        if (area.id, day) not in self.waiting:
            if why := self.why_closed(area, day):
                raise Problem(
                    409,
                    "requests_closed",
                    message("book_first_come_instead", "{why} Book first come instead.", why=why),
                )
            start, end = self.city.span_of(day)
            count = select(func.count(), func.count().filter(Request.carrier_id == self.carrier_id))
            self.waiting[area.id, day], self.own[area.id, day] = self.db.execute(
                count.where(
                    Request.area_id == area.id, PENDING, Request.earliest >= start, Request.earliest < end
                )
            ).one()
        self.waiting[area.id, day] += 1
        self.own[area.id, day] += 1
        reserve = RESERVE if self.own[area.id, day] <= OWN_SHARE else 0
        if self.waiting[area.id, day] > MAX_REQUESTS_A_DAY + reserve:
            detail = plural(
                "too_many_requests",
                "{area} takes at most {count} request for {day}.",
                "{area} takes at most {count} requests for {day}.",
                area=area.name,
                count=MAX_REQUESTS_A_DAY,
                day=day,
            )
            raise Problem(409, "too_many_requests", detail)


def _check_window(city: City, request: Request, standing: bool, areas: Sequence[Area]) -> None:
    earliest, latest, day = request.earliest, request.latest, city.date_of(request.earliest)
    if latest < earliest:
        raise invalid(
            "latest",
            message(
                "latest_before_earliest",
                "{latest} is before earliest, {earliest}.",
                latest=city.spelt(latest),
                earliest=city.spelt(earliest),
            ),
        )
    if latest > earliest + DAY and city.date_of(latest) > day:
        raise invalid(
            "latest",
            message(
                "window_too_long",
                "It is over 24 hours after earliest; a request is for {day} alone.",
                day=day,
            ),
        )
    if not standing:
        city.require_within_horizon(day, "earliest")
    starts = earliest, latest + clock.MINUTE
    if not any(opening_spans(area, city, starts) for area in areas):
        detail = message(
            "window_closed",
            "{area} is closed for the whole window, {earliest} to {latest}. {hours}",
            area=request.area.name,
            earliest=city.hhmm(earliest),
            latest=city.hhmm(latest),
            hours=describe_day(request.area, city, day),
        )
        raise Problem(422, "area_closed", detail, field="earliest")
