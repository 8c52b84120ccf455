"""The published days: OPL data files with `c` spots, `n` requests, `td` stays and windows `a` to `b`."""

import re
from dataclasses import dataclass

from app.engine.allocation.problem import MAX_REQUESTS, Day, Request
from app.formats.errors import BadFile, at, quoted

MEANINGS = {
    "c": "the number of spots",
    "n": "the number of requests",
    "td": "the stays",
    "a": "the earliest starts",
    "b": "the latest starts",
}
_IGNORED = "Id"

_COMMENT = re.compile(r"/\*.*?(?:\*/|\Z)|(?://|#)[^\n]*", re.DOTALL)
_STATEMENT = re.compile(r"(\w++)\s*+=([^;=]*+)(?:;|\Z)")
_FIRST_WORDS = re.compile(r"\s*+(?!sep=)\w++\s*+=\s*+[\[\d+-]", re.IGNORECASE)
_VISIBLE = re.compile(r"[^\s;]")


@dataclass(frozen=True, slots=True)
class _Statement:
    line: int
    value: str


def is_dat(text: str) -> bool:
    return bool(_FIRST_WORDS.match(_without_comments(text)))


def day_from_dat(text: str, spots: int | None = None) -> Day:
    """Ids are "1", "2", ... in file order. `spots` overrides `c`."""
    statements = _statements(_without_comments(text))
    for key, meaning in MEANINGS.items():
        if key not in statements and (key != "c" or spots is None):
            raise BadFile(f"the key {key!r} ({meaning}) is missing; add it")

    with at(f"line {statements['n'].line}"):
        count = _integer("n", statements["n"].value)
    lists = {key: _list(key, statements[key], count) for key in ("a", "b", "td")}

    lines = ", ".join(f"{key} on line {statements[key].line}" for key in lists)
    requests = []
    for number, wish in enumerate(zip(*lists.values(), strict=True), 1):
        with at(f"request {number} ({lines})"):
            requests.append(Request(str(number), *wish))
    with at("--spots" if spots is not None else f"line {statements['c'].line}"):
        return Day(_integer("c", statements["c"].value) if spots is None else spots, tuple(requests))


def _without_comments(text: str) -> str:
    """Comments give way to their line ends, so that line numbers hold."""
    return _COMMENT.sub(lambda comment: " " + "\n" * comment[0].count("\n"), text)


def _statements(text: str) -> dict[str, _Statement]:
    statements: dict[str, _Statement] = {}
    position = 0
    while visible := _VISIBLE.search(text, position):
        line = text.count("\n", 0, visible.start()) + 1
        statement = _STATEMENT.match(text, visible.start())
        if statement is None:
            found = quoted(text[visible.start() : visible.start() + 100].partition("\n")[0])
            raise BadFile(f"line {line}: {found} is not of the form key = value; (is a semicolon missing?)")
        key = statement[1]
        if key not in MEANINGS and key != _IGNORED:
            raise BadFile(f"line {line}: the key {quoted(key)} is unknown; the keys are c, n, td, a and b")
        if key in statements:
            raise BadFile(f"line {line}: {key} was given on line {statements[key].line} already; keep one")
        statements[key] = _Statement(line, statement[2].strip())
        position = statement.end()
    return statements


def _list(key: str, statement: _Statement, count: int) -> list[int]:
    with at(f"line {statement.line}"):
        if not (statement.value.startswith("[") and statement.value.endswith("]")):
            raise BadFile(f"{key} is {quoted(statement.value)}; it must be a list such as [ 20 15 ]")
        words = statement.value[1:-1].replace(",", " ").split(maxsplit=MAX_REQUESTS)
        if len(words) > MAX_REQUESTS:
            raise BadFile(f"{key} has more than {MAX_REQUESTS:,} values, the most that a day may have")
        if len(words) != count:
            raise BadFile(f"{key} has {len(words)} values but n is {count}; each list needs one a request")
        return [_integer(f"value {number} of {key}", word) for number, word in enumerate(words, 1)]


def _integer(name: str, word: str) -> int:
    whole = re.fullmatch(r"([+-]?\d{1,18})(\.0*)?", word)
    if whole is None:
        raise BadFile(f"{name} is {quoted(word)}; it must be a whole number of ordinary size")
    return int(whole[1])
