"""What the council's pages share."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar
from uuid import UUID

from fastapi import Response
from sqlalchemy import ColumnElement, Select, func, select
from sqlalchemy.orm import Session

from app.booking.area_changes.schemas import Confirmation, Fate
from app.booking.bookings.schemas import BookingOut
from app.core.db.collation import in_name_order
from app.core.errors import Model, Problem
from app.core.http.fields import Shape
from app.core.http.paging import Page
from app.core.identity.auth import Role
from app.core.languages.language import N_, _
from app.council.areas.models import Area
from app.council.carriers.models import Carrier
from app.engine.allocation.problem import Method, Objective
from app.web import filters
from app.web.forms import FormErrors
from app.web.pages import Pages
from app.web.places import area_names
from app.web.visit import Visit

Item = TypeVar("Item")

ROWS_A_PAGE = 50
# Of the changes that a file would make.
MOST_LISTED = 200
# Of the bookings that a change would hit: what a page can hold. Any others are counted by their fate.
MOST_FATES = 2000
_ALSO_TOUCHED = "requests", "series", "waits", "tour_requests", "tour_series"

OBJECTIVES = {
    Objective.TOTAL_SHIFT: N_("Fewest minutes moved in total"),
    Objective.CAPPED_SHIFT: N_("Fewest minutes moved, with a limit for each"),
    Objective.MAX_SHIFT: N_("Keep the largest move small"),
    Objective.FEWEST_MOVED: N_("Fewest requests moved"),
    Objective.LEAST_TIME_MOVED: N_("Move short bookings, not long ones"),
    Objective.ON_TIME: N_("On time, or declined"),
    Objective.HIRE: N_("On time, with advice on hiring spots"),
}


METHODS = {
    Method.AUTO: N_("Built in, with proof"),
    Method.CBC: N_("PuLP and CBC"),
    Method.HEURISTIC: N_("Built in, without proof"),
}


def pages_at(path: str) -> Pages:
    return Pages(f"/council{path}", [Role.ADMIN])


def area_path(code: str) -> str:
    """Under `at`, so that no code can collide with a page."""
    return f"/council/areas/at/{filters.segment(code)}"


def show(visit: Visit, template: str, /, **values: Any) -> Response:
    """A form that would hit bookings is shown again below a list of them, which asks to go ahead."""
    if visit.problem and visit.problem.code == "bookings_affected":
        touched = visit.problem.extra
        values["affected"] = bookings_named(visit.db, touched["bookings"], touched["fates"])
        values["affected"] |= {kind: len(touched[kind]) for kind in _ALSO_TOUCHED}
    objectives = {objective.value: _(label) for objective, label in OBJECTIVES.items()}
    values["methods"] = {method.value: _(label) for method, label in METHODS.items()}
    return visit.page(f"council/{template}.html", area_path=area_path, objectives=objectives, **values)


def confirmation(visit: Visit) -> Confirmation:
    """An officer is asked about all that a change touches."""
    return visit.read(Confirmation, ask=True)


def bookings_named(db: Session, bookings: Sequence[BookingOut], fates: Sequence[Fate] = ()) -> dict[str, Any]:
    """For `parts.bookings`."""
    by_fate = Counter(each.fate for each in fates)
    listed, fates = bookings[:MOST_FATES], fates[:MOST_FATES]
    areas = area_names(db, Area.code.in_({each.area for each in listed} | {each.area for each in fates}))
    carriers = carrier_names(db, Carrier.id.in_({each.carrier for each in listed}))
    rows = [(each, areas[each.area], carriers[each.carrier]) for each in listed]
    return {"count": len(bookings), "rows": rows, "fates": fates, "by_fate": by_fate, "areas": areas}


def carrier_names(db: Session, *only: ColumnElement[bool]) -> dict[UUID, str]:
    rows = select(Carrier.id, Carrier.name).where(*only).order_by(in_name_order(Carrier.name), Carrier.id)
    return dict(db.execute(rows).all())


def active_carriers(db: Session) -> dict[UUID, str]:
    return carrier_names(db, Carrier.erased_at.is_(None))


def count(db: Session, table: Any, *only: ColumnElement[bool]) -> int:
    return db.scalars(select(func.count()).select_from(table).where(*only)).one()


def cursor(visit: Visit) -> int:
    """The query's `cursor` as a number. One that cannot be read leads to the first page."""
    text = visit.query.get("cursor", "")
    return int(text) if text.isascii() and text.isdigit() and len(text) < 16 else 0


def paged(visit: Visit, rows: Sequence[Item] | Select[Item], size: int = ROWS_A_PAGE) -> Page[Any]:
    """For `ui.more`, where the order is not one that `paginate` can follow."""
    first = cursor(visit)
    if isinstance(rows, Select):
        found: Sequence[Any] = visit.db.scalars(rows.offset(first).limit(size + 1)).all()
    else:
        found = rows[first : first + size + 1]
    return Page(items=list(found[:size]), next=str(first + size) if found[size:] else None)


def require(visit: Visit, *names: str) -> None:
    """A patch takes an empty input to mean no change, which would hide a slip."""
    if empty := [name for name in names if not visit.form.get(name, "").strip()]:
        raise FormErrors(dict.fromkeys(empty, _("Fill this in.")))


def only_changes(patch: Model, before: Shape) -> Model:
    """Keeps only the fields that differ, so that the audit trail shows the change and not the whole form."""
    old, new = before.model_dump(), patch.model_dump(exclude_unset=True)
    return patch.model_validate({name: value for name, value in new.items() if value != old[name]})


@contextmanager
def marking(field: str | None) -> Iterator[None]:
    """A refusal raised inside marks this input."""
    try:
        yield
    except Problem as problem:
        problem.field = field
        raise
