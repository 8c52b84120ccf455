"""Cells pasted from a spreadsheet become rows. A column is known by its heading, or else by its values."""

import csv
import re
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from io import StringIO
from itertools import islice

from app.core.languages.language import _
from app.exchange.uploads.columns import STOPS
from app.exchange.uploads.unread_columns import is_called_off
from app.formats.areas.written_hours import mentions_times
from app.formats.cells import NO_VALUE, decimal_minutes, duration, yes_or_no
from app.formats.dates import Dates, time_in
from app.formats.errors import BadFile, quoted
from app.formats.formulas import unguarded
from app.formats.tables import as_read, heading_key
from app.web.area_picker import AreaPicker
from app.web.carrier.grid.arrivals import read_arrival, written
from app.web.carrier.grid.rows import COLUMNS, MOST_ROWS, TICKED, TICKS, Row, too_many_rows
from app.web.forms import FormErrors, short_day

_MORE_HEADINGS = {
    "vehicle": "van; truck; camionnette; fourgon; furgoneta",
    "area": "address; street; place; location; adresse; rue; lieu; dirección; calle; lugar",
    "arrival": "arrival; time; eta; when; heure; horaire; arrivée; hora; horario; llegada",
    "minutes": "min",
    "reference": "customer; client; cliente",
    "town": "town; city; ville; commune; municipio; ciudad",
}
# Of a column's cells, so many must be of one kind. The others are then marked in their own rows.
_MOST = 0.6
# Without a heading, a larger number is more likely an order's than a stop's length.
_LONGEST_STOP = 240
_HEADINGS_WITHIN_ROWS, _MOST_COLUMNS = 5, 40
# Looking for an area by a part of its name goes through them all.
_CELLS_TRIED = 8


@dataclass(slots=True)
class Pasted:
    """`doubts` say what was not clear. With any, the rows are shown before they can be sent."""

    rows: list[Row] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)


def read_paste(text: str, plates: Collection[str], picker: AreaPicker) -> Pasted:
    lines, pasted = _lines(text), Pasted()
    headings = _take_headings(lines, pasted.doubts)
    lines, vans = _under_their_vans(lines, plates)
    if not lines:
        raise FormErrors({"paste": _("There is no stop below the headings. Paste the rows too.")})
    if len(lines) > MOST_ROWS:
        raise too_many_rows("paste")
    places, others = _Columns(lines, headings, plates, picker, pasted.doubts).places()
    for line, van in zip(lines, vans, strict=True):
        cells = {name: line[at] for name, at in places.items() if at < len(line)}
        notes = [cells.get("reference"), *(line[at] for at in others if at < len(line))]
        cells |= {"vehicle": cells.get("vehicle") or van, "reference": " · ".join(filter(None, notes))}
        pasted.rows.append(cells)
    dates = Dates(text for cells in pasted.rows for text in cells.values())
    pasted.rows = [row for cells in pasted.rows if (row := _row(cells, dates))]
    return pasted


def _lines(text: str) -> list[list[str]]:
    separator = next((each for each in "\t;|," if each in text), "\t")
    for quoting in csv.QUOTE_MINIMAL, csv.QUOTE_NONE:
        # A quotation mark that is never closed is a part of its cell.
        with suppress(csv.Error):
            cut = csv.reader(StringIO(text, newline=""), delimiter=separator, strict=True, quoting=quoting)
            lines = ([" ".join(unguarded(as_read(cell)).split()) for cell in line] for line in cut)
            # Each stop may stand under a line with its van.
            filled = list(islice(filter(any, lines), most := 2 * MOST_ROWS + _HEADINGS_WITHIN_ROWS))
            if len(filled) == most:
                raise too_many_rows("paste")
            if not any(any(line[_MOST_COLUMNS:]) for line in filled):
                return [line[:_MOST_COLUMNS] for line in filled]
    raise FormErrors({"paste": _("This is no table of stops. Paste one stop on each line.")})


def _known_headings() -> dict[str, str]:
    names = {column.name: [column.name, *column.aliases] for column in STOPS}
    names["arrival"] = names.pop("window")
    for name, more in _MORE_HEADINGS.items():
        names[name] = [*names.get(name, ()), *more.split("; ")]
    known = {heading_key(heading): name for name, headings in names.items() for heading in headings}
    return known | {heading_key(text): name for name, label in COLUMNS.items() for text in (label, _(label))}


def _take_headings(lines: list[list[str]], doubts: list[str]) -> list[str]:
    """Takes them out of `lines`, wherever they are repeated, and the title above them too."""
    known = _known_headings()
    for number, line in enumerate(lines[:_HEADINGS_WITHIN_ROWS]):
        named = sum(heading_key(cell) in known for cell in line)
        if named >= min(2, sum(map(bool, line))) and not any(map(read_arrival, line)):
            if above := " ".join(cell for each in lines[:number] for cell in each if cell):
                doubt = _("What stands above the headings was left out: %(text)s.")
                doubts.append(doubt % {"text": quoted(above)})
            lines[:] = [each for each in lines[number:] if each != line]
            return line
    return []


def _plate(text: str) -> str:
    return "".join(filter(str.isalnum, text.upper()))


def _is_like_a_plate(text: str) -> bool:
    return re.fullmatch(r"(?=.*\d)(?=.*[A-Z])[A-Z\d]{4,10}", _plate(text)) is not None


def _under_their_vans(lines: list[list[str]], plates: Collection[str]) -> tuple[list[list[str]], list[str]]:
    """A line with nothing but a plate names the van of the stop below it."""
    stops, vans, van = [], [], ""
    for line in lines:
        if len(cells := list(filter(None, line))) == 1 and _plate(cells[0]) in plates:
            van = cells[0]
        else:
            stops.append(line)
            vans.append(van)
            van = ""
    return stops, vans


def _is_minutes(text: str) -> bool:
    with suppress(BadFile):
        # `2:30` is more likely a time of day.
        return 1 <= (decimal_minutes(text) or duration("", text)) <= (59 if ":" in text else _LONGEST_STOP)
    return False


def _is_time(text: str) -> bool:
    """A bare number is one only with a leading zero."""
    is_bare = text.isdecimal() and not (len(text) == 4 and text[0] == "0")
    return bool(time_in(text) or (read_arrival(text) and not is_bare))


class _Columns:
    def __init__(
        self,
        lines: Sequence[list[str]],
        headings: Sequence[str],
        plates: Collection[str],
        picker: AreaPicker,
        doubts: list[str],
    ) -> None:
        self.headings, self.plates, self.picker = dict(enumerate(headings)), plates, picker
        cells = {at: [line[at] for line in lines if line[at:] and line[at]] for at in range(_MOST_COLUMNS)}
        self.unplaced = {at: values for at, values in cells.items() if values}
        self.placed: dict[str, int] = {}
        self.doubts = doubts

    def places(self) -> tuple[dict[str, int], list[int]]:
        """Where each column stands, and those that are none of the grid's and join the reference."""
        known = _known_headings()
        for at, heading in self.headings.items():
            if (name := known.get(heading_key(heading))) and name not in self.placed and at in self.unplaced:
                self._place(name, at)
        by_heading = set(self.placed)
        self._by_values()
        if not self.placed.keys() & {"area", "lat"}:
            if not self.unplaced:
                raise FormErrors({"paste": _("No column names the areas. Paste their names or codes too.")})
            self._place("area", max(self.unplaced, key=self._likeness_to_areas))
        for name, at in self.placed.items():
            # Plates and areas are checked against their lists. Any number or time would pass.
            if name not in {*by_heading, "vehicle", "area"} and self.headings.get(at):
                doubt = _("The column %(heading)s is read as %(column)s, judging by its values.")
                label = _(COLUMNS.get(name, COLUMNS["arrival"]))
                self.doubts.append(doubt % {"heading": quoted(self.headings[at]), "column": quoted(label)})
        if len(self.unplaced) > 1 or not all(map(self._is_reference, self.unplaced)):
            named = (quoted(self.headings.get(at) or values[0]) for at, values in self.unplaced.items())
            doubt = _("These columns were not understood, and are kept in the reference: %(columns)s.")
            self.doubts.append(doubt % {"columns": ", ".join(named)})
        return self.placed, list(self.unplaced)

    def _by_values(self) -> None:
        self._find("vehicle", lambda text: _plate(text) in self.plates, share=0.3)
        self._find("date", lambda text: time_in(text) == "" and not text.isdecimal())
        self._find("area", lambda text: not _is_minutes(text) and self.picker.exactly(text))
        lengths = [at for at in self._such(_is_minutes) if not self._counts_rows(at)]
        # Bare hours, pallets and short codes are like minutes, so of two such columns neither is taken.
        if len(lengths) == 1 and "minutes" not in self.placed:
            self._place("minutes", lengths[0])
        if not self.placed.keys() & {"arrival", "earliest", "latest"}:
            times = self._such(_is_time)
            names = {1: ["arrival"], 2: ["earliest", "latest"]}.get(len(times), [])
            for name, at in zip(names, times, strict=False):
                self._place(name, at)
        if "area" in self.placed or len(self.unplaced) > 1:
            self._find("vehicle", lambda text: text in self.unplaced.get(0, ()) and _is_like_a_plate(text))

    def _likeness_to_areas(self, at: int) -> tuple[int, int]:
        values = self.unplaced[at]
        worded = [text for text in values if re.search(r"[^\W\d]", text) or self.picker.exactly(text)]
        return sum(bool(self.picker.suggest(text)) for text in worded[:_CELLS_TRIED]), len("".join(worded))

    def _such(self, test: Callable[[str], object], share: float = _MOST) -> list[int]:
        return [
            at
            for at, values in self.unplaced.items()
            if sum(bool(test(text)) for text in values) >= share * len(values)
        ]

    def _find(self, name: str, test: Callable[[str], object], share: float = _MOST) -> None:
        if name not in self.placed and (found := self._such(test, share)):
            self._place(name, found[0])

    def _place(self, name: str, at: int) -> None:
        self.placed[name] = at
        del self.unplaced[at]

    def _counts_rows(self, at: int) -> bool:
        return self.unplaced[at][:2] == ["1", "2"]

    def _is_reference(self, at: int) -> bool:
        """Without a heading, and with nothing in it that could bear on the stop."""
        values = self.unplaced[at]
        tests = mentions_times, is_called_off, _is_minutes, _is_time, self.picker.exactly
        return not self.headings.get(at) and not any(test(text) for test in tests for text in values)


def _row(cells: dict[str, str], dates: Dates) -> Row:
    """What cannot be read stays as it was written, to be marked in its cell."""
    for name, text in cells.items():
        if text.lower() in NO_VALUE and name not in ("area", "vehicle"):
            cells[name] = ""
    with suppress(BadFile):
        cells["date"] = short_day(dates.day("", cells.get("date", "")))
    for name in "arrival", "earliest", "latest", "start_earliest", "start_latest":
        if clock := time_in(cells.get(name, "")):
            with suppress(BadFile):
                day = short_day(dates.moment("", cells[name], None).date())
                if (cells.get("date") or day) == day:
                    cells |= {"date": day, name: clock}
    for name in TICKS:
        with suppress(BadFile):
            cells[name] = TICKED * yes_or_no(name, cells.get(name) or "no")
    get = cells.get
    window = written(get("earliest"), get("latest"))
    place = f"{get('lat', '')} {get('lon', '')}".replace(",", ".").strip().replace(" ", ", ")
    cells |= {
        "area": ", ".join(filter(None, [get("area"), get("town")])) if get("area") else place,
        "arrival": " ".join(filter(None, [get("arrival"), window])),
        "start": get("start") or written(get("start_earliest"), get("start_latest")),
    }
    return {name: cells[name] for name in COLUMNS if cells.get(name)}
