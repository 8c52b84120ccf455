"""A change to a vehicle reaches its requests, series and waits. Its bookings were promised, and stay."""

from sqlalchemy import ColumnElement, and_, select, union
from sqlalchemy.orm import Session

from app.booking.area_changes import pending, pending_tours
from app.booking.area_changes.outcome import Outcome
from app.booking.area_changes.schemas import ChangedVehicle, Confirmation
from app.booking.area_changes.settling import conclude
from app.booking.bookings.locks import FOR_PUBLISHING, lock_areas
from app.booking.requests.models import PENDING, Request
from app.booking.standing import service as standing
from app.booking.standing.any_series import active_series
from app.booking.standing.models import Series
from app.booking.tour_requests.models import TourRequest, TourSeries
from app.booking.waiting.models import WAITING, Wait, WaitStatus
from app.core.city import City
from app.core.languages.messages import message
from app.council.areas.models import Area
from app.council.carriers.models import Vehicle
from app.council.carriers.schemas import VehicleOut


def vehicle_removed(db: Session, city: City, vehicle: Vehicle) -> ChangedVehicle:
    outcome = Outcome(db, city)
    reason = message("vehicle_was_removed", "Its vehicle was removed from your list.")
    end_all(
        outcome, Request.vehicle_id == vehicle.id, Wait.vehicle_id == vehicle.id, _series_of(vehicle), reason
    )
    pending_tours.end_all(outcome, *_tours_of(vehicle), reason)
    return _shown(vehicle, outcome)


def vehicle_changed(db: Session, city: City, vehicle: Vehicle) -> ChangedVehicle:
    """Its kind or length may no longer suit an area, or may suit it again."""
    outcome, asks, waits = Outcome(db, city), Request.vehicle_id == vehicle.id, Wait.vehicle_id == vehicle.id
    lock_areas_of(db, asks, waits)
    outcome.series += [
        each
        for each in active_series(db, city, Series, _series_of(vehicle))
        if standing.follow(db, city, each)
    ]
    outcome.requests += pending.decline_impossible(db, city, pending.pending_requests(db, asks))
    outcome.waits += pending.end_impossible_waits(db, city, waits)
    reason = message("vehicle_was_changed", "The details of {plate} have changed.", plate=vehicle.plate)
    pending_tours.follow(outcome, *_tours_of(vehicle))
    outcome.because(reason, [*outcome.series, *outcome.requests, *outcome.waits])
    outcome.because(reason, [*outcome.tour_series, *outcome.tour_requests])
    return _shown(vehicle, outcome)


def end_all(
    outcome: Outcome,
    requests: ColumnElement[bool],
    waits: ColumnElement[bool],
    series: ColumnElement[bool],
    reason: str,
) -> None:
    """Withdraws these pending requests and waits, and ends these series."""
    db, city = outcome.db, outcome.city
    lock_areas_of(db, requests, waits)
    outcome.series += standing.mark_ended(db, city, active_series(db, city, Series, series))
    outcome.requests += pending.withdraw_requests(db, city, pending.pending_requests(db, requests), reason)
    waiting = db.scalars(select(Wait).where(WAITING, waits).with_for_update(of=Wait, key_share=True)).all()
    outcome.waits += pending.end_waits(db, city, waiting, WaitStatus.WITHDRAWN)
    outcome.because(reason, [*outcome.series, *outcome.requests, *outcome.waits])


def lock_areas_of(db: Session, requests: ColumnElement[bool], waits: ColumnElement[bool]) -> None:
    """Before the vehicle's own row is written, to keep the order of locks."""
    ids = union(select(Request.area_id).where(PENDING, requests), select(Wait.area_id).where(WAITING, waits))
    with db.no_autoflush:
        lock_areas(db, db.scalars(select(Area.code).where(Area.id.in_(ids))).all(), FOR_PUBLISHING)


def _series_of(vehicle: Vehicle) -> ColumnElement[bool]:
    return and_(Series.carrier_id == vehicle.carrier_id, Series.rule["vehicle"].astext == vehicle.plate)


def _tours_of(vehicle: Vehicle) -> tuple[ColumnElement[bool], ColumnElement[bool]]:
    series = and_(
        TourSeries.carrier_id == vehicle.carrier_id, TourSeries.rule["vehicle"].astext == vehicle.plate
    )
    return TourRequest.vehicle_id == vehicle.id, series


def _shown(vehicle: Vehicle, outcome: Outcome) -> ChangedVehicle:
    return ChangedVehicle(
        **dict(VehicleOut.of(vehicle)), **dict(conclude(outcome, Confirmation(confirm=True)))
    )
