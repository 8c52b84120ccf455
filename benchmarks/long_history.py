"""The plate check and a month's reports among a million bookings: `python -m benchmarks.long_history`."""

import argparse
import itertools
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta
from random import Random

from sqlalchemy import text
from sqlalchemy.orm import Session

from app.core.db.database import connect
from app.core.identity.auth import Role, issue_key
from app.council.areas.schemas import AreaIn
from app.council.areas.service import add_area
from app.council.carriers.schemas import CarrierIn, VehicleIn
from app.council.carriers.service import add_carrier, add_vehicle
from app.operations.servers.supervisor import own_command
from benchmarks.http_load import Timing, message
from benchmarks.servers import PAST_ID, Servers, execute, serve
from benchmarks.table import print_head, print_row

AREAS, CARRIERS, VEHICLES, STAYS_A_DAY, MONTH = 100, 20, 25, 28, 30

# From the oldest day to yesterday: a stay every half hour from 06:00, each asked for, checked in and out.
HISTORY = f"""
    WITH owners AS (SELECT array_agg(id) AS vehicles, array_agg(carrier_id) AS carriers FROM vehicles),
    stays AS (
        SELECT {PAST_ID} AS id, area, start, turn,
            carriers[1 + turn] AS carrier, vehicles[1 + turn] AS vehicle
        FROM owners, generate_series(:days, 1, -1) AS day, generate_series(0, :stays - 1) AS slot,
            generate_series(1, :areas) AS area,
            LATERAL (SELECT current_date - day + interval '6 hours' + slot * interval '30 minutes',
                (area + slot * :areas) % cardinality(vehicles)) AS stay (start, turn)
    ), asked AS (
        INSERT INTO requests (id, area_id, carrier_id, vehicle_id, earliest, latest, minutes, status,
            shift_minutes, created_at)
        SELECT id, area, carrier, vehicle, start, start, 20, 'confirmed', turn % 7 / 6 * 20, start FROM stays
    )
    INSERT INTO bookings (id, request_id, area_id, carrier_id, vehicle_id, starts_at, ends_at, status,
        version, created_at, checked_in_at, checked_out_at)
    SELECT id, id, area, carrier, vehicle, start, start + interval '20 minutes', 'completed', 3, start, start,
        start + (10 + turn % 18) * interval '1 minute'
    FROM stays
"""


class City:
    def __init__(self, stack: ExitStack, servers: Servers, days: int) -> None:
        url = servers.database(f"days_{days}")
        with Session(connect(url)) as db, db.begin():
            for number in range(AREAS):
                place = {"lat": 48.85 + number / 500, "lon": 2.35, "hours": "06:00-22:00"}
                add_area(
                    db, AreaIn(code=f"A{number}", name=f"A{number}", spots=2, mode="first_come", **place)
                )
            keys = {}
            for number in range(CARRIERS):
                carrier, keys[carrier.id] = add_carrier(
                    db, CarrierIn(name="Carrier", email="vans@example.org")
                )
                for van in range(VEHICLES):
                    add_vehicle(db, carrier.id, VehicleIn(plate=f"C{number}V{van}"))
            self.admin, self.warden = (
                issue_key(db, role, "Benchmark")[1] for role in (Role.ADMIN, Role.WARDEN)
            )
            db.execute(text("UPDATE areas SET created_at = created_at - interval '1 year'"))
            db.execute(text("SET LOCAL session_replication_role = replica"))
            db.execute(text(HISTORY), {"days": days, "stays": STAYS_A_DAY, "areas": AREAS})
            some = """
                SELECT bookings.id, bookings.carrier_id, plate, code, starts_at
                FROM bookings TABLESAMPLE BERNOULLI (1)
                JOIN vehicles ON vehicles.id = vehicle_id JOIN areas ON areas.id = area_id
            """
            self.samples = [(keys[row.carrier_id], *row) for row in db.execute(text(some))]
        self.count = days * STAYS_A_DAY * AREAS
        execute(url, "VACUUM ANALYZE", "CHECKPOINT")
        self.port = serve(stack, url, own_command("api", "--port"))


def plate_checks(city: City, calls: int, rounds: int) -> None:
    draw, fetch, check = Random(0), Timing(), Timing()
    for _ in range(rounds):
        chosen = draw.choices(city.samples, k=calls)
        fetch.add(
            city.port,
            [message("GET", f"/v1/bookings/{booking}", key) for key, booking, *_ in chosen],
            clients=1,
        )
        paths = (
            f"/v1/enforcement/check?plate={plate}&area={area}&at={at:%Y-%m-%dT%H:%M}"
            for *_, plate, area, at in chosen
        )
        check.add(city.port, [message("GET", path, city.warden) for path in paths], clients=1)
    by_id, by_plate = fetch.milliseconds(50), check.milliseconds(50)
    print(
        f"With {city.count:,} bookings, median ms: a fetch by id {by_id:.2f}, a plate check {by_plate:.2f}, ",
        end="",
    )
    print(f"ratio {by_plate / by_id:.2f}.\n")


def reports(month: City, history: City, rounds: int) -> None:
    last = datetime.now(UTC).date() - timedelta(1)
    period = f"first={last - timedelta(MONTH - 1)}&last={last}"
    print_head("A month's report, median ms", f"{month.count:,} bookings", f"{history.count:,}", "Ratio")
    usage = (f"reports/usage?by={by}&" for by in ("area", "hour", "carrier"))
    for report in *usage, "reports/spots?", "reports/fairness?", "suggestions?":
        timings = {month: Timing(), history: Timing()}
        for _, city in itertools.product(range(rounds), timings):
            timings[city].add(
                city.port, [message("GET", f"/v1/admin/{report}{period}", city.admin)], clients=1
            )
        alone, among = (timing.milliseconds(50) for timing in timings.values())
        print_row(f"`{report[:-1]}`", round(alone), round(among), f"{among / alone:.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=358, help="of history, with 2,800 bookings each")
    parser.add_argument("--rounds", type=int, default=7)
    options = parser.parse_args()
    with ExitStack() as stack:
        servers = Servers(stack)
        month, history = City(stack, servers, MONTH), City(stack, servers, options.days)
        plate_checks(history, 300, options.rounds)
        reports(month, history, options.rounds)


if __name__ == "__main__":
    main()
