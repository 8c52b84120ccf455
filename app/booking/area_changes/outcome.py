"""What a change has touched. The work is done first, so that a preview is the real outcome, rolled back."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.booking.area_changes.schemas import Affected, Confirmation, Fate
from app.booking.bookings.mailing import slot_and_van
from app.booking.bookings.models import Booking
from app.booking.bookings.schemas import BookingOut
from app.booking.requests.models import Request
from app.booking.requests.schemas import RequestOut
from app.booking.standing.models import Series
from app.booking.standing.schemas import SeriesOut
from app.booking.tour_requests.models import TourRequest, TourSeries
from app.booking.tour_requests.schemas import TourRequestOut, TourSeriesOut
from app.booking.waiting.models import Wait
from app.booking.waiting.schemas import WaitOut
from app.core.city import City
from app.core.errors import Problem
from app.core.languages.messages import Message, message, plural

Touched = Booking | Request | Series | Wait | TourRequest | TourSeries


class Before(NamedTuple):
    booking: BookingOut
    in_words: str


@dataclass(slots=True)
class Outcome:
    """`reasons` has, by the id of a booking, request, series or wait, why it was touched.

    `hit` has the bookings that lose their slot, which is what needs the council's confirmation.
    """

    db: Session
    city: City
    before: dict[UUID, Before] = field(default_factory=dict)
    hit: set[UUID] = field(default_factory=set)
    reasons: dict[UUID, str] = field(default_factory=dict)
    requests: list[Request] = field(default_factory=list)
    series: list[Series] = field(default_factory=list)
    waits: list[Wait] = field(default_factory=list)
    tour_requests: list[TourRequest] = field(default_factory=list)
    tour_series: list[TourSeries] = field(default_factory=list)
    made: list[Booking] = field(default_factory=list)

    def remember(self, booking: Booking) -> None:
        """Before it is changed."""
        if booking.id not in self.before:
            self.before[booking.id] = Before(
                BookingOut.of(booking, self.city), slot_and_van(self.city, booking)
            )

    def about_to_hit(self, bookings: Iterable[Booking]) -> None:
        for booking in bookings:
            self.remember(booking)
            self.hit.add(booking.id)

    def because(self, reason: str, touched: Iterable[Touched]) -> None:
        for each in touched:
            self.reasons.setdefault(each.id, reason)

    def bookings(self) -> list[Booking]:
        """Those that were changed or made, as they are now."""
        rows = select(Booking).where(Booking.id.in_(self.before)).order_by(Booking.starts_at, Booking.id)
        found = self.db.scalars(rows) if self.before else ()
        return [each for each in found if each.version > self.before[each.id].booking.version] + self.made

    def shown(self) -> Affected:
        city = self.city
        return Affected(
            bookings=[BookingOut.of(booking, city) for booking in self.bookings()],
            requests=[RequestOut.of(request, city) for request in self.requests],
            series=[SeriesOut.of(series, city.today()) for series in self.series],
            waits=[WaitOut.of(wait, city) for wait in self.waits],
            tour_requests=[TourRequestOut.of(each, city) for each in self.tour_requests],
            tour_series=[TourSeriesOut.of(each, city.today()) for each in self.tour_series],
        )

    def require(self, order: Confirmation) -> None:
        """Unless it is confirmed, refuses a change that hits bookings, and says what would become of each."""
        if order.confirm:
            return
        shown = self.shown()
        after = sorted((each for each in shown.bookings if each.id in self.hit), key=self._old_start)
        if after or (
            order.ask
            and (shown.requests or shown.series or shown.waits or shown.tour_requests or shown.tour_series)
        ):
            old = [self.before[each.id].booking for each in after]
            fates = [Fate.of(*pair) for pair in zip(old, after, strict=True)]
            others: dict[str, Any] = {
                "requests": shown.requests,
                "series": shown.series,
                "waits": shown.waits,
                "tour_requests": shown.tour_requests,
                "tour_series": shown.tour_series,
            }
            raise Problem(409, "bookings_affected", _asking(old), bookings=old, fates=fates, **others)

    def _old_start(self, booking: BookingOut) -> tuple[float, UUID]:
        return self.before[booking.id].booking.start.timestamp(), booking.id


def _asking(hit: Sequence[BookingOut]) -> Message:
    if not hit:
        return message(
            "requests_affected",
            "This would change requests or waits. Send it with ?confirm=true to go ahead.",
        )
    return plural(
        "bookings_affected",
        "This would move or cancel {count} booking. Send it with ?confirm=true to go ahead.",
        "This would move or cancel {count} bookings. Send it with ?confirm=true to go ahead.",
        count=len(hit),
    )
