"""The rows of a planner's table, each read by itself. Its `kind` says which columns a row may fill."""

from collections.abc import Callable
from typing import Any, NamedTuple

from app.engine.allocation.problem import MAX_SPOTS
from app.formats.cells import NO_VALUE, duration, number, plain, time_of_day, whole_number
from app.formats.errors import BadFile, Faults, bad_cell
from app.formats.tables import Column, heading_key, read_table, refuse_misspelt_columns
from app.planning.study_kinds.sharing.shares import read_share
from app.studies.continuity.floors import MAX_SHARE
from app.studies.sharing.problem import MAX_AMOUNT

MAX_NAME = 100

Reader = Callable[[str, str], Any]


class Entry(NamedTuple):
    row: int
    kind: str
    values: dict[str, Any]


def _name(column: str, text: str) -> str:
    if len(text) > MAX_NAME:
        raise bad_cell(column, text, f"a name has at most {MAX_NAME} characters")
    return plain(column, text)


def _within(low: float, high: float, read: Reader = number) -> Reader:
    def reader(column: str, text: str) -> float:
        if not low <= (value := read(column, plain(column, text))) <= high:
            raise bad_cell(column, text, f"it must be from {low:,.10g} to {high:,.10g}")
        return value if isinstance(value, int) else float(value)

    return reader


_READERS: dict[str, Reader] = {
    **dict.fromkeys(("carrier", "customer", "pickup", "area", "from", "to"), _name),
    **dict.fromkeys(("x", "y"), _within(-MAX_AMOUNT, MAX_AMOUNT)),
    **dict.fromkeys(("size", "capacity", "revenue", "distance", "handover_cost"), _within(0, MAX_AMOUNT)),
    **dict.fromkeys(("keep_orders", "keep_profit"), _within(0, MAX_SHARE, read_share)),
    "keep_own": _within(0, 1, read_share),
    "lat": _within(-90, 90),
    "lon": _within(-180, 180),
    "earliest": time_of_day,
    "latest": time_of_day,
    "minutes": duration,
    "spots": _within(1, MAX_SPOTS, whole_number),
}
_ALIASES = {
    "kind": ("type",),
    "size": ("demand", "quantity"),
    "lat": ("latitude",),
    "lon": ("longitude", "lng"),
    "minutes": ("stay",),
}
COLUMNS = tuple(
    Column(name, name in ("kind", "carrier"), _ALIASES.get(name, ())) for name in ("kind", *_READERS)
)

POSITION = "x", "y", "lat", "lon"
STAY = "area", "earliest", "latest", "minutes"
KEEPS = "keep_own", "keep_orders", "keep_profit"
# By kind: the columns that a row must fill, and those that it may.
_KINDS = {
    "depot": (("carrier",), (*POSITION, "capacity", "handover_cost", *KEEPS)),
    "customer": (("customer",), (*POSITION, *STAY, "spots")),
    "order": (("carrier", "customer"), ("size", "pickup", "revenue", *POSITION, *STAY, "spots")),
    "distance": (("from", "to", "distance"), ()),
}


def read_entries(content: bytes, encoding: str | None) -> list[Entry]:
    faults, entries = Faults(), []
    table = read_table(content, COLUMNS, encoding=encoding, faults=faults)
    refuse_misspelt_columns(table, COLUMNS)
    for row in table.rows:
        with faults.at(row.number):
            entries.append(_entry(row.number, {name: row.cells[name] for name in table.found}))
    faults.refuse_if_any()
    return entries


def _entry(row: int, cells: dict[str, str]) -> Entry:
    if (kind := heading_key(written := cells.pop("kind"))) not in _KINDS:
        raise bad_cell("kind", written, "write depot, customer, order or distance")
    required, optional = _KINDS[kind]
    filled = {
        name: text
        for name, text in cells.items()
        if text and (name in required or text.lower() not in NO_VALUE)
    }
    for name in required:
        if name not in filled:
            raise BadFile(f"{name} is empty; every {kind} needs one")
    for name, text in filled.items():
        if name not in required and name not in optional:
            raise bad_cell(name, text, f"leave it empty where kind is {kind}")
    return Entry(row, kind, {name: _READERS[name](name, text) for name, text in filled.items()})
