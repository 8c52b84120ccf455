"""Finding zones, curb areas and spaces by a box or a radius, with Postgres's own geometry."""

from collections.abc import Sequence
from typing import Any
from uuid import UUID

from sqlalchemy.orm import Session

from app.core.db.database import run_sql
from app.core.http.paging import make_cursor, read_cursor
from app.exchange.cds.geometry import METRES_PER_DEGREE
from app.exchange.cds.queries import Paged, Where

# Around a curb area's zones, for the streets that lead to them: about 50 m.
MARGIN_DEGREES = 0.0005


def _in_metres(lat: str, lng: str) -> str:
    """A position, on the plane of a row's `outline`."""
    across = f"({lng} - west) * cosd(south) * {METRES_PER_DEGREE}"
    return f"point({across}, ({lat} - south) * {METRES_PER_DEGREE})"


def metres_to(lat: str, lng: str) -> str:
    the_short_way = f"({lng} - 360 * round(({lng} - west) / 360))"
    return f"({_in_metres(lat, the_short_way)} <-> outline::polygon)"


CURB_AREAS = f"""(
    SELECT *, polygon(box(point(0, 0), {_in_metres("north", "east")})) AS outline FROM (
        SELECT curb_area_id AS id, min(starts_at) AS starts_at, max(updated_at) AS updated_at,
            array_agg(id ORDER BY id) AS zone_ids,
            greatest(min(south) - {MARGIN_DEGREES}, -90) AS south, min(west) - {MARGIN_DEGREES} AS west,
            max(north) + {MARGIN_DEGREES} AS north, max(east) + {MARGIN_DEGREES} AS east
        FROM cds_zones WHERE ends_at IS NULL GROUP BY curb_area_id
    ) AS squares
) AS curb_areas"""

_IN_BOX = f"""
    north >= %(min_lat)s AND south <= %(max_lat)s AND east >= %(min_lng)s AND west <= %(max_lng)s AND (
        south >= %(min_lat)s AND north <= %(max_lat)s AND west >= %(min_lng)s AND east <= %(max_lng)s
        OR outline::polygon && polygon(box(
            {_in_metres("%(min_lat)s", "%(min_lng)s")}, {_in_metres("%(max_lat)s", "%(max_lng)s")}
        ))
    )
"""
_DISTANCE = metres_to("%(lat)s", "%(lng)s")
_IN_CIRCLE = f"north >= %(lat)s - %(rise)s AND south <= %(lat)s + %(rise)s AND {_DISTANCE} <= %(metres)s"


def _search(source: str, where: Where, conditions: Sequence[str], values: dict[str, Any]) -> str:
    """Gives each `distance` and `id`, and adds what it needs to `values`."""
    # Postgres refuses to multiply numbers so small that the product vanishes.
    values |= {name: round(value, 9) for name, value in where if isinstance(value, float)}
    distance = "0::float"
    if where.min_lat is not None:
        conditions = [*conditions, _IN_BOX]
    elif where.radius is not None:
        distance, conditions = _DISTANCE, [*conditions, _IN_CIRCLE]
        values |= {"metres": values["radius"] / 100, "rise": values["radius"] / 100 / METRES_PER_DEGREE}
    return f"SELECT {distance} AS distance, id FROM {source} WHERE {' AND '.join(conditions) or 'true'}"


def find_all(db: Session, source: str, where: Where, conditions: Sequence[str], **values: Any) -> list[UUID]:
    """Nearest first."""
    search = _search(source, where, conditions, values)
    return [found for _, found in run_sql(db, f"{search} ORDER BY distance, id", values)]


def find_page(
    db: Session, source: str, where: Where, page: Paged, conditions: Sequence[str], **values: Any
) -> tuple[list[UUID], str | None]:
    """Nearest first, with the cursor of the next page."""
    after = read_cursor(page.cursor, [float, UUID]) if page.cursor else (-1.0, UUID(int=0))
    values |= {"distance": after[0], "after": after[1], "rows": page.limit + 1}
    search = f"""
        SELECT * FROM ({_search(source, where, conditions, values)}) AS found
        WHERE (distance, id) > (%(distance)s, %(after)s) ORDER BY distance, id LIMIT %(rows)s
    """
    rows = run_sql(db, search, values)
    cursor = make_cursor(rows[-2]) if len(rows) > page.limit else None
    return [found for _, found in rows[: page.limit]], cursor
