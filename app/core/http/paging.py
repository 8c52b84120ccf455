"""Lists in pages. A cursor holds the sort key of the last item, so pages stay right as rows come and go."""

import base64
from collections.abc import Callable, Sequence
from typing import Annotated, Any, Generic, TypeVar

from pydantic import Field, TypeAdapter
from pydantic_core import to_json
from sqlalchemy import BigInteger, ColumnElement, Select, case, literal, tuple_
from sqlalchemy.orm import InstrumentedAttribute, Session

from app.core.errors import invalid
from app.core.http.fields import Input, Shape, Storable
from app.core.languages.messages import message

Item = TypeVar("Item")
Row = TypeVar("Row")

_BIGINT = Annotated[int, Field(ge=0, lt=2**63)]
_KEY_TYPES: dict[type, Any] = {int: _BIGINT, str: Annotated[str, Storable]}


class PageQuery(Input):
    limit: int = Field(100, ge=1, le=1000)
    cursor: str | None = Field(None, max_length=1000, description="The `next` of the page before.")


class Items(Shape, Generic[Item]):
    items: list[Item]


class Page(Items[Item], Generic[Item]):
    next: str | None


def make_cursor(key: Sequence[Any]) -> str:
    return base64.urlsafe_b64encode(to_json(key)).decode().rstrip("=")


def read_cursor(cursor: str, types: Sequence[type]) -> tuple[Any, ...]:
    shape: Any = tuple.__class_getitem__(tuple(_KEY_TYPES.get(kind, kind) for kind in types))
    try:
        return tuple(TypeAdapter(shape).validate_json(base64.urlsafe_b64decode(cursor + "==")))
    except ValueError:
        raise invalid(
            "cursor",
            message("cursor_invalid", "This is not a cursor of this list. Use the `next` of its last page."),
        ) from None


def paginate(
    db: Session,
    rows: Select[Row],
    order: Sequence[InstrumentedAttribute[Any] | ColumnElement[Any]],
    query: PageQuery,
    show: Callable[[Row], Item],
    first: ColumnElement[bool] | None = None,
) -> Page[Item]:
    """`order` must be unique over the rows. Those that meet `first` come before the others."""
    keys: list[Any] = [*order] if first is None else [case((first, 0), else_=1), *order]
    if query.cursor:
        after = read_cursor(query.cursor, [column.type.python_type for column in keys])
        bounds = [
            literal(value, BigInteger if isinstance(value, int) else column.type)
            for value, column in zip(after, keys, strict=True)
        ]
        rows = rows.where(tuple_(*keys) > tuple_(*bounds))
    found = db.execute(rows.add_columns(*keys).order_by(*keys).limit(query.limit + 1)).all()
    page, more = found[: query.limit], len(found) > query.limit
    return Page(items=[show(row[0]) for row in page], next=make_cursor(tuple(page[-1])[1:]) if more else None)
