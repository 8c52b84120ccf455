"""Makes a table to download of a query's rows, or of a report's items."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import datetime
from typing import Any

from sqlalchemy import DateTime, Select, text
from sqlalchemy.orm import Session

from app.core.city import City
from app.core.http.downloads import Download
from app.core.http.fields import Shape
from app.exchange.exports.schemas import ExportQuery
from app.formats.table_writer import MEDIA_TYPES, table_chunks

ROWS_AT_ONCE = 1000

Rows = Callable[[Session], Iterable[Sequence[object]]]


def table_file(name: str, query: ExportQuery, headings: Sequence[str], rows: Rows) -> Download:
    return Download(
        f"{name}.{query.format}",
        MEDIA_TYPES[query.format],
        lambda db: table_chunks(query.format, headings, rows(db)),
    )


def file_of_query(name: str, query: ExportQuery, city: City, selected: Select[*tuple[Any, ...]]) -> Download:
    """The headings are the columns' labels, and instants are in city time. Rows come in batches."""
    columns, zone = selected.selected_columns, city.zone
    instants = [at for at, column in enumerate(columns) if isinstance(column.type, DateTime)]

    def rows(db: Session) -> Iterator[list[object]]:
        # Postgres plans a cursor for its first tenth, unless it is told that all will be read.
        db.execute(text("SET LOCAL cursor_tuple_fraction = 1"))
        for found in db.connection().execute(selected.execution_options(yield_per=ROWS_AT_ONCE)):
            row = list(found)
            for at in instants:
                if isinstance(instant := row[at], datetime):
                    row[at] = instant.astimezone(zone)
            yield row

    return table_file(name, query, list(columns.keys()), rows)


def file_of_items(name: str, query: ExportQuery, headings: Sequence[str], items: Sequence[Shape]) -> Download:
    return table_file(
        name, query, headings, lambda _: ([getattr(item, field) for field in headings] for item in items)
    )
