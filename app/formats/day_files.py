"""Day files: `.dat`, JSON and tables of requests, told apart by content and never by name."""

import re
from pathlib import Path

from app.engine.allocation.problem import Day
from app.formats.day_dat import day_from_dat, is_dat
from app.formats.day_json import day_from_json, day_to_json
from app.formats.day_table import day_from_table
from app.formats.errors import BadFile, at
from app.formats.json_text import parse_json
from app.formats.text import MEGABYTE, decode, read_bytes
from app.formats.workbooks import is_workbook

__all__ = ["BadFile", "day_from_json", "day_to_json", "parse_day", "read_day"]

# The largest day, as indented JSON in UTF-16, is about 8 MB.
MAX_DAY_BYTES = 20 * MEGABYTE

# A table's title may begin with a bracket too, as in "[Draft] Monday".
_JSON_START = re.compile(r'\s*+(\{|\[\s*+([\[\]{"]|-?\d++\s*+[,\]]))')
_JSON_FURTHER_DOWN = re.compile(r'^\{\s*+"(spots|requests|open|taken|hire_cost)"\s*+:', re.MULTILINE)


def read_day(path: str | Path, spots: int | None = None, encoding: str | None = None) -> Day:
    """Read a day file; `spots` overrides its own count. `BadFile` names the file, row and cause."""
    with at(str(path)):
        return parse_day(read_bytes(path, MAX_DAY_BYTES), spots, encoding)


def parse_day(data: bytes, spots: int | None = None, encoding: str | None = None) -> Day:
    if is_workbook(data):
        return day_from_table(data, spots, encoding)
    text = decode(data, encoding)
    if not text.strip():
        raise BadFile("the file is empty; it must be a JSON day, a .dat day or a table of requests")
    if _JSON_START.match(text):
        return day_from_json(parse_json(text), spots)
    if is_dat(text):
        return day_from_dat(text, spots)
    if wrapped := _JSON_FURTHER_DOWN.search(text):
        line = text.count("\n", 0, wrapped.start()) + 1
        raise BadFile(f"JSON begins on line {line}; delete what is around it, as JSON has no comments")
    return day_from_table(data, spots, encoding)
