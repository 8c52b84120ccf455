from collections.abc import Collection, Iterable
from datetime import date

from sqlalchemy import Select, select
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.orm import Session

from app.core.city import DAY, City
from app.core.db.read_ahead import Query, read
from app.core.errors import Problem, not_found
from app.core.languages.messages import message
from app.core.time import clock
from app.core.time.spans import Span, merge
from app.council.areas.models import IN_SERVICE, Area, AreaDay, Mode, SpotChange
from app.council.areas.schemas import AreaIn

_ALLOCATED = """
    SELECT area_id FROM area_days
    WHERE day = %(day)s AND area_id = ANY(%(areas)s::int[]) AND allocated_at IS NOT NULL
"""


def add_area(db: Session, new: AreaIn) -> Area:
    adding = insert(Area).values(new.model_dump(exclude={"check_in_required"})).on_conflict_do_nothing()
    area: Area | None = db.scalar(adding.returning(Area))
    if area is None:
        raise Problem(
            409,
            "area_exists",
            message("area_exists", "There is already an area {code}.", code=repr(new.code)),
            field="code",
        )
    area.check_in_required = new.check_in_required
    return area


def areas_in_service() -> Select[Area]:
    return select(Area).where(IN_SERVICE)


def get_area(db: Session, code: str) -> Area:
    """For a code in a route's address."""
    area = db.scalar(select(Area).where(Area.code == code))
    if area is None:
        raise not_found(message("area_unknown", "There is no area {code}.", code=repr(code[:64])))
    return area


def areas_by_code(db: Session, codes: Iterable[str]) -> dict[str, Area]:
    return {area.code: area for area in db.scalars(select(Area).where(Area.code.in_(set(codes))))}


def unknown_area(code: str, field: str = "area") -> Problem:
    """For a code in a body or a query."""
    return Problem(
        422,
        "unknown_area",
        message("area_code_unknown", "There is no area {code}. GET /v1/areas lists them.", code=repr(code)),
        field=field,
    )


def named_areas(db: Session, codes: Collection[str], field: str) -> list[Area]:
    found = areas_by_code(db, codes)
    for code in codes:
        if code not in found:
            raise unknown_area(code, field)
    return [found[code] for code in dict.fromkeys(codes)]


def coming_changes(kind: type[SpotChange], area: Area) -> Select[SpotChange]:
    return select(kind).where(kind.area_id == area.id, kind.ends_at > clock.now())


def allocated_query(area_ids: Iterable[int], day: date) -> Query:
    return Query(_ALLOCATED, {"day": day, "areas": list(area_ids)})


def open_to_first_come(db: Session, city: City, areas: Collection[Area], day: date) -> set[int]:
    """The ids of those areas that can be booked on the date. A nightly one can once it is allocated."""
    if not city.date_of(clock.earliest_start()) <= day <= city.last_date():
        return set()
    waiting = {area.id for area in areas if area.mode == Mode.NIGHTLY}
    if waiting:
        allocated = read(db, allocated_query(waiting, day))
        waiting -= {area_id for (area_id,) in allocated}
    return {area.id for area in areas if not area.retired_at} - waiting


def awaiting_allocation(
    db: Session, city: City, areas: Collection[Area], span: Span
) -> dict[int, list[date]]:
    """By area id: the dates of the span, from today on, that its night has yet to share out."""
    first, last = max(city.date_of(span[0]), city.today()), city.date_of(span[1])
    days = [first + offset * DAY for offset in range((last - first).days + 1)]
    nightly = {area.id for area in areas if area.mode == Mode.NIGHTLY}
    done = select(AreaDay.area_id, AreaDay.day).where(
        AreaDay.area_id.in_(nightly), AreaDay.day.between(first, last), AreaDay.allocated_at.is_not(None)
    )
    allocated = set(map(tuple, db.execute(done))) if nightly else set()
    return {
        area.id: [day for day in days if area.id in nightly and (area.id, day) not in allocated]
        for area in areas
    }


def kept_for_the_night(city: City, dates: Iterable[date], minutes: int) -> list[Span]:
    """What a stay this long must keep out of, so that it starts on none of the dates and overhangs little."""
    overhang = min(city.overhang_minutes, minutes - 1) * clock.MINUTE
    return [(start + overhang, end) for start, end in merge(map(city.span_of, dates))]
