"""How much of each thing one carrier may have at once. Each is far above what a large fleet needs."""

from enum import Enum, auto
from typing import Any
from uuid import UUID

from sqlalchemy import ColumnElement, func, select
from sqlalchemy.orm import Session

from app.core.errors import Problem
from app.core.languages.messages import message


class Capped(Enum):
    KEYS = auto()
    PEOPLE = auto()
    VEHICLES = auto()
    SERIES = auto()
    CALENDARS = auto()
    REQUESTS = auto()
    TOUR_SERIES = auto()
    TOUR_REQUESTS = auto()


# Each key and each person has a rate of its own, so these two also bound a carrier's calls.
CAPS = {
    Capped.KEYS: 20,
    Capped.PEOPLE: 100,
    Capped.VEHICLES: 5000,
    Capped.SERIES: 2000,
    Capped.CALENDARS: 1000,
    Capped.REQUESTS: 100_000,
    Capped.TOUR_SERIES: 2000,
    Capped.TOUR_REQUESTS: 100_000,
}
_NAMES = {
    Capped.KEYS: message("capped_keys", "working keys"),
    Capped.PEOPLE: message("capped_people", "people and invitations"),
    Capped.VEHICLES: message("capped_vehicles", "vehicles"),
    Capped.SERIES: message("capped_series", "standing requests"),
    Capped.CALENDARS: message("capped_calendars", "calendars"),
    Capped.REQUESTS: message("capped_requests", "pending requests"),
    Capped.TOUR_SERIES: message("capped_tour_series", "standing rounds"),
    Capped.TOUR_REQUESTS: message("capped_tour_requests", "pending requests for rounds"),
}


def refuse_past_cap(
    db: Session, carrier_id: UUID, what: Capped, kind: Any, *live: ColumnElement[bool]
) -> None:
    """Called last, once the new rows of `kind` are added. The lock makes two calls at once count in turn."""
    db.execute(select(func.pg_advisory_xact_lock(func.hashtextextended(f"cap {what.name} {carrier_id}", 0))))
    if db.scalars(select(func.count()).where(kind.carrier_id == carrier_id, *live)).one() > CAPS[what]:
        detail = message(
            "cap_reached",
            "A carrier may have at most {most} {things}. End some first.",
            most=CAPS[what],
            things=_NAMES[what],
        )
        raise Problem(409, "cap_reached", detail)
