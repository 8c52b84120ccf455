"""Closes every month of a drill into statements. The service would wait until those months are over."""

from datetime import timedelta
from unittest.mock import patch

from sqlalchemy.orm import Session

from app.booking.charges import months
from app.core.city import read_city
from app.core.db.database import connect
from app.core.settings import Settings
from app.core.time import clock
from app.operations import tables  # noqa: F401

# Past the end of the last month within the longest horizon.
LATER = timedelta(days=500)


def close_months(database_url: str) -> None:
    engine, then = connect(Settings(database_url=database_url).require("database_url")), clock.now() + LATER
    with patch.object(clock, "source", lambda: then), Session(engine) as db, db.begin():
        months.close(db, read_city(db), (then - timedelta(days=62)).date().replace(day=1))
    engine.dispose()
