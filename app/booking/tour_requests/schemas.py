from datetime import date
from typing import Any, ClassVar, Literal, Self
from uuid import UUID

from pydantic import Field, StrictBool, model_validator

from app.booking.requests.models import RequestStatus
from app.booking.standing.schemas import (
    MAX_DAYS,
    Dates,
    Skipped,
    check_dates,
    check_times,
)
from app.booking.tour_requests.models import TourRequest, TourSeries
from app.booking.tours.schemas import StartWindow, StopIn, StopTerms, TourIn, TourOut, TourTerms, check_stops
from app.booking.tours.service import show_tour
from app.booking.tours.stops import stored_instant
from app.core.city import City
from app.core.http.fields import (
    WEEKDAYS,
    Date,
    Input,
    LocalTime,
    Minutes,
    Patch,
    Plate,
    Reference,
    Shape,
    TimeOfDay,
    Weekdays,
    Worded,
)
from app.core.http.paging import PageQuery
from app.core.languages.messages import restored
from app.engine.tours.problem import MAX_STOPS


class _TermsPatch(Patch):
    vehicle: Plate | None = None
    margin_minutes: Minutes | None = None
    reference: Reference | None = None
    fixed_order: StrictBool | None = None

    clearable = frozenset({"vehicle", "margin_minutes", "reference", "start"})


class TourRequestPatch(_TermsPatch):
    date: Date | None = None
    stops: list[StopIn] | None = Field(None, min_length=1, max_length=MAX_STOPS, description="All of them.")
    start: StartWindow | None = None

    example: ClassVar[dict[str, Any]] = {"start": {"earliest": "2027-03-15T09:30"}}


class TourRequestQuery(PageQuery):
    date: Date | None = None
    vehicle: Plate | None = None
    status: RequestStatus | None = None
    series: UUID | None = None


class WindowOut(Shape):
    earliest: LocalTime | None
    latest: LocalTime | None


class AskedStopOut(WindowOut):
    area: str | None
    lat: float | None
    lon: float | None
    walk_metres: int | None
    minutes: int
    optional: bool
    reference: str | None


class TourRequestOut(Shape):
    id: UUID
    date: date
    stops: list[AskedStopOut] = Field(description="As they were sent.")
    vehicle: str | None
    start: WindowOut | None
    margin_minutes: int | None
    fixed_order: bool
    reference: str | None
    series: UUID | None = Field(description="The standing tour that it is an occurrence of.")
    carrier: UUID
    status: RequestStatus
    shortest_minutes: int = Field(description="How long it takes on an empty street.")
    delay_minutes: int | None = Field(description="How much longer the night's tour is.")
    left_out: list[int] = Field(description="The optional stops that it goes without, from 0.")
    reason: Worded | None = Field(description="Why it was declined, waits, or goes without a stop.")
    tour: TourOut | None

    example: ClassVar[dict[str, Any]] = {
        "id": TourOut.example["id"],
        "date": "2027-03-15",
        "stops": [
            dict.fromkeys(AskedStopOut.model_fields) | {"area": "AUREA-2", "minutes": 20, "optional": False}
        ],
        "vehicle": "AB123CD",
        "start": None,
        "margin_minutes": 0,
        "fixed_order": False,
        "reference": None,
        "series": None,
        "carrier": TourOut.example["bookings"][0]["carrier"],
        "status": "pending",
        "shortest_minutes": 20,
        "delay_minutes": None,
        "left_out": [],
        "reason": None,
        "tour": None,
    }

    @classmethod
    def of(cls, request: TourRequest, city: City) -> Self:
        body, tour = TourIn(**request.body), request.tour and show_tour(request.tour, city)
        served = {stop["number"] for stop in request.stops}

        def window(given: StartWindow) -> dict[str, Any]:
            times = {name: stored_instant(city, getattr(given, name)) for name in ("earliest", "latest")}
            return {name: instant and city.local(instant) for name, instant in times.items()}

        return cls(
            id=request.id,
            date=request.day,
            stops=[AskedStopOut(**dict(stop) | window(stop)) for stop in body.stops],
            vehicle=request.plate,
            start=WindowOut(**window(body.start)) if body.start else None,
            margin_minutes=body.margin_minutes,
            fixed_order=body.fixed_order,
            reference=body.reference,
            series=request.series_id,
            carrier=request.carrier_id,
            status=RequestStatus(request.status),
            shortest_minutes=request.shortest_minutes,
            delay_minutes=request.delay_minutes,
            left_out=tour.left_out if tour else sorted(set(range(len(body.stops))) - served),
            reason=request.reason,
            tour=tour,
        )


class AskedOut(Shape):
    outcome: Literal["booked", "requested"]
    tour: TourOut | None = Field(description="Where it is booked.")
    request: TourRequestOut | None = Field(description="Where it waits for the night.")

    example: ClassVar[dict[str, Any]] = {
        "outcome": "requested",
        "tour": None,
        "request": TourRequestOut.example,
    }


class DailyWindow(Input):
    """In city time on each date. A `latest` that is the lower lies on the next date."""

    earliest: TimeOfDay | None = None
    latest: TimeOfDay | None = None

    @model_validator(mode="after")
    def _forwards(self) -> Self:
        if self.earliest is not None and self.latest is not None:
            check_times(self.earliest, self.latest)
        return self


class DailyStop(StopTerms, DailyWindow):
    pass


class TourSeriesIn(TourTerms):
    stops: list[DailyStop] = Field(min_length=1, max_length=MAX_STOPS)
    start: DailyWindow | None = None
    weekdays: Weekdays = Field(list(WEEKDAYS[:5]))
    since: Date | None = Field(None, description="The first date. Tomorrow if left out.")
    until: Date = Field(description=f"The last date, at most {MAX_DAYS} days ahead.")
    exceptions: Dates = Field([], description="Dates to leave out.")
    on_holidays: StrictBool = Field(False, description="Whether to ask on public holidays too.")

    example: ClassVar[dict[str, Any]] = {
        "vehicle": "AB-123-CD",
        "start": {"earliest": "07:00", "latest": "07:30"},
        "stops": [{"area": "AUREA-2", "minutes": 20}, {"area": "PRATA-1", "minutes": 10, "latest": "09:00"}],
        "until": "2027-06-30",
    }

    @model_validator(mode="after")
    def _makes_sense(self) -> Self:
        check_stops(self.stops)
        check_dates(self.since, self.until)
        return self


class TourSeriesPatch(_TermsPatch):
    stops: list[DailyStop] | None = Field(
        None, min_length=1, max_length=MAX_STOPS, description="All of them."
    )
    start: DailyWindow | None = None
    weekdays: Weekdays | None = None
    since: Date | None = None
    until: Date | None = None
    exceptions: Dates | None = None
    on_holidays: StrictBool | None = None

    example: ClassVar[dict[str, Any]] = {"weekdays": ["Mo", "We"], "until": "2027-09-30"}


class TourSeriesOut(TourSeriesIn):
    id: UUID
    status: Literal["active", "ended"]
    skipped: list[Skipped] = Field(
        description="Dates of the rule that got no request, apart from exceptions."
    )

    example: ClassVar[dict[str, Any]] = TourSeriesIn(**TourSeriesIn.example).model_dump(mode="json") | {
        "id": TourOut.example["id"],
        "since": "2027-03-15",
        "status": "active",
        "skipped": [{"date": "2027-03-26", "reason": "It is a public holiday."}],
    }

    @classmethod
    def of(cls, series: TourSeries, today: date) -> Self:
        over = series.ended_at is not None or series.rule["until"] < str(today)
        skipped = [each | {"reason": restored(each["reason"], each["message"])} for each in series.skipped]
        shown = {"id": series.id, "status": "ended" if over else "active", "skipped": skipped}
        return cls.model_validate(series.rule | shown)
