"""A day as JSON, in minutes from midnight."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from difflib import get_close_matches
from typing import Any

from app.engine.allocation.problem import (
    DAY_MINUTES,
    MAX_MINUTE,
    MAX_REQUESTS,
    Day,
    HireCost,
    Request,
    Taken,
)
from app.engine.street.model import USUAL_ROUNDS, Spreading, Street
from app.formats.day_ids import Ids
from app.formats.errors import MAX_FAULTS_LISTED, BadFile, at, quoted

ALL_DAY = ((0, DAY_MINUTES),)
# No day needs more open intervals, or prices, than it has minutes.
MAX_ROWS = {
    "requests": MAX_REQUESTS,
    "taken": 10 * MAX_REQUESTS,
    "booked": 10 * MAX_REQUESTS,
    "open": MAX_MINUTE,
    "hire_cost": MAX_MINUTE,
}


_FLAGS = "whole_windows", "share_declines", "share_shift"


def day_to_json(day: Day) -> dict[str, Any]:
    """The day, without the keys that are at their defaults."""
    data: dict[str, Any] = {"spots": day.spots}
    if day.open != ALL_DAY:
        data["open"] = [list(interval) for interval in day.open]
    if day.last_start != MAX_MINUTE:
        data["last_start"] = day.last_start
    data |= {name: True for name in _FLAGS if getattr(day, name)}
    if spreading := day.spreading:
        data["spreading"] = {
            "caution": spreading.caution,
            "rounds": spreading.rounds,
            **asdict(spreading.street),
        }
    if day.gap:
        data["gap"] = day.gap
    for key, spots in ("taken", day.taken), ("booked", day.booked):
        if spots:
            data[key] = [_without(asdict(taken), spots=1) for taken in spots]
    if day.hire_cost:
        data["hire_cost"] = [asdict(price) for price in day.hire_cost]
    data["requests"] = list(map(_request_to_json, day.requests))
    return data


def _request_to_json(request: Request) -> dict[str, Any]:
    """Spelt out, because `asdict` would take a tenth of a city's night."""
    data = {
        "id": request.id,
        "earliest": request.earliest,
        "latest": request.latest,
        "minutes": request.minutes,
    }
    if request.weight != 1:
        data["weight"] = request.weight
    if request.carrier:
        data["carrier"] = request.carrier
    if request.max_shift is not None:
        data["max_shift"] = request.max_shift
    return data


def day_from_json(data: object, spots: int | None = None) -> Day:
    """Check parsed JSON and make a day of it. `spots` overrides the day's own. Raises `BadFile`."""
    required = ("spots", "requests") if spots is None else ("requests",)
    day = _fields(
        data,
        required,
        ("spots", "open", "taken", "hire_cost", "last_start", "gap", "booked", "spreading", *_FLAGS),
    )

    faults: list[str] = []
    ids, requests = Ids(), []
    for place, item in _items(day, "requests"):
        with _noted(faults, place + _id_note(item)):
            fields = _fields(
                item, ("id", "earliest", "latest", "minutes"), ("weight", "max_shift", "carrier")
            )
            carrier = _id(fields.pop("carrier", ""), "carrier")
            requests.append(
                Request(ids.claim(_id(fields.pop("id")), place), carrier=carrier, **_integers(fields))
            )

    held: dict[str, list[Taken]] = {"taken": [], "booked": []}
    for key, taken in held.items():
        for place, item in _items(day, key):
            with _noted(faults, place):
                taken.append(Taken(**_integers(_fields(item, ("start", "minutes"), ("spots",)))))

    prices = []
    for place, item in _items(day, "hire_cost"):
        with _noted(faults, place):
            prices.append(HireCost(**_integers(_fields(item, ("start", "end", "cost")))))

    hours = []
    for place, item in _items(day, "open"):
        with _noted(faults, place):
            hours.append(_interval(item))

    if faults:
        raise BadFile(*faults)
    with at("spreading"):
        spreading = _spreading(day["spreading"]) if "spreading" in day else None
    with at("the day"):
        for name in _FLAGS:
            if not isinstance(day.get(name, False), bool):
                raise BadFile(f"{name} is {_shown(day[name])}; it must be true or false")
        return Day(
            spots=_integer("spots", day["spots"]) if spots is None else spots,
            requests=tuple(requests),
            open=tuple(hours) if "open" in day else ALL_DAY,
            taken=tuple(held["taken"]),
            booked=tuple(held["booked"]),
            spreading=spreading,
            gap=_integer("gap", day.get("gap", 0)),
            hire_cost=tuple(prices),
            last_start=_integer("last_start", day.get("last_start", MAX_MINUTE)),
            **{name: day[name] for name in _FLAGS if name in day},
        )


def _spreading(item: object) -> Spreading:
    given = _fields(item, ("caution",), ("rounds", "lateness", "overstay", "stay_spread"))
    for name, value in given.items():
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise BadFile(f"{name} is {_shown(value)}; it must be a number")
    caution, rounds = given.pop("caution"), _integer("rounds", given.pop("rounds", USUAL_ROUNDS))
    return Spreading(caution, Street(**given), rounds)


@contextmanager
def _noted(faults: list[str], place: str) -> Iterator[None]:
    try:
        with at(place):
            yield
    except BadFile as error:
        faults.extend(error.lines[: MAX_FAULTS_LISTED - len(faults)])


def _without(fields: dict[str, Any], **defaults: object) -> dict[str, Any]:
    return {key: value for key, value in fields.items() if (key, value) not in defaults.items()}


def _fields(item: object, required: tuple[str, ...], optional: tuple[str, ...] = ()) -> dict[str, Any]:
    """An object's keys, all known. An optional key that is `null` counts as absent."""
    if not isinstance(item, dict):
        raise BadFile(f"found {_shown(item)} where an object with {', '.join(required)} belongs")
    known = list(dict.fromkeys(required + optional))
    for key in item:
        if key not in known:
            similar = get_close_matches(key[:50].lower(), known, 1)
            advice = f"is {similar[0]!r} meant?" if similar else f"the keys here are {', '.join(known)}"
            missing = "".join(f" and {name!r} is missing" for name in required if name not in item)
            raise BadFile(f"the key {quoted(key)} is unknown{missing}; {advice}")
    for key in required:
        if key not in item:
            raise BadFile(f"the key {key!r} is missing; add it")
    return {key: value for key, value in item.items() if value is not None or key in required}


def _items(day: dict[str, Any], key: str) -> Iterator[tuple[str, object]]:
    items = day.get(key, [])
    if not isinstance(items, list):
        raise BadFile(f"{key} is {_shown(items)}; it must be a list")
    if len(items) > MAX_ROWS[key]:
        raise BadFile(f"{key} has {len(items):,} rows; it may have {MAX_ROWS[key]:,}")
    return ((f"{key}, row {number}", item) for number, item in enumerate(items, 1))


def _id_note(item: object) -> str:
    named = isinstance(item, dict) and isinstance(item.get("id"), str) and item["id"]
    return f" (id {quoted(named)})" if named else ""


def _id(value: object, name: str = "id") -> str:
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise BadFile(f"{name} is {_shown(value)}; it must be text or a whole number")
    return str(value)


def _integer(name: str, value: object) -> int:
    if isinstance(value, float) and value.is_integer():
        if abs(value) > 2**53:
            raise BadFile(f"{name} is {value:g}, which is far too large")
        return int(value)
    if isinstance(value, bool) or not isinstance(value, int):
        unquoted = ", without quotation marks" if isinstance(value, str) else ""
        raise BadFile(f"{name} is {_shown(value)}; it must be a whole number{unquoted}")
    return value


def _integers(fields: dict[str, Any]) -> dict[str, int]:
    return {name: _integer(name, value) for name, value in fields.items()}


def _interval(item: object) -> tuple[int, int]:
    if not isinstance(item, list | tuple) or len(item) != 2:
        raise BadFile(f"found {_shown(item)} where a pair such as [480, 840] belongs")
    start, end = _integer("the start", item[0]), _integer("the end", item[1])
    if not 0 <= start < end <= MAX_MINUTE:
        raise BadFile(f"[{start}, {end}] must end after it starts, and lie within 0 to {MAX_MINUTE}")
    return start, end


def _shown(value: object) -> str:
    """A value in JSON's words, not Python's."""
    if value is None:
        return "null"
    if isinstance(value, dict):
        return "an object"
    return str(value).lower() if isinstance(value, bool) else quoted(value)
