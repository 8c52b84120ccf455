"""OPL data files, in which the published cases come: statements of the form `key = value;`."""

import re
from collections.abc import Collection
from typing import NamedTuple

from app.formats.errors import BadFile, quoted

_STATEMENT = re.compile(r"(\w++)\s*+=([^;=]*+)(?:;|\Z)")
_VISIBLE = re.compile(r"[^\s;]")


class Statement(NamedTuple):
    line: int
    value: str


def without(comments: re.Pattern[str], text: str) -> str:
    """Comments give way to their line ends, so that line numbers hold."""
    return comments.sub(lambda comment: " " + "\n" * comment[0].count("\n"), text)


def read_statements(text: str, keys: Collection[str], advice: str) -> dict[str, Statement]:
    """`advice` is given for any other key."""
    statements: dict[str, Statement] = {}
    position = 0
    while visible := _VISIBLE.search(text, position):
        line = text.count("\n", 0, visible.start()) + 1
        statement = _STATEMENT.match(text, visible.start())
        if statement is None:
            found = quoted(text[visible.start() : visible.start() + 100].partition("\n")[0])
            raise BadFile(f"line {line}: {found} is not of the form key = value; (is a semicolon missing?)")
        key = statement[1]
        if key not in keys:
            raise BadFile(f"line {line}: the key {quoted(key)} is unknown; {advice}")
        if key in statements:
            raise BadFile(f"line {line}: {key} was given on line {statements[key].line} already; keep one")
        statements[key] = Statement(line, statement[2].strip())
        position = statement.end()
    return statements
