"""Books or requests the tours in a carrier's table of stops: all of them, or none."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from typing import Any
from uuid import UUID

from sqlalchemy.orm import Session

from app.booking.tour_requests.many import ask_for_all
from app.booking.tour_requests.schemas import TourRequestOut
from app.booking.tours.models import Tour
from app.booking.tours.schemas import StartWindow, StopIn, TourIn
from app.booking.tours.service import show_tour
from app.booking.tours.stops import read_stops
from app.core.city import City
from app.core.errors import Problem
from app.core.http.fields import Date, Input, Minutes, Moment, Plate
from app.core.languages.messages import message
from app.council.carriers.service import named_vehicle
from app.engine.tours.problem import EXACT_STOPS, MAX_STOPS
from app.exchange.uploads import columns
from app.exchange.uploads.refusing import all_or_nothing
from app.exchange.uploads.schemas import DatedUploadQuery, TourRequestRows, TourRows, ToursUploaded
from app.exchange.uploads.upload import Upload, notes_on
from app.formats.cells import duration, plain, whole_number, yes_or_no
from app.formats.errors import BadFile
from app.formats.tables import Row

# The caller waits while they are planned, and their areas are locked while they are written.
# A short tour is planned in some 20 ms, a long one in half a second.
MAX_TOURS, MAX_LONG_TOURS = 200, 10

_TIMES = "earliest", "latest", "start_earliest", "start_latest"
_OF_THE_TOUR = "start_earliest", "start_latest", "margin_minutes", "fixed_order"


class _Head(Input):
    """What a row says of its whole tour."""

    date: Date
    vehicle: Plate | None = None
    start_earliest: Moment | None = None
    start_latest: Moment | None = None
    margin_minutes: Minutes | None = None
    fixed_order: bool | None = None


@dataclass(slots=True)
class _Tour:
    rows: list[int] = field(default_factory=list)
    stops: list[StopIn] = field(default_factory=list)
    terms: dict[str, Any] = field(default_factory=dict)


def upload_tours(
    db: Session, city: City, carrier_id: UUID, data: bytes, query: DatedUploadQuery
) -> ToursUploaded:
    """Tours are booked in the file's order, each around the ones before it."""
    with all_or_nothing(db, dry_run=query.dry_run):
        upload, items = Upload(db, carrier_id, data, columns.STOPS, query, _TIMES, MAX_TOURS * MAX_STOPS), []
        requested, read = [], _read_tours(upload)
        answers = ask_for_all(db, city, carrier_id, [body for _, body in read])
        for (rows, body), answer in zip(read, answers, strict=True):
            if isinstance(answer, Problem):
                _note_refusal(db, city, carrier_id, upload, rows, body, answer)
            elif isinstance(answer, Tour):
                items.append(TourRows(**vars(show_tour(answer, city)), rows=rows))
            else:
                requested.append(TourRequestRows(**vars(TourRequestOut.of(answer, city)), rows=rows))
        upload.faults.refuse_if_any()
        return ToursUploaded(
            dry_run=query.dry_run,
            notes=upload.notes() + notes_on(upload.table),
            created=len(items),
            items=items,
            requested=requested,
        )


def _read_tours(upload: Upload) -> list[tuple[list[int], TourIn]]:
    found = set(upload.table.found)
    if "area" not in found and not {"lat", "lon"} <= found:
        raise BadFile(
            message(
                "tours_need_area_column",
                "row {row}: the table needs the column area, or lat and lon",
                row=upload.table.header_row,
            )
        )
    names_tours = any(row.cells["vehicle"] or row.cells["tour"] for row in upload.table.rows)
    tours: defaultdict[tuple[date, str | None, str], _Tour] = defaultdict(_Tour)
    for row in upload.table.rows:
        if names_tours and not (row.cells["vehicle"] or row.cells["tour"]):
            upload.fault(
                row.number,
                "vehicle",
                message("stop_without_tour", "vehicle is empty, so the stop is in no tour; fill it in"),
            )
        head, stop = _read_row(upload, row)
        if head and stop:
            _add_stop(upload, tours[head.date, head.vehicle, row.cells["tour"]], row, head, stop)
    if len(tours) > MAX_TOURS:
        raise BadFile(
            message(
                "too_many_tours",
                "the table has {count} tours; split it into files of at most {most}",
                count=len(tours),
                most=MAX_TOURS,
            )
        )
    if (long := sum(len(tour.stops) > EXACT_STOPS for tour in tours.values())) > MAX_LONG_TOURS:
        raise BadFile(
            message(
                "too_many_long_tours",
                "the table has {count} tours of over {stops} stops; split it into files with at most "
                "{most} of those",
                count=long,
                stops=EXACT_STOPS,
                most=MAX_LONG_TOURS,
            )
        )
    bodies = []
    for (day, vehicle, _), tour in tours.items():
        earliest, latest, margin, fixed = map(tour.terms.get, _OF_THE_TOUR)
        start = StartWindow(earliest=earliest, latest=latest) if earliest or latest else None
        terms = {
            "date": day,
            "vehicle": vehicle,
            "start": start,
            "margin_minutes": margin,
            "fixed_order": fixed,
        }
        if body := upload.validated(Row(tour.rows[0], {}), TourIn, terms | {"stops": tour.stops}):
            bodies.append((tour.rows, body))
    return bodies


def _read_row(upload: Upload, row: Row) -> tuple[_Head | None, StopIn | None]:
    day = upload.day(row)
    times = {name: upload.moment(row, name, day) for name in _TIMES}
    day = day or next((moment.date() for moment in times.values() if moment), None)
    if day is None and upload.is_sound(row):
        upload.fault(
            row.number,
            "date",
            message("upload_date_empty", "date is empty; fill it in, or give the option date"),
        )
    head = {
        "date": day if upload.is_sound(row) else None,
        "vehicle": upload.read(row, "vehicle", plain),
        "start_earliest": times.pop("start_earliest"),
        "start_latest": times.pop("start_latest"),
        "margin_minutes": upload.read(row, "margin_minutes", duration),
        "fixed_order": upload.read(row, "fixed_order", yes_or_no),
    }
    stop = times | {
        "area": upload.area(row, required=False),
        "minutes": upload.stay(row),
        "walk_metres": upload.read(row, "walk_metres", whole_number),
        "optional": upload.read(row, "optional", yes_or_no),
        "reference": row.cells["reference"] or None,
    }
    # Beside an area, a position is the customer's, and says no more than the area does.
    place = {} if row.cells["area"] else upload.place(row)
    return upload.validated(row, _Head, head), upload.validated(row, StopIn, stop | place)


def _add_stop(upload: Upload, tour: _Tour, row: Row, head: _Head, stop: StopIn) -> None:
    for name in _OF_THE_TOUR:
        value = getattr(head, name)
        if value is not None and tour.terms.setdefault(name, value) != value:
            upload.fault(
                row.number,
                name,
                message(
                    "tour_term_differs",
                    "{name} differs from an earlier row of this tour; give it once",
                    name=name,
                ),
            )
    if len(tour.stops) == MAX_STOPS:
        detail = message(
            "tour_too_long",
            "the tour that begins in row {row} has over {most} stops; split it",
            row=tour.rows[0],
            most=MAX_STOPS,
        )
        upload.fault(row.number, None, detail)
    else:
        tour.rows.append(row.number)
        tour.stops.append(stop)


def _note_refusal(
    db: Session, city: City, carrier_id: UUID, upload: Upload, rows: list[int], body: TourIn, refusal: Problem
) -> None:
    """By the row of each stop at fault. What is wrong with the whole tour goes to its first row."""
    if refusal.code == "tour_does_not_fit":
        for obstacle in refusal.extra["plan"].in_the_way:
            upload.fault(rows[obstacle.stop or 0], None, obstacle.reason, refusal.code)
        return
    before, name = upload.faults.count, (refusal.field or "").replace("start.", "start_")
    try:
        vehicle = named_vehicle(db, carrier_id, body.vehicle) if body.vehicle else None
    except Problem:
        # An area's limits on vehicles cannot be checked for one that is unknown.
        pass
    else:
        for position, row in enumerate(rows):
            with upload.refusals_at(row):
                read_stops(db, city, body, [position], vehicle)
    if not name.startswith("stops[") or upload.faults.count == before:
        upload.fault(rows[0], name if name in upload.table.found else None, refusal.detail, refusal.code)
