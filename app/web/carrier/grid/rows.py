"""The grid's rows, as text. Each is a stop, and its inputs are named like `stops[3].area`."""

import re
from collections import defaultdict
from collections.abc import Sequence

from app.core.languages.language import N_, _
from app.web.forms import FormErrors, Typed

Row = dict[str, str]
"""The cells that are filled, by column."""

COLUMNS = {
    "vehicle": N_("Van"),
    "area": N_("Area"),
    "arrival": N_("Arrival"),
    "minutes": N_("Minutes"),
    "reference": N_("Your reference"),
    "walk_metres": N_("Walk in metres"),
    "optional": N_("May be left out"),
    "date": N_("Date"),
    "tour": N_("Round"),
    "start": N_("Round starts"),
    "fixed_order": N_("In this order"),
    "margin_minutes": N_("Spare minutes"),
}
USUAL_COLUMNS = "vehicle", "area", "arrival", "minutes", "reference"
TICKS, TICKED = ("optional", "fixed_order"), "true"
NO_VAN = "?"

# With every column shown, so many rows stay within the fields that one form may send.
MOST_ROWS = 150
EMPTY_ROWS = 6

_INPUT = re.compile(r"stops\[(\d{1,3})\]\.(\w+)")


def input_name(row: int, column: str) -> str:
    return f"stops[{row}].{column}"


def typed_rows(typed: Typed) -> list[Row]:
    """Without the empty ones."""
    rows: defaultdict[int, Row] = defaultdict(dict)
    for name, text in typed.multi_items():
        if (found := _INPUT.fullmatch(name)) and found[2] in COLUMNS and text.strip():
            rows[int(found[1])][found[2]] = text.strip()
    return [rows[number] for number in sorted(rows)]


def as_inputs(rows: Sequence[Row]) -> list[tuple[str, str]]:
    return [(input_name(at, name), text) for at, row in enumerate(rows) for name, text in row.items()]


def columns_for(rows: Sequence[Row], *, every: bool) -> list[str]:
    return [name for name in COLUMNS if every or name in USUAL_COLUMNS or any(name in row for row in rows)]


def too_many_rows(field: str) -> FormErrors:
    text = _("The grid takes %(most)d stops at a time. Take fewer vans, or upload a spreadsheet.")
    return FormErrors({field: text % {"most": MOST_ROWS}})
