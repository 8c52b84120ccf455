"""The published cases of shared customers: OPL data files."""

import re
from itertools import islice

import numpy as np

from app.formats.errors import BadFile, at, quoted
from app.formats.opl import Statement, read_statements, without
from app.studies.sharing.problem import (
    MAX_CARRIERS,
    MAX_PLACES,
    Carrier,
    Floats,
    Market,
    Order,
    require_amount,
    require_count,
)

MEANINGS = {
    "n": "the number of customers",
    "D": "the depots",
    "CJ": "the carriers of each customer",
    "d": "the demands",
    "Q": "a vehicle's capacity",
    "cv": "the hand-over cost",
    "cost": "the distances",
}
_OTHER_KEYS = {"N", "Id", "c", "K", "KT", "m"}

_COMMENT = re.compile(r"/\*.*?(?:\*/|\Z)|//[^\n]*", re.DOTALL)
_FIRST_WORDS = re.compile(r"\s*+(?!sep=)\w++\s*+=\s*+[\[{#\d+-]", re.IGNORECASE)
_NUMBER = r"[+-]?(?:\d++\.?\d*+|\.\d++)(?:[eE][+-]?\d{1,3})?"
_DISTANCE = re.compile(
    rf"<\s*+(\d{{1,9}})[\s,]++(\d{{1,9}})\s*+>\s*+:\s*+({_NUMBER})(?![^\s,\]])|<[^\s<]*+|[^\s,]++"
)
_GROUP = re.compile(r"[\[{]([^\[\]{}]*+)[\]}]|[^\s,]")


def is_published(text: str) -> bool:
    return bool(_FIRST_WORDS.match(without(_COMMENT, text)))


def market_from_published(text: str) -> Market:
    """Customers keep their node numbers, and carriers are 1, 2, ... in the order of `D`."""
    statements = read_statements(
        without(_COMMENT, text), {*MEANINGS, *_OTHER_KEYS}, f"a case needs {', '.join(MEANINGS)}"
    )
    for key, meaning in MEANINGS.items():
        if key not in statements:
            raise BadFile(f"the key {key!r} ({meaning}) is missing; add it")
    count = _whole("n", statements["n"].value)
    depots = [_whole("a depot in D", word) for word in _words(statements["D"].value)]
    require_count("carriers", len(depots), MAX_CARRIERS)
    require_count("customers", count, MAX_PLACES - len(depots))
    customers = list(range(1, count + 1))
    if "N" in statements:
        customers = [_whole("a customer in N", word) for word in _words(statements["N"].value)]
    if len(customers) != count:
        raise BadFile(f"line {statements['N'].line}: N has {len(customers)} customers, but n is {count}")
    places = (*customers, *depots)
    if len(set(places)) < len(places):
        twice = next(node for node in places if places.count(node) > 1)
        raise BadFile(f"node {twice} is listed twice among the customers and the depots in D")
    capacity = require_amount("Q", _number("Q", statements["Q"].value), zero=False)
    return Market(
        places=places,
        carriers=tuple(Carrier(number + 1, count + number, capacity) for number in range(len(depots))),
        orders=_orders(statements, customers, len(depots)),
        distances=_distances(statements["cost"], places),
        handover_cost=require_amount("cv", _number("cv", statements["cv"].value)),
    )


def _words(text: str) -> list[str]:
    return text.strip().strip("{}[]").replace(",", " ").split(maxsplit=MAX_PLACES)


def _number(name: str, word: str) -> float:
    if not re.fullmatch(_NUMBER, word.strip()):
        raise BadFile(f"{name} is {quoted(word.strip())}; it must be a number")
    return float(word)


def _whole(name: str, word: str) -> int:
    if not re.fullmatch(r"\d{1,9}(\.0*)?", word.strip()):
        raise BadFile(f"{name} is {quoted(word.strip())}; it must be a whole number of ordinary size")
    return int(float(word))


def _groups(key: str, statement: Statement, count: int) -> list[list[str]]:
    found = list(islice(_GROUP.finditer(statement.value.strip()[1:-1]), count + 1))
    if any(group[1] is None for group in found):
        raise BadFile(f"line {statement.line}: {key} must be a list of lists, one for each customer")
    if len(found) != count:
        has = "more" if len(found) > count else len(found)
        raise BadFile(f"line {statement.line}: n is {count}, but {key} has {has} entries")
    return [_words(group[1]) for group in found]


def _orders(statements: dict[str, Statement], customers: list[int], carriers: int) -> tuple[Order, ...]:
    served, demands = (_groups(key, statements[key], len(customers)) for key in ("CJ", "d"))
    orders = []
    for place, (customer, listed, sizes) in enumerate(zip(customers, served, demands, strict=True)):
        with at(f"line {statements['CJ'].line}: customer {customer}"):
            owners = {_whole("a carrier in CJ", word) for word in listed}
            if strangers := owners.difference(range(1, carriers + 1)):
                raise BadFile(f"CJ lists carrier {min(strangers)}, but D has {carriers} depots")
        with at(f"line {statements['d'].line}: customer {customer}"):
            if len(sizes) != carriers:
                raise BadFile(f"d has {len(sizes)} demands, and needs one for each of {carriers} carriers")
            for owner, word in enumerate(sizes):
                if size := _number(f"the demand of carrier {owner + 1}", word):
                    if owner + 1 not in owners:
                        raise BadFile(f"carrier {owner + 1} has a demand of {word}, but CJ does not list it")
                    orders.append(Order(owner, place, size))
    return tuple(orders)


def _distances(statement: Statement, places: tuple[int, ...]) -> Floats:
    text, index = statement.value, {str(node): place for place, node in enumerate(places)}
    given: list[list[float | None]] = [[None] * len(places) for _ in places]
    first, last = text.find("#[") + 2, text.rfind("]#")
    if not 2 <= first <= last:
        raise BadFile(f"line {statement.line}: cost must lie between #[ and ]# (is the file cut short?)")
    for entry in _DISTANCE.finditer(text, first, last):
        start, end, distance = entry.groups()
        if distance is None:
            fault = f"{quoted(entry[0].rstrip(','))} is not a distance such as <1,2>:10.5"
        elif start not in index or end not in index:
            continue
        elif (row := given[index[start]])[index[end]] in (None, length := float(distance)):
            row[index[end]] = length
            continue
        else:
            fault = f"the distance from {start} to {end} is given twice, and differs"
        line = statement.line + text.count("\n", 0, entry.start())
        raise BadFile(f"line {line}: {fault}")
    distances = np.array(given, np.float64)
    np.fill_diagonal(distances, np.nan)
    # A file that gives no pair in both directions means each for both. In any other, a gap is a gap.
    if np.isnan(distances + distances.T).all():
        distances = np.fmax(distances, distances.T)
    np.fill_diagonal(distances, 0)
    return distances
