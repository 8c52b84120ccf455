"""What an entry makes of its area. Whatever the file does not say stays as it is."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

from pydantic import TypeAdapter, ValidationError

from app.core.errors import validation_message
from app.core.languages.messages import message
from app.core.time import clock
from app.council.areas.hours import ALWAYS
from app.council.areas.models import Mode
from app.council.areas.places import metres_between
from app.council.areas.schemas import AreaIn
from app.engine.allocation.problem import MAX_SPOTS
from app.exchange.area_files.schemas import ImportOptions
from app.exchange.area_files.store import Values
from app.formats.areas.listing import Entry, Listing
from app.formats.areas.schedule import TIME_FIELDS
from app.formats.errors import BadFile, value_fault
from app.formats.tables import as_read

# A spreadsheet keeps 15 digits, which moves a position by far less than this.
SAME_DEGREES = 1e-9
# The middle of a shape is no more exact than this.
SAME_METRES = 0.1
# Further than a correction would move an area.
MOVED_METRES = 500

_DEFAULTS = AreaIn(code="new", name="new", spots=1, lat=0, lon=0, mode=Mode.NIGHTLY).model_dump(mode="json")
_NEW = _DEFAULTS | {
    "code": None,
    "name": None,
    "lat": None,
    "lon": None,
    "shape": None,
    "check_in_since": None,
    "estimated_spots": None,
}


@dataclass(frozen=True, slots=True)
class Merged:
    """`before` is None for a new area. `changed` names the fields that differ."""

    before: Values | None
    after: Values
    changed: list[str]


@cache
def _adapter(field: str) -> TypeAdapter[Any]:
    return TypeAdapter(AreaIn.model_fields[field].rebuild_annotation())


def _checked(field: str, value: Any) -> Any:
    """By the rules of `POST /v1/admin/areas`."""
    try:
        return _adapter(field).dump_python(_adapter(field).validate_python(value), mode="json")
    except ValidationError as failed:
        raise BadFile(value_fault(field, value, validation_message(failed.errors()[0]))) from None


def _same(old: Any, new: Any) -> bool:
    if isinstance(old, str) and isinstance(new, str) and old != new:
        return _as_read(old) == _as_read(new)
    if isinstance(old, float) and isinstance(new, float):
        return abs(old - new) < SAME_DEGREES
    return bool(old == new)


def _as_read(text: str) -> str:
    return as_read(text).replace("\r\n", "\n").replace("\r", "\n")


def _why_always_open(listing: Listing) -> str:
    if listing.columns.keys() & set(TIME_FIELDS):
        return message("import_hours_empty", "The row's hours are empty, so the area is always open")
    if listing.unread:
        return message(
            "import_hours_unread",
            "No hours are read, so the area is always open; check whether an unread column gives some",
        )
    return message("import_no_hours", "No hours are given, so the area is always open")


class Merger:
    def __init__(self, options: ImportOptions, listing: Listing) -> None:
        self.options, self.listing = options, listing
        # Checking hours is slow, and a file has few different ones.
        self._hours: Callable[[str], str] = lru_cache(maxsize=None)(lambda hours: _checked("hours", hours))
        self._always_open = _why_always_open(listing)

    def merge(self, code: str, entry: Entry, area: Values | None) -> Merged:
        old = _NEW if area is None else area | {"check_in_required": area["check_in_since"] is not None}
        given = ({"mode": self.options.mode.value} if self.options.mode else {}) | entry.values
        # Hours that could not be read.
        if given.get("hours", "") is None or (entry.lacks_rules and "hours" not in given):
            given["hours"] = "off" if area is None else area["hours"]
            if given["hours"] == ALWAYS:
                self.listing.note(
                    message(
                        "import_stays_always_open",
                        "The area exists and stays open at all times, although its hours in the file are "
                        "not understood; check them",
                    ),
                    entry.place,
                )
        if area is None:
            given = {"code": code, "name": self._name(code, entry)} | given
        new = {
            field: self._hours(value) if field == "hours" else _checked(field, value)
            for field, value in given.items()
            if type(value) is not type(old[field]) or not _same(old[field], value)
        }
        new |= self._place(entry, old) | self._spots(entry, area)
        changed = [field for field, value in new.items() if not _same(old[field], value)]
        after = old | {field: new[field] for field in changed}
        if "check_in_required" in changed:
            after["check_in_since"] = clock.earliest_start() if after["check_in_required"] else None
        if after["lat"] is None:
            self.listing.note(
                message("import_no_position", "There is no position, so the area is left off maps and CDS"),
                entry.place,
            )
        if area is None and "hours" not in given:
            self.listing.note(self._always_open, entry.place)
        changed = [field for field in changed if field != "estimated_spots"]
        return Merged(None if area is None else old, after, changed)

    def _name(self, code: str, entry: Entry) -> str:
        if "name" not in entry.values:
            self.listing.note(
                message("import_no_name", "There is no name, so one is made from the id or the position"),
                entry.place,
            )
        if entry.code or not entry.point:
            return f"Loading area {code}"
        return "Loading area at {1:.5f}, {0:.5f}".format(*entry.point)

    def _place(self, entry: Entry, old: Values) -> Values:
        place: Values = {"shape": entry.shape} if entry.shape or entry.has_no_shape else {}
        # The council may have chosen a better point on the same shape.
        if entry.point is None or (entry.point_is_from_shape and entry.shape and entry.shape == old["shape"]):
            return place
        lon, lat = entry.point
        was = old["lat"], old["lon"]
        moved = None if None in was else metres_between(was, (lat, lon))
        if entry.point_is_from_shape and moved is not None and moved < SAME_METRES:
            return place
        if moved and moved > MOVED_METRES:
            self.listing.note(
                message(
                    "import_area_moves",
                    "The area moves by over {metres} m; if two files share ids, set the option prefix",
                    metres=MOVED_METRES,
                ),
                entry.place,
            )
            place = {"shape": None} | place
        return place | {"lat": lat, "lon": lon}

    def _spots(self, entry: Entry, area: Values | None) -> Values:
        """An estimate replaces a count only when it differs from the last estimate."""
        if "spots" in entry.values or (area is not None and entry.metres is None):
            return {}
        if entry.metres is None:
            self.listing.note(
                message("import_one_spot", "Neither a count nor a length is given, so the area has one spot"),
                entry.place,
            )
            return {"spots": 1, "estimated_spots": 1}
        each = self.options.spot_metres
        spots = min(max(1, int(round(entry.metres / each, 6))), MAX_SPOTS)
        if area is not None and area["spots"] != spots and area["estimated_spots"] in (None, spots):
            self.listing.note(
                message(
                    "import_spots_kept", "No count is given, so the area keeps the spots that it was given"
                ),
                entry.place,
            )
            return {}
        self.listing.note(
            message(
                "import_spots_by_length",
                "No count is given, so spots are the length over {metres:g} m, rounded down and at least one",
                metres=each,
            ),
            entry.place,
        )
        return {"spots": spots, "estimated_spots": spots}
