"""A row's hours, longest stay, mode and settings."""

import re
from contextlib import suppress
from typing import Any

from app.core.languages.messages import message
from app.formats.areas.headings import SETTINGS, Layout
from app.formats.areas.listing import ReadOptions
from app.formats.areas.regulations import STAY_VARIES, longest_stay
from app.formats.areas.row_hours import RowHours
from app.formats.areas.schedule import Schedule
from app.formats.areas.survey import Cells
from app.formats.areas.time_spans import Note
from app.formats.areas.words import folded, is_missing, yes_or_no
from app.formats.cells import duration, number, whole_number
from app.formats.errors import BadFile, bad_cell, quoted
from app.formats.json_text import parse_json

__all__ = ["MODES", "Cells", "Terms", "first", "is_stay", "stay_minutes"]

_NO_LIMIT = re.compile(r"none|no|no limit|unlimited|illimitee?|sans limite|aucune?|sin limite|ilimitad[oa]")
_STAY = re.compile(
    r"(?:max\.? ?)?(?:(\d{1,4}(?:[.,]\d\d?)?) ?(?:hours?|hrs?|heures?|horas?|stunden?|std|uur|ore|h)\.? ?)?"
    r"(?:(\d{1,5}) ?(?:minutes?|minutos?|minuten|minuti|mins?|mn|m|')\.?)?(?: max\.?)?"
)
MODES = {"nightly": "nightly", "firstcome": "first_come", "firstcomefirstserved": "first_come"}


def first(cells: Cells, layout: Layout, field: str) -> tuple[str, str, str]:
    """The text, heading and unit of the first of the field's columns that has a value."""
    for source in layout[field]:
        text = cells.get(source.heading, "")
        if not is_missing(text):
            return text, source.heading, source.unit
    return "", field, ""


class Terms:
    def __init__(self, layout: Layout, options: ReadOptions, schedule: Schedule | None = None) -> None:
        self.layout, self.options = layout, options
        self.ours = {field for field in layout.sources if layout.is_ours(field)}
        self.settings = [name for name in SETTINGS if layout[name]]
        self._hours = RowHours(schedule or Schedule.of(layout), options, to_the_letter="hours" in self.ours)

    def of(self, cells: Cells, note: Note) -> dict[str, Any]:
        """An empty cell says nothing, except under our own heading, where it means "none"."""
        values: dict[str, Any] = {}
        self._add_hours(values, cells, note)
        stays = {
            self._stay(source.heading, text, source.unit, note)
            for source in self.layout["max_stay_minutes"]
            if not is_missing(text := cells.get(source.heading, ""))
        }
        if len(stays) > 1:
            note(STAY_VARIES)
        if stays or "max_stay_minutes" in self.ours:
            values["max_stay_minutes"] = min((stay for stay in stays if stay is not None), default=None)
        if text := first(cells, self.layout, "mode")[0]:
            if mode := MODES.get(re.sub("[^a-z]", "", text.lower())):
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
        for name in "town", "postcode":
            if name in self.ours:
                values[name] = cells.get(self.layout[name][0].heading) or None
            elif text := first(cells, self.layout, name)[0]:
                values[name] = " ".join(text.split())[:200]
        for name in self.settings:
            values |= _setting(name, cells.get(self.layout[name][0].heading, ""))
        return values

    def _add_hours(self, values: dict[str, Any], cells: Cells, note: Note) -> None:
        if (hours := self._hours.of(cells, note)) != "":
            values["hours"] = hours
            return
        # The national schema leaves the hours of a permanent area empty.
        use = first(cells, self.layout, "use")[0].lower() if self.layout.is_national else ""
        if "hours" in self.ours or "permanente" in use:
            values["hours"] = "24/7"

    def _stay(self, heading: str, text: str, unit: str, note: Note) -> int | None:
        minutes = _stay(heading, text, unit, note)
        return minutes if "max_stay_minutes" in self.ours else longest_stay(minutes, note)


def _stay(heading: str, text: str, unit: str, note: Note) -> int | None:
    plain = " ".join(folded(text).split())
    plain, no_return, _ = plain.partition(" no return")
    if no_return:
        note(message("no_return_not_read", "Rules against returning are not read"))
        plain = plain.rstrip(" ,;-")
    if _NO_LIMIT.fullmatch(plain):
        return None
    if (spelt := _STAY.fullmatch(plain)) and any(spelt.groups()):
        return round(60 * float((spelt[1] or "0").replace(",", "."))) + int(spelt[2] or 0)
    if unit == "hours" and ":" not in text:
        return round(60 * number(heading, text))
    minutes = duration(heading, text)
    if 0 < minutes < 5 and text.isdecimal() and "min" not in heading.lower():
        note(
            message(
                "stay_read_as_minutes",
                "{heading} is read as minutes; if it is hours, add '(hours)' to the heading",
                heading=quoted(heading),
            )
        )
    return minutes


def stay_minutes(text: str) -> int | None:
    """None for no limit, and for what cannot be read."""
    with suppress(BadFile):
        return _stay("", text, "", lambda note: None)
    return None


def is_stay(text: str, unit: str = "") -> bool:
    try:
        _stay("", text, unit, lambda note: None)
    except BadFile:
        return False
    return True


def _setting(name: str, text: str) -> dict[str, Any]:
    if not text:
        nothing: dict[str, Any] = {"hire_cost": [], "max_vehicle_length_metres": None, "vehicle_kinds": None}
        nothing |= {"caution": None, "method": None, "max_stay_by_kind": None}
        return {name: nothing[name]} if name in nothing else {}
    if name in ("cap_minutes", "gap_minutes", "no_return_minutes", "held_back_percent"):
        return {name: whole_number(name, text)}
    if name in ("max_vehicle_length_metres", "caution"):
        return {name: float(number(name, text))}
    if name == "check_in_required":
        if (answer := yes_or_no(text)) is None:
            raise bad_cell(name, text, message("write_true_or_false", "write true or false"))
        return {name: answer}
    if text.startswith(("[", "{")):
        return {name: parse_json(text)}
    return {name: re.split("[,;|]", text) if name == "vehicle_kinds" else text}
