"""The benchmarks write their past in raw SQL, which must keep up with the schema and run on any Postgres."""

import pytest
from sqlalchemy import select, text

from app.booking.bookings.models import Booking
from app.core.db.database import transaction
from benchmarks import booking_load, long_history


@pytest.mark.parametrize("benchmark", [booking_load, long_history])
def test_the_made_up_past_has_ids_in_order_of_time(council, carrier, benchmark):
    council.area()
    carrier.vehicle("V1")
    with transaction() as db:
        db.execute(text("SET LOCAL session_replication_role = replica"))
        db.execute(text(benchmark.HISTORY), {"areas": 1, "count": 6, "days": 2, "stays": 3})
        starts = db.scalars(select(Booking.starts_at).order_by(Booking.id)).all()
    assert len(set(starts)) == 6
    assert starts == sorted(starts)
