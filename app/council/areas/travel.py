"""The drive between two areas: from the council's table, or else estimated."""

from collections.abc import Iterable, Sequence
from math import ceil
from typing import Any

from sqlalchemy import ARRAY, Integer, delete, func, literal, select, text
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.orm import Session

from app.core.city import City
from app.core.db.database import run_sql
from app.core.errors import invalid
from app.core.languages.messages import as_minutes, message
from app.council.areas.models import Area, TravelTime
from app.council.areas.places import metres_between, position
from app.council.areas.schemas import Drive
from app.council.areas.service import unknown_area

# Longer drives are cut to this. They cannot be part of one day's work anyway.
LONGEST_DRIVE_MINUTES = 1440

_LISTED = """
    SELECT from_id, to_id, minutes FROM travel_times WHERE from_id = ANY(%(areas)s) AND to_id = ANY(%(areas)s)
"""


class TravelTimes:
    """The drives among a set of areas, read in one query."""

    def __init__(
        self, db: Session, city: City, areas: Iterable[Area], listed: Iterable[tuple[Any, ...]] | None = None
    ) -> None:
        """`listed` is for a caller that has read the table's rows already."""
        if listed is None:
            listed = run_sql(db, _LISTED, {"areas": list({area.id for area in areas})})
        self._listed: dict[tuple[int, int], int] = {
            (origin, goal): minutes for origin, goal, minutes in listed
        }
        self._city = city

    def minutes(self, origin: Area, goal: Area) -> int:
        """From an area to itself, it is no less than the time that a vehicle must stay away."""
        listed = self._listed.get((origin.id, goal.id))
        if origin.id == goal.id:
            return max(listed or 0, origin.no_return_minutes)
        if listed is not None:
            return listed
        here, there, city = position(origin), position(goal), self._city
        if here is None or there is None:
            return city.default_travel_minutes
        kilometres = metres_between(here, there) / 1000 * city.detour_factor
        return min(ceil(60 * kilometres / city.speed_kmh), LONGEST_DRIVE_MINUTES)


def replace_travel_times(db: Session, drives: Sequence[Drive]) -> None:
    db.execute(text("LOCK TABLE travel_times IN EXCLUSIVE MODE"))
    db.execute(delete(TravelTime))
    set_travel_times(db, drives, "items")


def set_travel_times(db: Session, drives: Sequence[Drive], listed_as: str) -> None:
    """Pairs that are not among the drives keep their times."""
    ids = dict(db.execute(select(Area.code, Area.id)).all())
    table: dict[tuple[int, int], int] = {}
    for index, drive in enumerate(drives):
        for field, code in ("from", drive.origin), ("to", drive.goal):
            if code not in ids:
                raise unknown_area(code, f"{listed_as}[{index}].{field}")
        first = table.setdefault((ids[drive.origin], ids[drive.goal]), drive.minutes)
        if first != drive.minutes:
            detail = message(
                "drive_listed_twice",
                "{origin} to {goal} is listed twice: {first} and {second}.",
                origin=drive.origin,
                goal=drive.goal,
                first=first,
                second=as_minutes(drive.minutes),
            )
            raise invalid(f"{listed_as}[{index}]", detail)
    columns = [pair[0] for pair in table], [pair[1] for pair in table], list(table.values())
    rows = select(*(func.unnest(literal(column, ARRAY(Integer))) for column in columns))
    adding = insert(TravelTime).from_select(["from_id", "to_id", "minutes"], rows)
    db.execute(
        adding.on_conflict_do_update(
            index_elements=["from_id", "to_id"], set_={"minutes": adding.excluded.minutes}
        )
    )
