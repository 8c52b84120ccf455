"""Judges an upload's unread columns by their values: reads those that are clear, and refuses to guess."""

import re
from collections.abc import Collection
from dataclasses import replace

from app.booking.requests.models import RequestStatus
from app.core.languages.messages import joined, message
from app.exchange.uploads.area_names import AreaNames
from app.formats.areas.words import folded, yes_or_no
from app.formats.areas.written_hours import mentions_times
from app.formats.cells import NO_VALUE, clock_text, is_clock_time, time_of_day
from app.formats.column_values import is_clock, values_by_heading
from app.formats.dates import time_in
from app.formats.errors import BadFile, quoted
from app.formats.heading_hints import Hint, end_of, hints_in
from app.formats.tables import Table

# Of a column's cells, so many must be of one kind. The others are then faults of their own rows.
_MOST = 0.6
_BETWEEN = re.compile(r"\s*[-\u2013\u2014/]\s*|\s+(?:to|until|à|a|au|bis|tot)\s+", re.I)
_WITH_OFFSET = re.compile(r"\d{4}-\d\d-\d\d(T\d\d:\d\d| ?T?\d\d:\d\d:\d\d)-\d\d:\d\d")
_ENDS = {Hint.START: "earliest", Hint.END: "latest"}
# Such times are a shop's, a shift's or a record's, and no stop's window.
_NOT_OF_THE_STOP = re.compile("shift|depot|depart|tour|route|driver|vehicle|break|actual|order", re.I)
_CALLED_OFF = re.compile(
    r"(is.)?(cancell?(ed|ad[oa]|at[oa])?|ann?ul(ee?|ad[oa]|lat[oa])|withdrawn|deleted|void|rejected|inactive"
    r"|supprimee?|storniert|geannuleerd)"
)
_DURATION = re.compile("travel|drive|driving|trajet|wait|service", re.I)
_WITH_SECONDS = re.compile(r":\d\d:(?!00)\d\d")
_DOUBTS_NAMED = 5


def split_window(text: str) -> tuple[str, str] | None:
    """`08:00-10:00` as its two ends. One that passes midnight ends at a time such as `26:00`."""
    for cut in _BETWEEN.finditer(text[:100]):
        start, end = text[: cut.start()], text[cut.end() :]
        if start.isdecimal() and re.fullmatch(r"\d\d?\s?h", end, re.I):
            start += "h"
        if not (_is_time(start) and _is_time(end)) or _WITH_OFFSET.fullmatch(text):
            continue
        try:
            if is_clock_time(start) and is_clock_time(end) and time_of_day("", end) < time_of_day("", start):
                end = clock_text(time_of_day("", end) + 24 * 60)
        except BadFile:
            return None
        return start, end
    return None


def _is_time(text: str) -> bool:
    return is_clock_time(text) or bool(time_in(text))


def _is_moment(text: str) -> bool:
    """One with seconds is when a record was saved."""
    return (is_clock(text) or bool(time_in(text))) and not _WITH_SECONDS.search(text)


def _is_window(text: str) -> bool:
    """Also one such as `8-10`, which its row is then refused for."""
    return bool(split_window(text) or re.fullmatch(r"(\d\d?|\d{4})\s?-\s?(\d\d?|\d{4})", text))


class UnreadColumns:
    def __init__(
        self, table: Table, settled: Collection[str], areas: AreaNames, plates: Collection[str]
    ) -> None:
        self.table, self.areas, self.plates, self.settled = table, areas, plates, settled
        values = values_by_heading(row.others for row in table.rows)
        self.values = {
            each: values[each] for each in table.all_headings if each in values and each not in settled
        }
        self.headings = dict(table.headings)
        self.notes: list[str] = []

    def read(self) -> Table:
        for heading, values in list(self.values.items()):
            if hints_in(heading) & Hint.ELSEWHERE:
                continue
            if self._lacks("area") and self._lacks("lat") and values.share(self.areas.fitting) >= _MOST:
                self._take("area", heading)
            elif self._lacks("vehicle") and values.share(self._is_plate) >= _MOST:
                self._take("vehicle", heading)
        self._find_window()
        dates = self._dates()
        if (
            len(dates) == 1
            and not hints_in(dates[0]) & (Hint.START | Hint.END)
            and not _NOT_OF_THE_STOP.search(dates[0])
        ):
            self._take("date", dates[0])
        return self._table()

    def refuse_doubts(self) -> None:
        doubts = [
            self._which_column(heading, "date")
            for heading in self._dates()
            if not _NOT_OF_THE_STOP.search(heading)
        ]
        if not self._has_window:
            name = "latest" if "earliest" in self.headings else "earliest"
            doubts += [self._which_column(heading, name) for heading in self._times()]
            doubts += [self._which_column(heading, "window") for heading in self._windows()]
        else:
            doubts += [
                self._which_column(each, "start_earliest") for each in self._times() if self._is_of_tour(each)
            ]
        if self._lacks("earliest") and self._lacks("latest") and self._lacks("window"):
            known = {*self._times(), *self._windows()}
            remarks = (
                each
                for each, values in self.values.items()
                if each not in known and any(map(mentions_times, values.counts))
            )
            doubts += [
                self._which_column(each, "window") for each in remarks if not hints_in(each) & Hint.ELSEWHERE
            ]
        doubts += self._called_off()
        if doubts:
            raise BadFile(joined(doubts[:_DOUBTS_NAMED], ". "))

    def _is_of_tour(self, heading: str) -> bool:
        """Whether it gives each tour one time, which may be when the tour starts."""
        rows = self.table.rows
        if "start_earliest" not in rows[0].cells or not (
            self._lacks("start_earliest") or self._lacks("start_latest")
        ):
            return False
        tours = [(row.cells["date"], row.cells["vehicle"], row.cells["tour"]) for row in rows]
        timed = {
            (tour, text) for tour, row in zip(tours, rows, strict=True) if (text := row.others.get(heading))
        }
        return len(timed) == len(dict(timed)) and len(set(tours)) < len(rows)

    def _called_off(self) -> list[str]:
        doubts: list[str] = []
        states = dict(self.values)
        if (heading := self.headings.get("status")) and heading not in self.settled:
            states |= values_by_heading(
                {heading: row.cells["status"]}
                for row in self.table.rows
                if row.cells["status"] != RequestStatus.WITHDRAWN
            )
        for heading, values in states.items():
            is_flag = is_called_off(heading) and values.any(yes_or_no)
            if is_flag or any(map(is_called_off, values.counts)):
                doubts.append(
                    message(
                        "upload_rows_may_be_off",
                        "{heading} may say that some rows are called off: {values}. Delete those rows, "
                        "or name the column with the option ignore",
                        heading=quoted(heading),
                        values=values.named(),
                    )
                )
        return doubts

    def _lacks(self, name: str) -> bool:
        return name not in self.headings

    @property
    def _has_window(self) -> bool:
        return not self._lacks("window") or not (self._lacks("earliest") or self._lacks("latest"))

    def _is_plate(self, text: str) -> bool:
        return "".join(filter(str.isalnum, text.upper())) in self.plates

    def _take(self, name: str, heading: str) -> None:
        self.headings[name] = heading
        value = next(iter(self.values.pop(heading).counts))
        note = message(
            "upload_column_read_by_values",
            "{heading} is read as {name}, judging by its values, such as {value}.",
            heading=quoted(heading),
            name=name,
            value=quoted(value),
        )
        self.notes.append(note)

    def _times(self) -> list[str]:
        """Also bare numbers, such as `830`, under a heading that speaks of one end of a time."""
        return [
            heading
            for heading, values in self.values.items()
            if not (hints := hints_in(heading)) & (Hint.ELSEWHERE | Hint.STAY)
            and (end_of(heading) or not _DURATION.search(heading))
            and values.share(_is_window) < _MOST
            and (values.share(_is_moment) >= _MOST or (hints & Hint.TIME and end_of(heading)))
        ]

    def _windows(self) -> list[str]:
        return [
            heading
            for heading, values in self.values.items()
            if not (hints := hints_in(heading)) & Hint.ELSEWHERE
            and (
                values.any(split_window)
                or (hints & Hint.TIME and values.any(_is_window))
                or _names_a_window(heading)
            )
            and heading not in self._times()
        ]

    def _dates(self) -> list[str]:
        """Only where neither a column nor the times give the date."""
        ends = (self.headings.get(name, "") for name in ("earliest", "window"))
        cells = (
            row.others.get(each) or row.cells["earliest"] for each in ends for row in self.table.rows[:1]
        )
        if not self._lacks("date") or any(time_in((split_window(text) or [text])[0]) for text in cells):
            return []
        return [
            heading
            for heading, values in self.values.items()
            if values.share(lambda text: time_in(text) == "" and not text.isdecimal()) >= _MOST
            and not hints_in(heading) & Hint.ELSEWHERE
        ]

    def _find_window(self) -> None:
        if self._has_window:
            return
        times, windows = self._times(), self._windows()
        if any(hints_in(each) & Hint.BAN or _NOT_OF_THE_STOP.search(each) for each in (*times, *windows)):
            return
        lacking = [name for name in _ENDS.values() if self._lacks(name)]
        if len(windows) == 1 and not times and len(lacking) == 2:
            self._take("window", windows[0])
        elif not windows and len(times) == len(lacking):
            if end_of(times[0]) == Hint.END or end_of(times[-1]) == Hint.START:
                times.reverse()
            pairs = list(zip(lacking, times, strict=True))
            if all(_ENDS.get(end_of(heading), name) == name for name, heading in pairs):
                for name, heading in pairs:
                    self._take(name, heading)
        elif not windows and len(times) == 1 and end_of(times[0]):
            self._take(_ENDS[end_of(times[0])], times[0])

    def _table(self) -> Table:
        """With the cells of the columns that were found, and each window as its two ends."""
        taken = {name: heading for name, heading in self.headings.items() if name not in self.table.headings}
        for row in self.table.rows:
            row.cells.update({name: row.others.get(heading, "") for name, heading in taken.items()})
            window = row.cells["window"]
            if window.lower() not in NO_VALUE and not (row.cells["earliest"] or row.cells["latest"]):
                # One time alone is a window of no length. Anything else is refused as both ends.
                row.cells["earliest"], row.cells["latest"] = split_window(window) or (window, window)
        window_heading = self.headings.get("window")
        headings = (dict.fromkeys(_ENDS.values(), window_heading) if window_heading else {}) | self.headings
        unread = tuple(heading for heading in self.table.unread if heading not in taken.values())
        return replace(self.table, found=tuple(headings), headings=headings, unread=unread)

    def _which_column(self, heading: str, name: str) -> str:
        example = f"map={name}:{heading[:60]}"
        return message(
            "upload_column_in_doubt",
            "{heading} may say when to stop, but that is not clear: {values}. Say what it gives with the "
            "option map ({example}), or name it with the option ignore",
            heading=quoted(heading),
            values=self.values[heading].named(),
            example=example,
        )


def is_called_off(text: str) -> bool:
    return _CALLED_OFF.fullmatch(folded(text[:30])) is not None


def _names_a_window(heading: str) -> bool:
    return re.search("window|slot|cr[eé]neau|franja|fenster|venster", heading, re.I) is not None
