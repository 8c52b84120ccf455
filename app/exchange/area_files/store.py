"""Reads and writes many areas at once, as plain values."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

from sqlalchemy import Select, Text, any_, literal, literal_column, select, text
from sqlalchemy.dialects.postgresql import ARRAY
from sqlalchemy.orm import Session

from app.core.db.database import run_sql
from app.core.errors import TryAgain
from app.core.identity.audit import actor_of
from app.core.time import clock
from app.council.areas.models import Area, AreaShape

Values = dict[str, Any]
"""An area's columns, and its `shape`."""

# Keeps each statement to a few megabytes.
BATCH = 5000

_WRITTEN = [column.name for column in Area.__table__.columns if column.name != "id"]
_GIVEN = "jsonb_populate_recordset(NULL::areas, %(rows)s::jsonb) AS given"
_ADD = f"""
    INSERT INTO areas ({", ".join(_WRITTEN)}) SELECT {", ".join(_WRITTEN)} FROM {_GIVEN}
    ON CONFLICT DO NOTHING RETURNING code, id
"""
# A row's xmin changes with every write to it.
_CHANGE = """
    UPDATE areas SET {settings}
    FROM jsonb_to_recordset(CAST(:rows AS jsonb)) AS changes (id int, version text, area jsonb),
        jsonb_populate_record(NULL::areas, changes.area) AS given
    WHERE areas.id = changes.id AND areas.id = ANY(:ids) AND areas.xmin::text = changes.version
    RETURNING areas.id
"""
_SET_SHAPES = """
    INSERT INTO area_shapes (area_id, geometry)
    SELECT id, shape FROM jsonb_to_recordset(%(rows)s::jsonb) AS given (id int, shape jsonb)
    ON CONFLICT (area_id) DO UPDATE SET geometry = excluded.geometry
"""
_DROP_SHAPES = "DELETE FROM area_shapes WHERE area_id = ANY(%(ids)s)"
_RECORD = """
    INSERT INTO audit (at, actor, key_id, action, subject, detail)
    SELECT %(at)s, %(actor)s, %(key)s, 'import_area', code, detail
    FROM jsonb_to_recordset(%(rows)s::jsonb) AS given (code text, detail jsonb)
"""


def with_shapes() -> Select[Any]:
    return select(*Area.__table__.columns, AreaShape.geometry.label("shape")).outerjoin(AreaShape)


def read_areas(db: Session, codes: Sequence[str]) -> dict[str, Values]:
    """Each also has the `version` of its row."""
    rows = with_shapes().add_columns(literal_column("areas.xmin::text").label("version"))
    found = db.execute(rows.where(Area.code == any_(literal(list(codes), ARRAY(Text)))))
    names = list(found.keys())
    return {row.code: dict(zip(names, row, strict=True)) for row in found}


def _batches(rows: Sequence[Values]) -> Iterator[Sequence[Values]]:
    return (rows[start : start + BATCH] for start in range(0, len(rows), BATCH))


def _json(rows: Sequence[Values]) -> str:
    return json.dumps(rows, default=str)


def add_areas(db: Session, areas: Sequence[Values]) -> None:
    now = str(clock.now())
    for batch in _batches(areas):
        rows = [area | {"shape": None, "created_at": now, "updated_at": now} for area in batch]
        ids = dict(run_sql(db, _ADD, {"rows": _json(rows)}))
        # Someone has added one of these codes since they were read.
        if len(ids) < len(batch):
            raise TryAgain
        run_sql(
            db, _SET_SHAPES, _shapes([area | {"id": ids[area["code"]]} for area in batch if area["shape"]])
        )


class AreaChanges:
    """Made ready before the areas are locked, from each one's values as `read_areas` gave them and as wanted.

    Only columns that differ somewhere are sent.
    """

    def __init__(self, pairs: Sequence[tuple[Values, Values]]) -> None:
        names = [name for name in _WRITTEN if any(old[name] != new[name] for old, new in pairs)]
        settings = ", ".join(f"{name} = given.{name}" for name in names or ["updated_at"])
        rows = [
            {
                "id": old["id"],
                "version": old["version"],
                "area": {name: new[name] for name in (*names, "updated_at")},
            }
            for old, new in pairs
        ]
        self._statement = text(_CHANGE.format(settings=settings))
        self._batches = [
            {"rows": _json(batch), "ids": [row["id"] for row in batch]} for batch in _batches(rows)
        ]
        reshaped = [new for old, new in pairs if old["shape"] != new["shape"]]
        self._shapeless = [area["id"] for area in reshaped if not area["shape"]]
        self._shapes = [_shapes(batch) for batch in _batches([area for area in reshaped if area["shape"]])]

    def write(self, db: Session) -> None:
        """They must be locked."""
        for batch in self._batches:
            # Someone has changed one of these areas since they were read.
            if len(db.execute(self._statement, batch).all()) < len(batch["ids"]):
                raise TryAgain
        run_sql(db, _DROP_SHAPES, {"ids": self._shapeless})
        for shapes in self._shapes:
            run_sql(db, _SET_SHAPES, shapes)


def _shapes(areas: Sequence[Values]) -> Values:
    return {"rows": _json([{"id": area["id"], "shape": area["shape"]} for area in areas])}


def record_changes(db: Session, changes: Sequence[Values]) -> None:
    """Each has an area's `code` and the `detail` for the audit trail."""
    actor, key_id = actor_of(db)
    for batch in _batches(changes):
        run_sql(db, _RECORD, {"rows": _json(batch), "at": clock.now(), "actor": actor, "key": key_id})
