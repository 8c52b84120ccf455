"""A council's areas and travel times as JSON, for the first-come study. Unknown keys are passed over."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from app.engine.allocation.problem import MAX_SPOTS
from app.engine.tours.problem import DAY_MINUTES, MAX_MINUTE, Intervals
from app.formats.errors import BadFile, at, quoted
from app.formats.json_text import parse_json
from app.formats.text import decode, read_bytes
from app.studies.first_come.setting import Area, District

# The pairs of more areas than this would not fit in a file of the largest size read.
MAX_AREAS = 1500


def read_district(path: str | Path, day: tuple[int, int]) -> District:
    """The areas that are open at some time of `day`, with their hours cut to it. Raises `BadFile`."""
    with at(str(path)):
        data = parse_json(decode(read_bytes(path)))
        areas = _areas(data, day)
        drives = _drives(data, {area.code for area in areas})
        open_areas = tuple(area for area in areas if area.open)
        if not open_areas:
            raise BadFile(f"no area is open between minutes {day[0]} and {day[1]}; choose other --hours")
        codes = [area.code for area in open_areas]
        travel = tuple(tuple(_drive(drives, start, end) for end in codes) for start in codes)
        return District(open_areas, travel, day)


def _areas(data: object, day: tuple[int, int]) -> list[Area]:
    areas: dict[str, Area] = {}
    for place, row in _rows(data, "areas"):
        with at(place):
            code = _code(row, "code")
            if code in areas:
                raise BadFile(f"the code {quoted(code)} is used twice")
            if len(areas) == MAX_AREAS:
                raise BadFile(f"a district may have {MAX_AREAS} areas; study it in parts")
            spots = _whole("spots", _value(row, "spots"), 1, MAX_SPOTS)
            areas[code] = Area(code, spots, _hours(_value(row, "open"), day))
    if not areas:
        raise BadFile("areas is empty; list at least one")
    return list(areas.values())


def _hours(value: object, day: tuple[int, int]) -> Intervals:
    if not isinstance(value, list) or len(value) > DAY_MINUTES:
        raise BadFile(f"open is {quoted(value)}; it must be a list such as [[480, 1200]]")
    intervals = []
    for pair in value:
        if not isinstance(pair, list) or len(pair) != 2:
            raise BadFile(f"open holds {quoted(pair)} where a pair such as [480, 1200] belongs")
        opens = _whole("the start of an open interval", pair[0], 0, MAX_MINUTE - 1)
        closes = _whole("the end of an open interval", pair[1], opens + 1, MAX_MINUTE)
        intervals.append((max(opens, day[0]), min(closes, day[1])))

    merged: list[tuple[int, int]] = []
    for opens, closes in sorted(interval for interval in intervals if interval[0] < interval[1]):
        if merged and opens <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(closes, merged[-1][1])
        else:
            merged.append((opens, closes))
    return tuple(merged)


def _drives(data: object, codes: set[str]) -> dict[tuple[str, str], int]:
    drives: dict[tuple[str, str], int] = {}
    for place, row in _rows(data, "travel_times"):
        with at(place):
            pair = _code(row, "from"), _code(row, "to")
            for code in pair:
                if code not in codes:
                    raise BadFile(f"no area has the code {quoted(code)}")
            minutes = _whole("minutes", _value(row, "minutes"), 0, MAX_MINUTE)
            if drives.setdefault(pair, minutes) != minutes:
                raise BadFile(f"this drive takes {minutes} minutes here and {drives[pair]} above; keep one")
    return drives


def _drive(drives: dict[tuple[str, str], int], start: str, end: str) -> int:
    if start != end and (start, end) not in drives:
        raise BadFile(f"travel_times has no row from {quoted(start)} to {quoted(end)}; list both directions")
    return drives.get((start, end), 0)


def _rows(data: object, key: str) -> Iterator[tuple[str, object]]:
    rows = _value(data, key)
    if not isinstance(rows, list):
        raise BadFile(f"{key} is {quoted(rows)}; it must be a list")
    return ((f"{key}, row {number}", row) for number, row in enumerate(rows, 1))


def _value(item: object, key: str) -> Any:
    if not isinstance(item, dict):
        raise BadFile(f"found {quoted(item)} where an object with the key {key!r} belongs")
    if item.get(key) is None:
        raise BadFile(f"the key {key!r} is missing or null; give it a value")
    return item[key]


def _code(row: object, key: str) -> str:
    value = _value(row, key)
    if isinstance(value, bool) or not isinstance(value, str | int) or not str(value).strip():
        raise BadFile(f"{key} is {quoted(value)}; it must be an area's code")
    return str(value).strip()


def _whole(name: str, value: object, low: int, high: int) -> int:
    if isinstance(value, bool) or not isinstance(value, int | float):
        unquoted = ", without quotation marks" if isinstance(value, str) else ""
        raise BadFile(f"{name} is {quoted(value)}; it must be a whole number{unquoted}")
    if not low <= value <= high or value != int(value):
        raise BadFile(f"{name} is {quoted(value)}; it must be a whole number from {low} to {high}")
    return int(value)
