"""Replaces the council's travel times with those of a table: a list of pairs, or a matrix."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.core.languages.messages import as_minutes, message, plural
from app.council.areas.models import Area, TravelTime
from app.council.areas.schemas import Drive
from app.council.areas.travel import replace_travel_times
from app.exchange.uploads import columns
from app.exchange.uploads.area_names import AreaNames
from app.exchange.uploads.drives import Drives
from app.exchange.uploads.matrix import find_matrix, read_matrix
from app.exchange.uploads.refusing import all_or_nothing
from app.exchange.uploads.schemas import DrivesUploaded, UploadQuery
from app.exchange.uploads.tables import read_chosen, without_empty_rows
from app.exchange.uploads.upload import notes_on, rounded_up
from app.formats.errors import BadFile
from app.formats.tables import MAX_ROWS, NoHeader

# Few drives within one city take longer.
USUAL_DRIVE_MINUTES = 90


def upload_travel_times(db: Session, data: bytes, query: UploadQuery) -> DrivesUploaded:
    with all_or_nothing(db, dry_run=query.dry_run):
        ids = dict(db.execute(select(Area.code, Area.id)).all())
        drives = Drives(AreaNames(db))
        try:
            notes = _read_pairs(data, query, drives)
        except NoHeader as no_pairs:
            if (matrix := find_matrix(data, query.encoding, drives)) is None:
                raise BadFile(
                    message(
                        "travel_times_without_header",
                        "{cause}; or be a matrix with area codes along its top and side",
                        cause=no_pairs,
                    )
                ) from None
            notes = read_matrix(*matrix, drives)
        drives.faults.refuse_if_any()

        listed = select(TravelTime.from_id, TravelTime.to_id, TravelTime.minutes)
        old = {(origin, goal): minutes for origin, goal, minutes in db.execute(listed)}
        if old and not drives.minutes:
            raise BadFile(
                message(
                    "travel_times_empty",
                    "the table has no drive; to remove them all, PUT /v1/admin/travel-times with none",
                )
            )
        new = {(ids[origin], ids[goal]): minutes for (origin, goal), minutes in drives.minutes.items()}
        if not query.dry_run:
            items = ({"from": a, "to": b, "minutes": minutes} for (a, b), minutes in drives.minutes.items())
            replace_travel_times(db, list(map(Drive.model_validate, items)))
        kept, unchanged = len(old.keys() & new), len(old.items() & new.items())
        return DrivesUploaded(
            dry_run=query.dry_run,
            notes=notes + rounded_up(drives.rounded_rows) + _notes_on_drives(drives.minutes),
            created=len(new) - kept,
            updated=kept - unchanged,
            unchanged=unchanged,
            removed=len(old) - kept,
        )


def _read_pairs(data: bytes, query: UploadQuery, drives: Drives) -> list[str]:
    table = without_empty_rows(read_chosen(data, columns.DRIVES, query, MAX_ROWS, drives.faults))
    for row in table.rows:
        origin, goal = (
            drives.area(row.number, table.headings[end], row.cells[end]) for end in ("from", "to")
        )
        drives.add(row.number, table.headings["minutes"], (origin, goal), row.cells["minutes"])
    return notes_on(table)


def _notes_on_drives(minutes: dict[tuple[str, str], int]) -> list[str]:
    notes: list[str] = []
    if one_way := [pair for pair in minutes if pair[::-1] not in minutes]:
        origin, goal = one_way[0]
        notes.append(
            plural(
                "drives_one_way",
                "{count:,} drive, {origin} to {goal}, is listed one way only. The way back is estimated.",
                "{count:,} drives, such as {origin} to {goal}, are listed one way only. "
                "The way back is estimated.",
                count=len(one_way),
                origin=origin,
                goal=goal,
            )
        )
    if 2 * sum(drive > USUAL_DRIVE_MINUTES for drive in minutes.values()) > len(minutes):
        notes.append(
            message(
                "drives_look_like_seconds",
                "Most drives take over {usual}. Check that they are not seconds.",
                usual=as_minutes(USUAL_DRIVE_MINUTES),
            )
        )
    return notes
