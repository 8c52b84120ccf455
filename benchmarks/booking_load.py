"""First-come bookings on real processes with durable commits, beside a bare route, and with a long history.

Run from the project's root: python -m benchmarks.booking_load
"""

import argparse
import itertools
import sys
import threading
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta
from random import Random
from uuid import uuid4

from sqlalchemy import text
from sqlalchemy.orm import Session

from app.core.db.database import connect
from app.council.areas.schemas import AreaIn
from app.council.areas.service import add_area
from app.council.carriers.schemas import CarrierIn, VehicleIn
from app.council.carriers.service import add_carrier, add_vehicle
from app.council.quotas import recommended
from app.council.tariffs.schemas import Tariffs
from app.council.tariffs.service import replace_tariffs
from app.operations.servers.supervisor import own_command
from benchmarks import bare_route
from benchmarks.http_load import Timing, message
from benchmarks.servers import PAST_ID, Servers, execute, serve

AREAS, SPOTS, CARRIERS, VEHICLES = 200, 8, 20, 25
# Stays of 20 minutes, back to back from 06:00 to 22:00 on each date ahead.
STAY, STAYS_A_DAY, DAYS = 20, 48, 365
# The limiter is on, and its cost is measured, but no client reaches it.
RATE_LIMIT = 1_000_000
GAP = 5
TARIFFS = {"currency": "EUR", "items": [{"free_minutes": 5, "per_minute": 4}]}

HISTORY = f"""
    WITH owners AS (SELECT array_agg(id) AS vehicles, array_agg(carrier_id) AS carriers FROM vehicles),
    past AS (
        INSERT INTO bookings
            (id, area_id, carrier_id, vehicle_id, starts_at, ends_at, status, version, created_at)
        SELECT {PAST_ID}, 1 + n % :areas, carriers[1 + n % cardinality(carriers)],
            vehicles[1 + n % cardinality(vehicles)], start, start + interval '20 minutes',
            'confirmed', 1, start
        FROM owners, generate_series(:count, 1, -1) AS n,
            LATERAL (SELECT current_date - (1 + n / :areas) * interval '20 minutes') AS stay (start)
        RETURNING *
    )
    INSERT INTO events (id, carrier_id, type, data, created_at)
    SELECT id, carrier_id, 'booking.confirmed', to_jsonb(past), created_at FROM past
"""


class City:
    """A database with areas and carriers, an API process on it, and an endless supply of stays that fit."""

    def __init__(self, stack: ExitStack, servers: Servers, name: str, history: int, *, rules: bool) -> None:
        """With `rules`, it has the recommended rules and quotas, a tariff, and a gap after each stay."""
        self.url = servers.database(name)
        with Session(connect(self.url)) as db, db.begin():
            self._fill(db, history)
            if rules:
                recommended.apply(db, dry_run=False)
                replace_tariffs(db, Tariffs.model_validate(TARIFFS))
                db.execute(text("UPDATE areas SET gap_minutes = :gap"), {"gap": GAP})
        execute(self.url, "VACUUM ANALYZE" if history else "ANALYZE areas, vehicles, api_keys", "CHECKPOINT")
        self.port = serve(stack, self.url, own_command("api", "--port"), RATE_LIMIT)
        self._one_area, self._spread, self._named = (itertools.count() for _ in range(3))

    def _fill(self, db: Session, history: int) -> None:
        db.execute(text("UPDATE city SET horizon_days = 366"))
        db.execute(text(bare_route.TABLE))
        for number in range(AREAS + 1):
            place = {"lat": 48.85 + number // 15 / 500, "lon": 2.35 + number % 15 / 500}
            code = f"A{number}"
            add_area(
                db, AreaIn(code=code, name=code, spots=SPOTS, mode="first_come", hours="06:00-22:00", **place)
            )
        self.keys = []
        for _ in range(CARRIERS):
            carrier, key = add_carrier(db, CarrierIn(name="Carrier", email="vans@example.org"))
            self.keys.append(key)
            for van in range(VEHICLES):
                add_vehicle(db, carrier.id, VehicleIn(plate=f"V{van}"))
        # The made-up past fits by construction, so the trigger need not count it.
        db.execute(text("SET LOCAL session_replication_role = replica"))
        db.execute(text(HISTORY), {"areas": AREAS + 1, "count": history})

    def _booking(
        self, number: int, area: int, slot: int, vehicle: str | None = None, **headers: str
    ) -> bytes:
        day, stay = divmod(slot, STAYS_A_DAY)
        start = f"{_date(day)}T{6 + stay * STAY // 60:02}:{stay * STAY % 60:02}"
        body = {"area": f"A{area}", "start": start, "minutes": STAY} | (
            {"vehicle": vehicle} if vehicle else {}
        )
        return message("POST", "/v1/bookings", self.keys[number % CARRIERS], body, **headers)

    def one_area(self) -> Iterator[bytes]:
        """Fills every spot of each day before it moves on to the next."""
        return (self._booking(n, AREAS, n // SPOTS) for n in self._one_area)

    def spread(self) -> Iterator[bytes]:
        return (self._booking(n, n % AREAS, n // AREAS // (SPOTS // 2)) for n in self._spread)

    def with_vehicle(self, keyed: bool = False) -> Iterator[bytes]:
        """Each vehicle has a stay every two hours, so its drives are checked as well."""
        for n in self._named:
            headers = {"Idempotency_Key": str(uuid4())} if keyed else {}
            turn, van = divmod(n, CARRIERS * VEHICLES)
            yield self._booking(van, (van + turn) % AREAS, 6 * turn, f"V{van // CARRIERS}", **headers)

    def availability(self) -> Iterator[bytes]:
        for n in itertools.count():
            yield message(
                "GET", f"/v1/areas/A{n % AREAS}/availability?date={_date(0)}&minutes=20", self.keys[0]
            )

    def long_tours(self) -> Iterator[bytes]:
        draw = Random(0)
        while True:
            stops = [{"area": f"A{area}", "minutes": 5} for area in draw.sample(range(AREAS), 60)]
            yield message("POST", "/v1/tours/plan", self.keys[0], {"date": _date(DAYS - 1), "stops": stops})


def _date(ahead: int) -> str:
    return str((datetime.now(UTC) + timedelta(days=1 + ahead)).date())


def _take(supply: Iterator[bytes], count: int) -> list[bytes]:
    return list(itertools.islice(supply, count))


def beside_the_bare_route(
    city: City, ruled: City, bare_port: int, calls: int, rounds: int, clients: int
) -> None:
    cases = {
        "bare route, one INSERT": (bare_port, city.spread),
        f"baybook, over {AREAS} areas": (city.port, city.spread),
        "baybook, all on one area": (city.port, city.one_area),
        "baybook, naming a vehicle": (city.port, city.with_vehicle),
        "baybook, with a vehicle and an idempotency key": (city.port, lambda: city.with_vehicle(keyed=True)),
        "the same, with quotas, a tariff and a gap": (ruled.port, lambda: ruled.with_vehicle(keyed=True)),
    }
    timings: defaultdict[str, Timing] = defaultdict(Timing)
    for _ in range(rounds):
        for name, (port, supply) in cases.items():
            timings[name].add(port, _take(supply(), calls), clients)
    bare = next(iter(timings.values()))
    print(f"| {clients} clients | Calls a second | Share of bare | Median ms | 99th percentile ms |")
    print("|---|--:|--:|--:|--:|")
    for name, timing in timings.items():
        figures = (
            f"{timing.rate / bare.rate:.2f} | {timing.milliseconds(50):.1f} | {timing.milliseconds(99):.1f}"
        )
        print(f"| {name} | {timing.rate:.0f} | {figures} |")


def with_history(new: City, old: City, history: int, calls: int, rounds: int) -> None:
    print(f"\n| One client, median ms | No history | {history:,} past bookings | Ratio |\n|---|--:|--:|--:|")
    cases = {
        "booking": City.spread,
        "booking with a vehicle": City.with_vehicle,
        "availability": City.availability,
    }
    for name, supply in cases.items():
        timings = {new: Timing(), old: Timing()}
        for _, city in itertools.product(range(rounds), timings):
            timings[city].add(city.port, _take(supply(city), calls), clients=1)
        without, loaded = (timing.milliseconds(50) for timing in timings.values())
        print(f"| {name} | {without:.2f} | {loaded:.2f} | {loaded / without:.2f} |")


def beside_long_tours(city: City, calls: int) -> None:
    alone, beside, tours, done = Timing(), Timing(), Timing(), threading.Event()

    def plan() -> None:
        supply = city.long_tours()
        while not done.is_set() or len(tours.latencies) < 2:
            tours.add(city.port, _take(supply, 1), clients=1)

    alone.add(city.port, _take(city.spread(), calls), clients=1)
    planner = threading.Thread(target=plan)
    planner.start()
    try:
        beside.add(city.port, _take(city.spread(), calls), clients=1)
    finally:
        done.set()
        planner.join()
    print("\n| One client | Median ms | 99th percentile ms |\n|---|--:|--:|")
    for name, timing in (
        ("booking", alone),
        ("booking while tours are planned", beside),
        ("those 60-stop plans", tours),
    ):
        print(f"| {name} | {timing.milliseconds(50):.1f} | {timing.milliseconds(99):.1f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--calls", type=int, default=1000, help="calls a case and round")
    parser.add_argument(
        "--rounds", type=int, default=5, help="the cases take turns, so that drift hits all alike"
    )
    parser.add_argument("--clients", type=int, default=16)
    parser.add_argument("--history", type=int, default=1_000_000, help="past bookings; 0 skips that part")
    options = parser.parse_args()

    with ExitStack() as stack:
        servers = Servers(stack)

        def warm_city(name: str, history: int) -> City:
            city = City(stack, servers, name, history, rules=False)
            Timing().add(city.port, _take(city.long_tours(), 1) + _take(city.spread(), 400), options.clients)
            return city

        city = warm_city("load", 0)
        bare_port = serve(stack, city.url, [sys.executable, "-m", "benchmarks.bare_route"])
        Timing().add(bare_port, _take(city.spread(), 400), options.clients)
        ruled = City(stack, servers, "ruled", 0, rules=True)
        Timing().add(ruled.port, _take(ruled.with_vehicle(keyed=True), 400), options.clients)
        beside_the_bare_route(city, ruled, bare_port, options.calls, options.rounds, options.clients)
        beside_long_tours(city, options.calls)
        if options.history:
            new, old = warm_city("fresh", 0), warm_city("seasoned", options.history)
            with_history(new, old, options.history, options.calls // 4, options.rounds)


if __name__ == "__main__":
    main()
