"""What every reader of areas is given, and what it hands back."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any
from zoneinfo import ZoneInfo

from app.core.languages.messages import Message, joined, message, plural, with_full_stop
from app.formats.column_values import Values
from app.formats.errors import BadFile, and_more
from app.formats.geometry import XY, Geometry
from app.formats.projections import Unplaced
from app.formats.time_zones import languages_of

PLACES_NAMED = 10
# Bounds on a reply, whatever the file holds.
MAX_LISTED = 1000
MAX_NOTES = 200
FIRST_ROWS = 3
# A van with room to open its doors.
SPOT_METRES = 7.0


@dataclass(frozen=True, slots=True)
class ReadOptions:
    """`columns` gives a field its heading. An empty heading leaves the field unread.

    `further_columns` pairs a field with another heading of its own. Each of `keep` is `heading:value`.
    """

    now: datetime
    zone: ZoneInfo
    columns: Mapping[str, str] = field(default_factory=dict)
    crs: int | None = None
    length_unit: str | None = None
    encoding: str | None = None
    further_columns: Sequence[tuple[str, str]] = ()
    keep: Sequence[str] = ()
    ignore: Sequence[str] = ()
    spot_metres: float = SPOT_METRES

    @property
    def languages(self) -> tuple[str, ...]:
        return languages_of(self.zone.key)

    @property
    def today(self) -> date:
        return self.now.astimezone(self.zone).date()


@dataclass(slots=True)
class Entry:
    """One area as its file gives it. `values` has only what the file says; None there means "none"."""

    place: str
    code: str | None = None
    values: dict[str, Any] = field(default_factory=dict)
    point: XY | None = None
    shape: Geometry | None = None
    point_is_from_shape: bool = False
    has_no_shape: bool = False
    metres: float | None = None
    # Tells apart two areas that are drawn on one centre line.
    side: str = ""
    # Its name by the known headings alone, from which release 0.1.0 made its code.
    headed_name: str | None = field(default=None, compare=False)
    # The file lacks the rules that it refers to.
    lacks_rules: bool = False


class Skip(Exception):
    """The row is sound, but is no area to book. The message is the reason."""


@dataclass(slots=True)
class _Places:
    first: list[str] = field(default_factory=list)
    count: int = 0

    def after(self, note: str) -> Message:
        if not self.count:
            return with_full_stop(note)
        return joined([note, " (", and_more(self.first, self.count - len(self.first)), ")."], "")


@dataclass(slots=True)
class Listing:
    format: str = ""
    entries: list[Entry] = field(default_factory=list)
    columns: dict[str, list[str]] = field(default_factory=dict)
    unread: list[str] = field(default_factory=list)
    skipped: list[tuple[str, str]] = field(default_factory=list)
    # The codes of skipped rows, since such an area may exist from an earlier import.
    skipped_codes: set[str] = field(default_factory=set)
    # For skipped rows with no id: the name and position that such a code is made from.
    skipped_places: list[tuple[str, XY | None]] = field(default_factory=list)
    faults: list[tuple[str, str]] = field(default_factory=list)
    headings: list[str] = field(default_factory=list)
    first_rows: list[Mapping[str, str]] = field(default_factory=list)
    values: dict[str, Values] = field(default_factory=dict)
    # The columns that stopped the file.
    doubted: list[str] = field(default_factory=list)
    # Positions that are not degrees and could not be converted, and the first that was.
    unplaced: list[Unplaced] = field(default_factory=list)
    converted: tuple[int, XY] | None = None
    # Release 0.1.0 did not read these, and so gave the same areas other codes.
    positions_are_new: bool = False
    ids_are_new: bool = False
    _notes: dict[str, _Places] = field(default_factory=dict)

    @property
    def is_table(self) -> bool:
        return self.format in ("csv", "xlsx")

    def note(self, text: str, place: str | None = None) -> None:
        """The same note on many rows is one note."""
        places = self._notes.setdefault(text, _Places())
        if place and place not in places.first[-1:]:
            places.count += 1
            if len(places.first) < PLACES_NAMED:
                places.first.append(place)

    def skip(self, place: str, reason: str, code: str | None = None) -> None:
        self.skipped.append((place, reason))
        self.note(message("row_skipped", "Skipped: {reason}", reason=reason), place)
        if code:
            self.skipped_codes.add(code)

    @contextmanager
    def reading(self, place: str, code: str | None = None) -> Iterator[None]:
        """One bad row does not hide the next."""
        try:
            yield
        except Skip as reason:
            self.skip(place, str(reason), code)
        except BadFile as fault:
            self.faults.append((place, str(fault)))
            if isinstance(fault, Unplaced):
                self.unplaced.append(fault.with_traceback(None))

    def notes(self) -> list[str]:
        """Those on the whole file come first, then those on the most rows."""
        ranked = sorted(self._notes.items(), key=lambda note: (note[1].count > 0, -note[1].count))
        lines: list[str] = [places.after(text) for text, places in ranked[:MAX_NOTES]]
        left_out = len(ranked) - len(lines)
        return (
            [
                *lines,
                plural(
                    "more_notes",
                    "{count:,} more note is left out.",
                    "{count:,} more notes are left out.",
                    count=left_out,
                ),
            ]
            if left_out
            else lines
        )


Options = ReadOptions
"""Its name in release 0.1.0."""
