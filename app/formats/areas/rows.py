"""From rows of named cells, whether a table's or the properties of features, to entries."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from functools import partial
from typing import Any, NamedTuple

from app.core.languages.messages import message
from app.formats.areas.contents import by_contents
from app.formats.areas.doubts import refuse_doubts
from app.formats.areas.headings import Layout, NoAreas
from app.formats.areas.joining import join_rows
from app.formats.areas.listing import Entry, Listing, ReadOptions, Skip
from app.formats.areas.locating import declared_system
from app.formats.areas.measures import find_measures, find_places
from app.formats.areas.names import find_names, name_of
from app.formats.areas.row_choice import RowChoice, check_kept, wanted_values
from app.formats.areas.row_places import Places
from app.formats.areas.row_terms import Terms, first
from app.formats.areas.schedule import Schedule, find_schedule
from app.formats.areas.survey import MOST_JUDGED, Cells, Survey
from app.formats.areas.words import is_missing
from app.formats.cells import plain, whole_number
from app.formats.errors import quoted
from app.formats.geometry import XY, read_geometry
from app.formats.heading_hints import Hint, hints_in

# Longer ids, such as UUIDs, are no use on a sign or over the phone.
SHORT_ID = 32
_TOTAL = re.compile(r"(grand |sub|sous-)?tota(l|les|ux|ls)( general)?\s*:?", re.I)
_NUMBERED = re.compile(r"\d+\.0+")
_PLACING = ("lat", "lon", "x", "y", "lat_lon", "lon_lat", "shape")


class Record(NamedTuple):
    place: str
    cells: Cells
    geometry: Any = None


def read_rows(
    records: Sequence[Record],
    layout: Layout,
    crs: int | None,
    options: ReadOptions,
    listing: Listing,
    settled: Collection[str] = (),
) -> None:
    """`layout` is by the headings. Other columns are judged by their values, unless `settled`."""
    rows = [record.cells for record in records]
    headed = by_contents(layout, rows, list(options.columns))
    survey = Survey(rows, headed, options, listing, settled)
    listing.values = {heading: survey[heading] for heading in survey.headings}
    if wanted := wanted_values(options.keep, survey.headings, rows):
        kept = [cells for cells in rows if all(cells.get(each, "") in wanted[each] for each in wanted)]
        survey = Survey(kept, headed, options, listing, settled)
    choice, schedule = _understand(survey, wanted, records)
    layout = survey.layout
    if records and not (layout.lists_areas or any(record.geometry for record in records)):
        raise NoAreas
    code_heading = _code_heading(rows, headed, options) or _repeated_id(rows, layout, listing)
    listing.columns = _columns_used(layout, code_heading, choice, schedule)
    reader = _Reader(survey, headed, schedule, code_heading, crs, records)
    read = []
    used = [*layout.headings, *wanted]
    for record in records:
        # A table's row with nothing in any column that is read is as good as empty.
        if listing.is_table and not any(map(record.cells.get, used)):
            continue
        with listing.reading(record.place, code := reader.code(record.cells)):
            try:
                check_kept(record.cells, wanted)
                choice.check(record.cells, partial(listing.note, place=record.place))
            except Skip:
                if not code:
                    listing.skipped_places.append(reader.name_and_point(record))
                raise
            read.append((reader.entry(record, code), record.cells))
    refuse_doubts(choice, read)
    if not layout.is_ours("lat"):
        _drop_placeholders([entry for entry, _ in read], listing)
    sides = [heading for heading in survey.headings if hints_in(heading) & Hint.SIDE][:MOST_JUDGED]
    listing.entries += join_rows(read, sides, listing, ids_are_bays=layout.is_ours("code"))


def _understand(
    survey: Survey, wanted: dict[str, set[str]], records: Sequence[Record]
) -> tuple[RowChoice, Schedule]:
    """The plainest kinds of value are sought first, since a column is read only once."""
    kinds = {
        record.geometry.get("type")
        for record in records
        if isinstance(record.geometry, dict) and isinstance(record.geometry.get("type"), str)
    }
    if not kinds:
        find_places(survey)
    find_measures(survey, is_drawn=bool(kinds - {"Point"}) or not survey.lacks("shape"))
    choice = RowChoice(survey, wanted)
    schedule = find_schedule(survey)
    find_names(survey)
    survey.settled |= {*wanted, *schedule.remarks}
    return choice, schedule


class _Reader:
    def __init__(
        self,
        survey: Survey,
        headed: Layout,
        schedule: Schedule,
        code_heading: str | None,
        crs: int | None,
        records: Sequence[Record],
    ) -> None:
        self.layout, self.headed, self.listing = survey.layout, headed, survey.listing
        self.code_heading = code_heading
        self.terms = Terms(self.layout, survey.options, schedule)
        samples = [(record.cells, record.geometry) for record in records[:20]]
        self.places = Places(self.layout, survey.rows, crs, survey.options, self.listing, samples)
        self.expects_both = bool(code_heading) and any(name_of(cells, headed) for cells in survey.rows)
        self.is_as_headed = self.layout == headed
        self.listing.positions_are_new = any(self.layout[field] != headed[field] for field in _PLACING)

    def code(self, cells: Cells) -> str:
        code = cells.get(self.code_heading, "") if self.code_heading else ""
        if "code" in self.terms.ours:
            return code
        code = "" if is_missing(code) else code.split(".")[0] if _NUMBERED.fullmatch(code) else code
        return code.replace("/", "-")

    def name_and_point(self, record: Record) -> tuple[str, XY | None]:
        return name_of(record.cells, self.headed), self.places.point_of(record.cells, record.geometry)

    def entry(self, record: Record, code: str) -> Entry:
        (place, cells, geometry), layout, ours = record, self.layout, self.terms.ours
        entry = Entry(place, plain("code", code) or None)
        own = read_geometry(geometry) if geometry else None
        self.places.fill(entry, cells, (own, declared_system(geometry) if own else None))
        name = cells.get(layout["name"][0].heading, "") if "name" in ours else ""
        entry.headed_name = name or name_of(cells, self.headed)
        if name := entry.headed_name if name or self.is_as_headed else name_of(cells, layout):
            entry.values["name"] = plain("name", name)
        if not (geometry or (code and name)):
            filled = sum(bool(cells.get(heading)) for heading in layout.headings)
            _check_is_area(code or name, entry, filled, self.expects_both)
        entry.values |= self.terms.of(cells, partial(self.listing.note, place=place))
        text, heading, _ = first(cells, layout, "spots")
        # Other people's files write 0 where nobody has counted.
        if text and ((spots := whole_number(heading, text)) or "spots" in ours):
            entry.values["spots"] = spots
        return entry


def _drop_placeholders(entries: Sequence[Entry], listing: Listing) -> None:
    """Files whose schema demands a position write one such as `1,1` where they have none."""
    whole = Counter(each.point for each in entries if each.point and not any(at % 1 for at in each.point))
    for entry in entries:
        if entry.point and whole[entry.point] > 1 and not entry.shape:
            entry.point = None
            listing.note(
                message(
                    "placeholder_position",
                    "Several rows have one position in whole degrees, which is taken for none",
                ),
                entry.place,
            )


def _check_is_area(label: str, entry: Entry, filled: int, expects_both: bool) -> None:
    """For a row that lacks its id or its name. `label` is the one it has."""
    if _TOTAL.fullmatch(label):
        raise Skip(message("row_is_total", "it is a total"))
    if not label and (expects_both or not entry.point):
        raise Skip(message("row_without_id_or_name", "it has neither an id nor a name"))
    if expects_both and filled == 1:
        raise Skip(
            message(
                "row_is_remark",
                "it holds nothing but {label}, which is taken for a remark",
                label=quoted(label),
            )
        )


def _code_heading(rows: Sequence[Cells], layout: Layout, options: ReadOptions) -> str | None:
    """The first column of short ids that all differ, or else nearly all: those repeats are then faults."""
    if layout.is_ours("code") or (layout["code"] and "code" in options.columns):
        return layout["code"][0].heading
    repeating = []
    for source in *layout["code"], *layout["serial"]:
        ids = [text for cells in rows if not is_missing(text := cells.get(source.heading, ""))]
        if ids and max(map(len, ids)) <= SHORT_ID:
            different = len(set(ids))
            if source in layout["code"] and 2 * different > len(ids) > different:
                repeating.append(source.heading)
            elif different == len(ids) and (source in layout["code"] or not repeating):
                return source.heading
    return repeating[0] if repeating else None


def _repeated_id(rows: Sequence[Cells], layout: Layout, listing: Listing) -> str | None:
    """A column of ids that are repeated only by the further rows of one bay."""
    placing = [
        source.heading for field in ("name", "address", "street", *_PLACING) for source in layout[field]
    ]
    for source in layout["code"] if placing else ():
        bays = {
            (text, *map(cells.get, placing))
            for cells in rows
            if not is_missing(text := cells.get(source.heading, ""))
        }
        if (
            bays
            and len(bays) == len(ids := {bay[0] or "" for bay in bays})
            and max(map(len, ids)) <= SHORT_ID
        ):
            listing.ids_are_new = True
            return source.heading
    return None


def _columns_used(
    layout: Layout, code_heading: str | None, choice: RowChoice, schedule: Schedule
) -> dict[str, list[str]]:
    used = {field: [source.heading for source in sources] for field, sources in layout.sources.items()}
    chosen = "use" in choice.survey.options.columns
    uses = [heading for heading in used.get("use", []) if chosen or heading in choice.uses]
    used |= schedule.columns() | {"code": [code_heading] if code_heading else [], "serial": [], "use": uses}
    return {field: headings for field, headings in (used | {"keep": list(choice.wanted)}).items() if headings}
