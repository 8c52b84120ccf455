"""The published days: OPL data files with `c` spots, `n` requests, `td` stays and windows `a` to `b`."""

import re

from app.engine.allocation.problem import MAX_REQUESTS, Day, Request
from app.formats.errors import BadFile, at, quoted
from app.formats.opl import Statement, read_statements, without

MEANINGS = {
    "c": "the number of spots",
    "n": "the number of requests",
    "td": "the stays",
    "a": "the earliest starts",
    "b": "the latest starts",
}
_IGNORED = "Id"

_COMMENT = re.compile(r"/\*.*?(?:\*/|\Z)|(?://|#)[^\n]*", re.DOTALL)
_FIRST_WORDS = re.compile(r"\s*+(?!sep=)\w++\s*+=\s*+[\[\d+-]", re.IGNORECASE)


def is_dat(text: str) -> bool:
    return bool(_FIRST_WORDS.match(without(_COMMENT, text)))


def day_from_dat(text: str, spots: int | None = None) -> Day:
    """Ids are "1", "2", ... in file order. `spots` overrides `c`."""
    statements = read_statements(
        without(_COMMENT, text), {*MEANINGS, _IGNORED}, "the keys are c, n, td, a and b"
    )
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


def _list(key: str, statement: Statement, count: int) -> list[int]:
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
