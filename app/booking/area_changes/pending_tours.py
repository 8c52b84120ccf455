"""What a change does to the tour requests that have no answer yet, and to their series."""

from datetime import date

from sqlalchemy import ColumnElement

from app.booking.area_changes.outcome import Outcome
from app.booking.requests.models import RequestStatus
from app.booking.standing.any_series import active_series
from app.booking.standing.dating import ALL_DATES
from app.booking.tour_requests import series as standing
from app.booking.tour_requests.intake import TourIntake
from app.booking.tour_requests.models import TourRequest, TourSeries
from app.booking.tour_requests.service import announce, pending_tours
from app.booking.tours.schemas import TourIn
from app.core.errors import Problem
from app.core.time import clock


def follow(
    outcome: Outcome,
    requests: ColumnElement[bool],
    series: ColumnElement[bool],
    dates: tuple[date, date] = ALL_DATES,
) -> None:
    """Plans each on the empty street as it now is, and declines those that could no longer be sent.

    One that the night has taken is left to it, since it reads the areas and the vehicle itself.
    """
    db, city = outcome.db, outcome.city
    changed = [
        each for each in active_series(db, city, TourSeries, series) if standing.follow(db, city, each, dates)
    ]
    standing.announce(db, city, changed)
    alone, declined = TourRequest.series_id.is_(None) | TourRequest.changed_alone, []
    for request in pending_tours(db, requests, alone, ~TourRequest.taken, TourRequest.day.between(*dates)):
        try:
            TourIntake(db, city, request.carrier_id).plan_again(request, TourIn(**request.body))
        except Problem as refusal:
            request.status, request.reason = RequestStatus.DECLINED, refusal.detail
            declined.append(request)
    announce(db, city, declined)
    outcome.tour_series += changed
    outcome.tour_requests += declined


def end_all(
    outcome: Outcome, requests: ColumnElement[bool], series: ColumnElement[bool], reason: str
) -> None:
    db, city = outcome.db, outcome.city
    ended, withdrawn = active_series(db, city, TourSeries, series), pending_tours(db, requests)
    for each in ended:
        each.ended_at = clock.now()
    for request in withdrawn:
        request.status, request.reason = RequestStatus.WITHDRAWN, reason
    standing.announce(db, city, ended)
    announce(db, city, [each for each in withdrawn if each.series_id is None])
    outcome.tour_series += ended
    outcome.tour_requests += withdrawn
    outcome.because(reason, [*ended, *withdrawn])
