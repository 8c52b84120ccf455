"""Tables to fill in. Each has a row of example values, with one of the city's own areas."""

from collections.abc import Mapping, Sequence

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.core.city import DAY, City
from app.core.http.downloads import Download
from app.council.areas.models import Area, Mode
from app.exchange.uploads import columns
from app.exchange.uploads.schemas import TemplateQuery
from app.formats.table_writer import MEDIA_TYPES, table_chunks
from app.formats.tables import Column

EXAMPLE_MINUTES = 20
# Of use in an export or another program's file, but not to someone who starts afresh.
_LEFT_OUT = {"id", "after", "status", "window"}


def requests_template(db: Session, city: City, query: TemplateQuery) -> Download:
    example = _example(db, Mode.NIGHTLY) | {"date": city.last_closed_date() + DAY}
    return _template("requests", columns.REQUESTS, example, query)


def tours_template(db: Session, city: City, query: TemplateQuery) -> Download:
    example = _example(db, Mode.FIRST_COME) | {"date": city.today() + DAY}
    return _template("tours", columns.STOPS, example, query)


def _example(db: Session, mode: Mode) -> dict[str, object]:
    area = db.scalar(select(Area).order_by(Area.mode != mode, Area.code).limit(1))
    return {
        "area": area.code if area else "AREA-1",
        "earliest": "09:00",
        "latest": "09:40",
        "minutes": min(EXAMPLE_MINUTES, (area and area.max_stay_minutes) or EXAMPLE_MINUTES),
        # Empty texts make these columns text in a workbook, so that what is typed there keeps its zeros.
        "vehicle": "",
        "reference": "",
    }


def _template(
    name: str, known: Sequence[Column], example: Mapping[str, object], query: TemplateQuery
) -> Download:
    shown = [column for column in known if column.name not in _LEFT_OUT]
    language = ("en", "fr", "es").index(query.language)
    headings = [(column.name, *column.aliases)[language] for column in shown]
    row = [example.get(column.name) for column in shown]
    return Download(
        f"{name}-template.{query.format}",
        MEDIA_TYPES[query.format],
        lambda _: table_chunks(query.format, headings, [row]),
    )
