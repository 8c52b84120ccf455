"""A vehicle's stops, as its driver needs them."""

from collections.abc import Sequence

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.booking.bookings.models import LONGEST_STAY, Booking, Status
from app.core.city import DAY, City
from app.council.carriers.models import Vehicle


def stops_of(db: Session, city: City, vehicle: Vehicle) -> Sequence[Booking]:
    """Today's and tomorrow's, with one that began yesterday. Of those cancelled, only the council's doing."""
    midnight, until = city.midnight(city.today()), city.midnight(city.today() + 2 * DAY)
    own = select(Booking).where(
        Booking.vehicle_id == vehicle.id,
        Booking.starts_at > midnight - LONGEST_STAY,
        Booking.starts_at < until,
        (Booking.ends_at > midnight) | (Booking.status == Status.CHECKED_IN),
        (Booking.status != Status.CANCELLED) | Booking.reason.is_not(None),
    )
    return db.scalars(own.order_by(Booking.starts_at, Booking.id)).all()
