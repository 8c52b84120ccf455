"""A row's hours, longest stay, mode and settings."""

import re
from collections.abc import Mapping
from typing import Any

from app.core.languages.messages import message
from app.formats.areas import members
from app.formats.areas.headings import SETTINGS, Layout
from app.formats.areas.listing import ReadOptions
from app.formats.areas.periods import DAY, as_hours, between
from app.formats.areas.regulations import longest_stay
from app.formats.areas.time_spans import Note, cds_periods
from app.formats.areas.words import folded, is_missing, yes_or_no
from app.formats.areas.written_hours import read_written_hours
from app.formats.cells import clock_text, duration, number, time_of_day, whole_number
from app.formats.errors import BadFile, bad_cell, quoted
from app.formats.json_text import parse_json

Cells = Mapping[str, str]

_LONGEST_HOURS = 1000
_NO_LIMIT = re.compile(r"none|no|no limit|unlimited|illimitee?|sans limite|aucune?|sin limite|ilimitad[oa]")
_STAY = re.compile(
    r"(?:max\.? ?)?(?:(\d{1,4}(?:[.,]\d\d?)?) ?(?:hours?|hrs?|heures?|horas?|h)\.? ?)?"
    r"(?:(\d{1,5}) ?(?:minutes?|minutos?|mins?|mn|m|')\.?)?(?: max\.?)?"
)
_MODES = {"nightly": "nightly", "firstcome": "first_come", "firstcomefirstserved": "first_come"}


def first(cells: Cells, layout: Layout, field: str) -> tuple[str, str, str]:
    """The text, heading and unit of the first of the field's columns that has a value."""
    for source in layout[field]:
        text = cells.get(source.heading, "")
        if not is_missing(text):
            return text, source.heading, source.unit
    return "", field, ""


class Terms:
    def __init__(self, layout: Layout, options: ReadOptions) -> None:
        self.layout, self.options = layout, options
        self.ours = {field for field in layout.sources if layout.is_ours(field)}
        self.settings = [name for name in SETTINGS if layout[name]]
        # A city has a few patterns of hours on thousands of rows.
        self._hours: dict[tuple[str, ...], tuple[str | None, list[str]]] = {}

    def of(self, cells: Cells, note: Note) -> dict[str, Any]:
        """An empty cell says nothing, except under our own heading, where it means "none"."""
        values: dict[str, Any] = {}
        self._add_hours(values, cells, note)
        text, heading, unit = first(cells, self.layout, "max_stay_minutes")
        if text or "max_stay_minutes" in self.ours:
            values["max_stay_minutes"] = self._stay(heading, text, unit, note) if text else None
        if text := first(cells, self.layout, "mode")[0]:
            if mode := _MODES.get(re.sub("[^a-z]", "", text.lower())):
                values["mode"] = mode
            elif "mode" in self.ours:
                raise bad_cell("mode", text, message("write_a_mode", "write nightly or first_come"))
            else:
                note(
                    message(
                        "mode_unknown",
                        "The mode {value} is neither nightly nor first_come, and is not used",
                        value=quoted(text),
                    )
                )
        for name in self.settings:
            values |= _setting(name, cells.get(self.layout[name][0].heading, ""))
        return values

    def _add_hours(self, values: dict[str, Any], cells: Cells, note: Note) -> None:
        key = tuple(first(cells, self.layout, field)[0] for field in ("hours", "days", "opens", "closes"))
        if not any(key):
            # The national schema leaves the hours of a permanent area empty.
            use = first(cells, self.layout, "use")[0].lower() if self.layout.is_national else ""
            if "hours" in self.ours or "permanente" in use:
                values["hours"] = "24/7"
            return
        if key not in self._hours:
            notes: list[str] = []
            try:
                self._hours[key] = self._read_hours(notes.append, *key), notes
            except BadFile as fault:
                if "hours" in self.ours:
                    raise BadFile(message("own_hours_unreadable", "hours: {fault}", fault=fault)) from None
                self._hours[key] = (
                    None,
                    [
                        message(
                            "hours_unreadable_stays_closed",
                            "{fault}. A new area stays closed until it is given hours",
                            fault=fault,
                        )
                    ],
                )
        values["hours"], notes = self._hours[key]
        for text in notes:
            note(text)

    def _read_hours(self, note: Note, hours: str, days: str, opens: str, closes: str) -> str:
        if hours.startswith(("[", "{")):
            spans = members.parts({"time_spans": parse_json(hours)}, "time_spans")
            return as_hours(*cds_periods(spans, self.options, note))
        if hours and not days and self._is_standard(hours):
            return hours
        if not hours and (opens or closes):
            start, end = between(
                _time(message("the_start", "the start"), opens), _time(message("the_end", "the end"), closes)
            )
            hours = f"{clock_text(start)}-{clock_text(end if end <= DAY else end - DAY)}"
            if not days:
                return read_written_hours(hours)
        written = f"{days} {hours}".strip()
        read = read_written_hours(written)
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
        if "hours" not in self.ours and re.match(r"Mar \d\d?:|\d{4} ?- ?\d{4}", hours):
            return False
        return len(hours) <= _LONGEST_HOURS and hours.isprintable() and bool(validate(hours))

    def _stay(self, heading: str, text: str, unit: str, note: Note) -> int | None:
        plain = " ".join(folded(text).split())
        plain, no_return, _ = plain.partition(" no return")
        if no_return:
            note(message("no_return_not_read", "Rules against returning are not read"))
            plain = plain.rstrip(" ,;-")
        if _NO_LIMIT.fullmatch(plain):
            return None
        if (spelt := _STAY.fullmatch(plain)) and any(spelt.groups()):
            minutes = round(60 * float((spelt[1] or "0").replace(",", "."))) + int(spelt[2] or 0)
        elif unit == "hours" and ":" not in text:
            minutes = round(60 * number(heading, text))
        else:
            minutes = duration(heading, text)
            if 0 < minutes < 5 and text.isdecimal() and "min" not in heading.lower():
                note(
                    message(
                        "stay_read_as_minutes",
                        "{heading} is read as minutes; if it is hours, add '(hours)' to the heading",
                        heading=quoted(heading),
                    )
                )
        return minutes if "max_stay_minutes" in self.ours else longest_stay(minutes, note)


def _time(name: str, text: str) -> int:
    """In a list of areas `8` is an hour and `0830` or `1900` a time, never a count of minutes."""
    if re.fullmatch(r"\d{1,4}", text):
        text = f"{text}:00" if len(text) < 3 else f"{text[:-2]}:{text[-2:]}"
    if not 0 <= (minutes := time_of_day(name, text)) <= DAY:
        raise bad_cell(name, text, message("write_a_time_of_day", "write a time from 00:00 to 24:00"))
    return minutes


def _setting(name: str, text: str) -> dict[str, Any]:
    if not text:
        nothing: dict[str, Any] = {"hire_cost": [], "max_vehicle_length_metres": None, "vehicle_kinds": None}
        return {name: nothing[name]} if name in nothing else {}
    if name == "cap_minutes":
        return {name: whole_number(name, text)}
    if name == "max_vehicle_length_metres":
        return {name: float(number(name, text))}
    if name == "check_in_required":
        if (answer := yes_or_no(text)) is None:
            raise bad_cell(name, text, message("write_true_or_false", "write true or false"))
        return {name: answer}
    if text.startswith("["):
        return {name: parse_json(text)}
    return {name: re.split("[,;|]", text) if name == "vehicle_kinds" else text}
