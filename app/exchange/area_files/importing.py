"""Imports a file of areas, all or nothing."""

import hashlib
from collections.abc import Sequence
from itertools import islice

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.booking.bookings import ledger
from app.booking.bookings.locks import FOR_PUBLISHING
from app.booking.bookings.many_locks import lock_many_areas
from app.booking.bookings.schemas import BookingOut
from app.core.city import City
from app.core.errors import Problem
from app.core.identity.audit import record
from app.core.languages.messages import Message, joined, message, plural, with_full_stop
from app.core.time import clock
from app.council.areas.models import Area
from app.exchange.area_files import store
from app.exchange.area_files.affected_bookings import codes_to_lock, hit_bookings, settle_import
from app.exchange.area_files.codes import by_code
from app.exchange.area_files.columns import file_columns
from app.exchange.area_files.matching import with_known_codes
from app.exchange.area_files.merging import Merged, Merger
from app.exchange.area_files.schemas import Change, Imported, ImportOptions, SkippedRow
from app.exchange.area_files.swapped_coordinates import mend_swapped_coordinates
from app.exchange.area_files.systems import check_system
from app.formats.areas.listing import MAX_LISTED, Listing, ReadOptions
from app.formats.areas.reading import read_areas
from app.formats.errors import BadFile, and_more, in_place, quoted
from app.formats.plain_text import printable
from app.formats.projections import epsg_code

_NAMED_IN_A_NOTE = 50
_FAULTS_IN_DETAIL = 3


def import_file(db: Session, city: City, data: bytes, options: ImportOptions) -> Imported:
    listing = Listing()
    try:
        _read(db, city, data, options, listing)
        merged = _merge(db, listing, options)
    except Problem as refusal:
        refusal.extra["file_columns"] = file_columns(listing)
        raise
    new = [area for area in merged if area.before is None]
    updates = [area for area in merged if area.before is not None and area.changed]
    if options.dry_run:
        hit = [booking for bookings in hit_bookings(db, city, updates).values() for booking in bookings]
        bookings = [BookingOut.of(booking, city) for booking in hit]
        if hit:
            listing.note(
                plural(
                    "import_needs_confirm",
                    "This would move or cancel {count} booking, so it needs the option confirm",
                    "This would move or cancel {count} bookings, so it needs the option confirm",
                    count=len(hit),
                )
            )
    else:
        bookings = _write(db, city, merged, options.confirm)
    counts = {
        "created": len(new),
        "updated": len(updates),
        "unchanged": len(merged) - len(new) - len(updates),
        "skipped": len(listing.skipped),
    }
    if (new or updates) and not options.dry_run:
        record(db, "import_areas", None, counts | {"sha256": hashlib.sha256(data).hexdigest()})
    return Imported(
        **counts,
        notes=listing.notes(),
        dry_run=options.dry_run,
        format=listing.format,
        columns={field: list(map(printable, found)) for field, found in listing.columns.items()},
        unread_columns=[printable(heading[:200]) for heading in listing.unread[:MAX_LISTED]],
        file_columns=file_columns(listing) if options.dry_run else [],
        changes=[_change(area) for area in islice([*updates, *new], MAX_LISTED)],
        skipped_rows=[SkippedRow(place=place, reason=why) for place, why in listing.skipped[:MAX_LISTED]],
        bookings=bookings,
    )


def _read_options(city: City, options: ImportOptions) -> ReadOptions:
    pairs = [(field, heading.strip()) for field, _, heading in (pair.partition(":") for pair in options.map)]
    columns = dict(pairs)
    return ReadOptions(
        clock.now(),
        city.zone,
        columns,
        epsg_code(options.crs) if options.crs else None,
        options.length_unit,
        options.encoding,
        [(field, heading) for field, heading in dict.fromkeys(pairs) if heading not in ("", columns[field])],
        options.keep,
        options.ignore,
        options.spot_metres,
    )


def _read(db: Session, city: City, data: bytes, options: ImportOptions, listing: Listing) -> None:
    placed = select(Area.lat, Area.lon).where(Area.lat.is_not(None), Area.lon.is_not(None))
    points = sorted((lat, lon) for lat, lon in db.execute(placed) if lat is not None and lon is not None)
    middle = points[len(points) // 2] if points else None
    try:
        read_areas(data, _read_options(city, options), listing)
        check_system(listing, city.time_zone, middle, skip_bad_rows=options.skip_bad_rows)
    except BadFile as fault:
        raise Problem(
            422,
            "bad_file",
            message("import_bad_file", "The file cannot be imported: {fault}.", fault=printable(str(fault))),
        ) from None
    if listing.unread:
        listing.note(
            message("import_columns_unread", "Columns not read: {columns}", columns=_named(listing.unread))
        )
    if not (listing.entries or listing.skipped or listing.faults):
        listing.note(message("import_no_areas", "The file lists no areas"))
    if not options.keep_axes:
        mend_swapped_coordinates(listing, city.time_zone, middle, set(points))


def _named(names: Sequence[str]) -> Message:
    return and_more(map(quoted, names[:_NAMED_IN_A_NOTE]), len(names) - _NAMED_IN_A_NOTE)


def _merge(db: Session, listing: Listing, options: ImportOptions) -> list[Merged]:
    prefix = options.prefix or ""
    entries = with_known_codes(db, by_code(listing, prefix), listing, prefix)
    dropped = {prefix + code for code in listing.skipped_codes} - entries.keys()
    # A code that cannot be stored cannot be looked up either. Merging names its fault.
    areas = store.read_areas(db, [code for code in (*entries, *dropped) if code.isprintable()])
    if still_open := sorted(dropped & areas.keys()):
        listing.note(
            message(
                "import_skipped_areas_exist",
                "These areas exist although their rows are skipped; close them if need be: {areas}",
                areas=_named(still_open),
            )
        )
    merger, merged = Merger(options, listing), []
    for code, entry in entries.items():
        with listing.reading(entry.place):
            merged.append(merger.merge(code, entry, areas.get(code)))
    listing.faults.sort(key=lambda fault: _number(fault[0]))
    if listing.faults and not options.skip_bad_rows:
        raise _bad_rows(listing.faults)
    for place, fault in listing.faults:
        listing.skip(place, printable(fault))
    return merged


def _bad_rows(faults: Sequence[tuple[str, str]]) -> Problem:
    errors = [
        {"row": _number(place), "field": place, "detail": printable(fault)}
        for place, fault in faults[:MAX_LISTED]
    ]
    first = joined(
        with_full_stop(in_place(place, printable(fault))) for place, fault in faults[:_FAULTS_IN_DETAIL]
    )
    detail = plural(
        "import_bad_rows",
        "{count:,} bad row, so nothing was imported. {first} Mend it, or set skip_bad_rows.",
        "{count:,} bad rows, so nothing was imported. {first} Mend them, or set skip_bad_rows.",
        count=len(faults),
        first=first,
    )
    return Problem(422, "bad_rows", detail, errors=errors, faults=len(faults))


def _number(place: str) -> int:
    return int(place.split()[-1])


def _write(db: Session, city: City, merged: Sequence[Merged], confirm: bool) -> list[BookingOut]:
    """Whatever needs no lock on an area is written first. Nobody sees it before the commit."""
    touched = [area for area in merged if area.before is not None and area.after != area.before]
    updates = [area for area in touched if area.changed]
    # In one order, so that two imports of the same codes cannot deadlock.
    new = sorted((area.after for area in merged if area.before is None), key=lambda area: area["code"])
    store.add_areas(db, new)
    store.record_changes(
        db, [{"code": area.after["code"], "detail": _shown(area.after, area.changed)} for area in updates]
    )
    now = {"updated_at": clock.now()}
    changes = store.AreaChanges(
        [(area.before or {}, area.after | now if area.changed else area.after) for area in touched]
    )
    lock_many_areas(db, codes_to_lock(db, city, touched), FOR_PUBLISHING)
    changes.write(db)
    ledger.note_freed(db, (area.after["code"] for area in touched))
    return settle_import(db, city, updates, confirm)


def _shown(values: store.Values, fields: Sequence[str]) -> store.Values:
    shown = {field: values[field] for field in fields}
    return shown | {"shape": shown["shape"]["type"]} if shown.get("shape") else shown


def _change(area: Merged) -> Change:
    code = area.after["code"]
    if area.before is not None:
        before, after = _shown(area.before, area.changed), _shown(area.after, area.changed)
        return Change(code=code, action="update", before=before, after=after)
    usual = "name", "spots", "lat", "lon", "hours", "max_stay_minutes", "mode"
    fields = [*usual, *(field for field in area.changed if field != "code")]
    return Change(code=code, action="create", before={}, after=_shown(area.after, fields))
