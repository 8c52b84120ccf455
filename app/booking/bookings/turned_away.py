"""Counts the first-come demand that found no spot."""

from collections.abc import Callable, Sequence

from sqlalchemy.orm import Session

from app.booking.bookings.stay import Stay
from app.core.db.database import run_sql

_NOTE = """
    INSERT INTO refusals (starts_at, area_id, carrier_id, minutes)
    SELECT %(start)s, id, %(carrier)s, %(minutes)s FROM areas WHERE code = %(area)s ON CONFLICT DO NOTHING
"""


def noting(stays: Sequence[Stay]) -> Callable[[Session], None]:
    """For a refusal's `afterwards`. A carrier that asks again for the same start is counted once."""

    def note(db: Session) -> None:
        # Losing a count to a crash matters less than making a refused caller wait for the disk.
        run_sql(db, "SET LOCAL synchronous_commit = off", {})
        for stay in stays:
            run_sql(
                db,
                _NOTE,
                {"start": stay.start, "carrier": stay.carrier_id, "minutes": stay.minutes, "area": stay.area},
            )

    return note
