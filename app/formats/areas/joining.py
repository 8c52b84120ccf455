"""One bay is one area, although a file gives it a row for each period, or lists its shape twice."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field

from app.core.languages.messages import message
from app.formats.areas.combined_hours import united, weekly
from app.formats.areas.listing import Entry, Listing
from app.formats.areas.periods import overlap
from app.formats.areas.survey import Cells
from app.formats.geometry import positions

# No bay has more periods. The bound keeps the search for overlaps linear.
_MOST_PERIODS = 50


@dataclass(slots=True)
class _Bay:
    entry: Entry
    hours: list[str | None] = field(default_factory=list)


def join_rows(
    read: Sequence[tuple[Entry, Cells]], sides: Sequence[str], listing: Listing, *, ids_are_bays: bool
) -> list[Entry]:
    """`sides` head the columns that tell apart two kerbs drawn on one centre line.

    With `ids_are_bays`, rows with different ids are never joined.
    """
    bays: list[_Bay] = []
    by_key: dict[Hashable, _Bay] = {}
    for entry, cells in read:
        side, name = tuple(cells.get(heading) for heading in sides), entry.values.get("name")
        outline = (side, frozenset(positions(entry.shape))) if entry.shape and not ids_are_bays else None
        own = (entry.code, name, entry.point) if entry.code else None
        place = (side, name, entry.point, None) if not (ids_are_bays and entry.code) else None
        if (bay := by_key.get(own)) and _differs_in_hours(bay, entry):
            reason = _FURTHER_PERIOD
        elif bay := by_key.get(outline):
            reason = _FURTHER_PERIOD if _differs_in_hours(bay, entry) else _SAME_SHAPE
        elif (bay := by_key.get(place)) and _is_further_period(bay, entry):
            reason = _FURTHER_PERIOD
        else:
            bay = _Bay(entry, [entry.values.get("hours", "")])
            bays.append(bay)
            reason = None
        for key in filter(None, (own, outline, place)):
            by_key.setdefault(key, bay)
        if reason:
            _join(bay, entry, listing)
            listing.skip(entry.place, reason, entry.code)
            listing.skipped_places.append((entry.headed_name or "", entry.point))
    for bay in bays:
        _settle_hours(bay, listing)
    return [bay.entry for bay in bays]


_FURTHER_PERIOD = message(
    "row_joined", "it is a further period of an earlier row's bay, and is joined to that"
)
_SAME_SHAPE = message("row_has_same_shape", "it has the same shape as an earlier row, and is joined to that")


def _differs_in_hours(bay: _Bay, entry: Entry) -> bool:
    return len(bay.hours) > 1 or entry.values.get("hours", "") not in bay.hours


def _is_further_period(bay: _Bay, entry: Entry) -> bool:
    """For a row of the same name and position. With its own id, or no position, it may be another bay."""
    if not _differs_in_hours(bay, entry) or len(bay.hours) > _MOST_PERIODS:
        return False
    if entry.point and not entry.code:
        return True
    own, *others = (weekly(hours) if hours else None for hours in (entry.values.get("hours"), *bay.hours))
    alike = entry.point or (
        entry.values.get("name") and entry.values.get("spots") == bay.entry.values.get("spots")
    )
    return bool(alike and own and all(other and not overlap(own, other) for other in others))


def _join(bay: _Bay, entry: Entry, listing: Listing) -> None:
    kept = bay.entry.values
    bay.hours.append(entry.values.get("hours", ""))
    for name in "spots", "max_stay_minutes":
        given = {value for value in (kept.get(name), entry.values.get(name)) if value}
        if given:
            kept[name] = min(given)
        if len(given) > 1:
            listing.note(
                message(
                    "joined_rows_differ", "One bay's rows differ in {field}; the smallest is used", field=name
                ),
                entry.place,
            )
    if entry.metres and bay.entry.metres:
        bay.entry.metres = min(entry.metres, bay.entry.metres)
    bay.entry.values = entry.values | kept


def _settle_hours(bay: _Bay, listing: Listing) -> None:
    """A row with no hours does not open a bay whose other rows have some."""
    if len(set(bay.hours)) == 1:
        return
    given = [hours for hours in bay.hours if hours]
    hours = bay.entry.values["hours"] = united(given) if given else None
    if given and hours is None:
        listing.note(
            message(
                "joined_hours_unwritable",
                "One bay's periods cannot be written as one set of hours. "
                "A new area stays closed until it is given hours",
            ),
            bay.entry.place,
        )


def note_shared_positions(listing: Listing) -> None:
    seen: dict[Hashable, Entry] = {}
    for entry in listing.entries:
        if entry.point is None:
            continue
        first = seen.setdefault((round(entry.point[0], 6), round(entry.point[1], 6), entry.side), entry)
        if first is not entry and (first.code, first.values) != (entry.code, entry.values):
            listing.note(
                message(
                    "areas_share_position",
                    "An earlier area has the same position; check that they are two bays",
                ),
                entry.place,
            )
