"""The promises, held against the clients' record. This shares no code with the service."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise

from benchmarks.drill.clients import Json, Record
from benchmarks.drill.town import DRIVE_MINUTES, PER_MINUTE, SPOTS, Town

_TIMES = "start", "earliest", "latest"


@dataclass
class Ending:
    """What the service says when all is over."""

    record: Record
    bookings: list[Json]
    requests: list[Json]
    charges: list[Json]
    statements: list[Json]

    def held_by(self, key: str) -> dict[str, list[tuple[datetime, datetime, str]]]:
        held = defaultdict(list)
        for each in self.bookings:
            if each["status"] == "confirmed" and each[key]:
                start, end = (datetime.fromisoformat(each[edge]) for edge in ("start", "end"))
                held[each[key]].append((start, end, each["area"]))
        return held

    def news(self) -> Counter[tuple[str, int]]:
        """Each version of a booking has one event, and so has a decline."""
        versions = [(each["id"], number + 1) for each in self.bookings for number in range(each["version"])]
        # A request that is withdrawn after its decline keeps the reason.
        return Counter(versions + [(each["id"], 0) for each in self.requests if each["reason"]])


def writes_are_there_once(ending: Ending) -> Iterator[str]:
    first_come = [booking for booking in ending.bookings if booking["request"] is None]
    for stored, told in (first_come, ending.record.bookings), (ending.requests, ending.record.requests):
        yield from _differences(Counter(told.keys()), (each["reference"] for each in stored))
        for each in stored:
            for name, expected in told.get(each["reference"], {}).items():
                if (found := each[name][:16] if name in _TIMES else each[name]) != expected:
                    yield f"{each['reference']} has the {name} {found}, not {expected}"


def no_area_is_overbooked(ending: Ending) -> Iterator[str]:
    for area, stays in ending.held_by("area").items():
        parked = 0
        for instant, step in sorted(edge for start, end, _ in stays for edge in ((start, 1), (end, -1))):
            if (parked := parked + step) > SPOTS[area]:
                yield f"{area} holds {parked} at {instant}"


def no_van_is_in_two_places(ending: Ending) -> Iterator[str]:
    for plate, stays in ending.held_by("vehicle").items():
        for (_, leaves, origin), (arrives, _, goal) in pairwise(sorted(stays)):
            if leaves + timedelta(minutes=DRIVE_MINUTES * (origin != goal)) > arrives:
                yield f"{plate} leaves {origin} at {leaves} and is due at {goal} at {arrives}"


def requests_are_answered_once(ending: Ending) -> Iterator[str]:
    slots = defaultdict(list)
    for booking in ending.bookings:
        slots[booking["request"]].append(booking["status"])
    right = {"confirmed": [["confirmed"]], "declined": [[]], "withdrawn": [[], ["cancelled"]]}
    for request in ending.requests:
        status, own = request["status"], slots[request["id"]]
        withdrawn = "status" in ending.record.requests.get(request["reference"], {})
        if own not in right.get(status, []) or withdrawn != (status == "withdrawn"):
            yield f"{request['reference']} is {status}, with the bookings {own}"


def events_are_delivered(ending: Ending) -> Iterator[str]:
    """A call may be repeated, but only under its first id."""
    yield from _differences(ending.news(), map(_subject, dict(ending.record.pushed).values()))


def pollers_missed_nothing(ending: Ending) -> Iterator[str]:
    yield from _differences(ending.news(), map(_subject, ending.record.polled))


def statements_add_up(ending: Ending) -> Iterator[str]:
    """Each booking's charges come to its price, and each statement to its carrier's charges of the month."""
    owed, sums = Counter[str](), Counter[tuple[str, str]]()
    for charge in ending.charges:
        owed[charge["booking"]] += charge["amount"]
        sums[charge["carrier"], charge["month"]] += charge["amount"]
    for booking in ending.bookings:
        price = PER_MINUTE * booking["minutes"] * (booking["status"] != "cancelled")
        if owed[booking["id"]] != price:
            yield f"{booking['reference']} is charged {owed[booking['id']]}, not {price}"
    stated = [((each["carrier"], each["month"]), each["total"]) for each in ending.statements]
    yield from _differences(Counter(sums.items()), stated)


def replies_were_proper(ending: Ending) -> Iterator[str]:
    yield from ending.record.surprises


def _subject(event: Json) -> tuple[str, int]:
    return event["data"]["id"], 0 if event["type"] == "request.declined" else event["data"]["version"]


def _differences(expected: Counter, found: Iterable[object]) -> Iterator[str]:
    counts = Counter(found)
    for each in expected.keys() | counts.keys():
        if counts[each] != expected[each]:
            yield f"{each} is there {counts[each]} times, not {expected[each]}"


CHECKS: dict[str, Callable[[Ending], Iterator[str]]] = {
    "Every acknowledged write is there, once, and no other": writes_are_there_once,
    "No area is overbooked": no_area_is_overbooked,
    "No vehicle is in two places, or short of time to drive": no_van_is_in_two_places,
    "Every request is answered once": requests_are_answered_once,
    "Every event reached its webhook, under one id": events_are_delivered,
    "Pollers saw every event once": pollers_missed_nothing,
    "Statements add up to the charges, and those to the prices": statements_add_up,
    "No 500, no 503 without `Retry-After`, and no process ended by itself": replies_were_proper,
}


def judge(town: Town) -> dict[str, list[str]]:
    """By promise, how it was broken."""
    for poller in town.pollers:
        while poller.step():
            pass
    ending = Ending(
        town.record,
        *(
            town.council.all(f"/v1/admin/{each}")
            for each in ("bookings", "requests", "charges", "statements")
        ),
    )
    return {promise: list(check(ending)) for promise, check in CHECKS.items()}
