"""A row's hours, from all the columns that give them. What is not understood keeps the area closed."""

import re
from collections.abc import Sequence
from contextlib import suppress

from app.core.languages.messages import message
from app.formats.areas import members
from app.formats.areas.combined_hours import over_midnight, united, weekly
from app.formats.areas.listing import ReadOptions
from app.formats.areas.periods import DAY, DAYS, LONGEST_HOURS, as_hours, between
from app.formats.areas.schedule import Schedule, Timing
from app.formats.areas.survey import Cells, is_free_text
from app.formats.areas.time_spans import Note, cds_periods
from app.formats.areas.words import folded, is_missing, word_set, yes_or_no
from app.formats.areas.written_hours import mentions_days, read_written_hours
from app.formats.cells import clock_text, time_of_day
from app.formats.column_values import without_day_zero
from app.formats.errors import BadFile, bad_cell, quoted
from app.formats.json_text import parse_json

_CLOSED = word_set("closed off ferme cerrado geschlossen gesloten chiuso fechado")
_MIDNIGHT = re.compile(r"(00?[:h.]?00(:00)?|0)?")
_Texts = tuple[str, str, str, str]
"""A timing's hours, days, start and end."""


class _NotUnderstood(Exception):
    """Its note is made already."""


class RowHours:
    """With `to_the_letter`, hours that cannot be read are a fault of their row."""

    def __init__(self, schedule: Schedule, options: ReadOptions, *, to_the_letter: bool) -> None:
        self.schedule, self.options, self.to_the_letter = schedule, options, to_the_letter
        rivals = (heading for timing in schedule.rivals for heading in timing.times)
        own = (heading for headings in schedule.columns().values() for heading in headings)
        self._headings = [*own, *rivals, *schedule.unclear]
        # A city has a few patterns of hours on thousands of rows.
        self._read: dict[tuple[str, ...], tuple[str | None, list[str]]] = {}

    def of(self, cells: Cells, note: Note) -> str | None:
        """Empty where the row gives none, and None where they are not understood."""
        known = self.schedule.remarks
        remarks = {each: text for each, text in cells.items() if text in known.get(each, ())} if known else {}
        key = (*(cells.get(heading, "") for heading in self._headings), *remarks, *remarks.values())
        if key not in self._read:
            notes: list[str] = []
            self._read[key] = self._or_closed(cells, remarks, notes.append), notes
        hours, notes = self._read[key]
        for text in notes:
            note(text)
        return hours

    def _or_closed(self, cells: Cells, remarks: dict[str, str], note: Note) -> str | None:
        try:
            self._check_clear(cells, note)
            hours = self._united(self.schedule.timings, cells, note)
            self._check_rivals(hours, cells, note)
            return self._with_remarks(hours, remarks, note)
        except BadFile as fault:
            if self.to_the_letter:
                raise BadFile(message("own_hours_unreadable", "hours: {fault}", fault=fault)) from None
            note(
                message(
                    "hours_unreadable_stays_closed",
                    "{fault}. A new area stays closed until it is given hours",
                    fault=fault,
                )
            )
        except _NotUnderstood:
            pass
        return None

    def _check_clear(self, cells: Cells, note: Note) -> None:
        unclear = [heading for heading in self.schedule.unclear if _text(cells, [heading])]
        for heading in unclear:
            note(_not_understood(heading, self.schedule.unclear[heading].named()))
        if unclear:
            raise _NotUnderstood

    def _check_rivals(self, hours: str, cells: Cells, note: Note) -> None:
        for rival in self.schedule.rivals:
            if not (text := _text(cells, rival.times)):
                continue
            try:
                other = self._united([rival], cells, lambda text: None)
            except BadFile:
                if hours:
                    note(_also_times(rival.times[0]))
                    continue
                other = "off"
            if _plain(other) not in (_plain(hours), re.sub("^[A-Za-z,-]+ ", "", _plain(hours))):
                note(_not_understood(rival.times[0], quoted(text)))
                raise _NotUnderstood

    def _with_remarks(self, hours: str, remarks: dict[str, str], note: Note) -> str:
        for heading, text in remarks.items():
            if not hours and len(remarks) == 1:
                with suppress(BadFile):
                    return self._written(text, note)
            names_days = any(day in hours for day in DAYS)
            if not re.search(r"\d", hours) or (
                is_free_text(heading) and mentions_days(text) and not names_days
            ):
                note(_not_understood(heading, quoted(text)))
                raise _NotUnderstood
            note(_also_times(heading))
        return hours

    def _united(self, timings: Sequence[Timing], cells: Cells, note: Note) -> str:
        given = [self._texts(timing, cells) for timing in timings]
        if len(given) == 1:
            return (
                self._one(given[0], note)
                if any(given[0]) and (_is_timed(given[0]) or not timings[0].on)
                else ""
            )
        timed = [texts for texts in given if _is_timed(texts)]
        # Files fill the pairs that a row does not need with 00:00.
        filled = [texts for texts in timed if texts[0] or not all(map(_MIDNIGHT.fullmatch, texts[2:]))]
        whole = [texts for texts in filled if texts[0] or all(texts[2:])]
        if whole and len(whole) < len(filled):
            note(message("period_without_end", "A period lacks its start or its end, and is left out"))
        if not (parts := whole or filled or [texts for texts in timed[:1] if all(texts[2:])]):
            days = "" if timings[0].on else given[0][1]
            return self._one(("", days, "", ""), note) if days else ""
        if (hours := united([self._one(texts, note) for texts in parts])) is None:
            raise BadFile(message("periods_not_joined", "Its periods cannot be written as one set of hours"))
        return over_midnight(hours)

    def _texts(self, timing: Timing, cells: Cells) -> _Texts:
        days = timing.on or _text(cells, timing.days)
        if days and (last := _text(cells, [timing.last_day])):
            days = f"{days}-{last}"
        flags = self.schedule.day_flags
        if not days and _text(cells, list(flags)):
            days = (
                ",".join(DAYS[day] for heading, day in flags.items() if yes_or_no(cells.get(heading, "")))
                or "off"
            )
        return _text(cells, timing.hours), days, _text(cells, timing.opens), _text(cells, timing.closes)

    def _one(self, texts: _Texts, note: Note) -> str:
        hours, days, opens, closes = texts
        if hours.startswith(("[", "{")):
            spans = members.parts({"time_spans": parse_json(hours)}, "time_spans")
            return as_hours(*cds_periods(spans, self.options, note))
        if hours and not days and self._is_standard(hours):
            return hours
        if any(folded(text) in _CLOSED for text in texts):
            return "off"
        if not hours and (opens or closes):
            start, end = between(
                _time(message("the_start", "the start"), opens), _time(message("the_end", "the end"), closes)
            )
            hours = f"{clock_text(start)}-{clock_text(end if end <= DAY else end - DAY)}"
            if not days:
                return read_written_hours(hours)
        return self._written(f"{days} {hours}".strip(), note)

    def _written(self, written: str, note: Note) -> str:
        read = read_written_hours(written, self.options.languages)
        note(
            message(
                "hours_read_as",
                "The hours {written} are read as {read}",
                written=quoted(written),
                read=repr(read),
            )
        )
        return read

    def _is_standard(self, hours: str) -> bool:
        from opening_hours import validate

        # To OpenStreetMap "Mar" is March, not Tuesday, and "1900-2300" is a range of years.
        if not self.to_the_letter and re.match(r"Mar \d\d?:|\d{4} ?- ?\d{4}", hours):
            return False
        return len(hours) <= LONGEST_HOURS and hours.isprintable() and bool(validate(hours))


def _text(cells: Cells, headings: Sequence[str]) -> str:
    return next((text for heading in headings if not is_missing(text := cells.get(heading, ""))), "")


def _is_timed(texts: _Texts) -> bool:
    return bool(texts[0] or texts[2] or texts[3])


def _plain(hours: str) -> str:
    return hours if not hours or (periods := weekly(hours)) is None else as_hours(periods)


def _not_understood(heading: str, values: str) -> str:
    return message(
        "hours_column_not_understood",
        "{heading} may limit the hours, but is not understood: {values}. A new area stays closed until it is "
        "given hours. If the column is about something else, name it with the option ignore",
        heading=quoted(heading),
        values=values,
    )


def _also_times(heading: str) -> str:
    return message(
        "column_also_has_times",
        "{heading} speaks of times too, and is not read; check the hours",
        heading=quoted(heading),
    )


def _time(name: str, text: str) -> int:
    """In a list of areas `8` is an hour and `0830` or `1900` a time, never a count of minutes."""
    text = re.sub(r"(?<=\d)u(?!h)", "h", without_day_zero(text))
    if re.fullmatch(r"\d{1,4}", text):
        text = f"{text}:00" if len(text) < 3 else f"{text[:-2]}:{text[-2:]}"
    if not 0 <= (minutes := time_of_day(name, text)) <= DAY:
        raise bad_cell(name, text, message("write_a_time_of_day", "write a time from 00:00 to 24:00"))
    return minutes
