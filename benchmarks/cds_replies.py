"""The CDS routes with 10,000 areas and a million stays: `python -m benchmarks.cds_replies`."""

import argparse
import statistics
import time
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta
from typing import Any
from uuid import uuid4

import httpx
from sqlalchemy import text
from sqlalchemy.orm import Session

from app.core.db.database import connect
from app.core.identity.auth import Role, issue_key
from app.council.carriers.schemas import CarrierIn, VehicleIn
from app.council.carriers.service import add_carrier, add_vehicle
from app.operations.servers.supervisor import own_command
from benchmarks.long_history import HISTORY
from benchmarks.servers import Servers, execute, serve
from benchmarks.table import print_head, print_row

STAYS_A_DAY, VEHICLES = 4, 500

# A hundred to a row, 100 m apart. Every tenth closes on holidays, which depend on its position.
AREAS = """
    INSERT INTO areas (code, name, spots, lat, lon, mode, hours, max_stay_minutes, objective, cap_minutes,
        hire_cost, created_at, updated_at)
    SELECT 'A' || n, 'A' || n, 2, 48.8 + n / 100 * 0.0009, 2.3 + n % 100 * 0.0014, 'first_come',
        format('Mo-Sa 06:00-19:%s0', n % 6) || CASE WHEN n % 10 = 0 THEN '; PH off' ELSE '' END,
        30 + n % 3 * 15, 'total_shift', 60, '[]', now(), now()
    FROM generate_series(1, :areas) AS n
"""


def fill(url: str, areas: int, days: int) -> str:
    """Returns an admin key."""
    with Session(connect(url)) as db, db.begin():
        carrier, _ = add_carrier(db, CarrierIn(name="Carrier", email="vans@example.org"))
        for van in range(VEHICLES):
            add_vehicle(db, carrier.id, VehicleIn(plate=f"V{van}"))
        key = issue_key(db, Role.ADMIN, "Benchmark")[1]
        db.execute(text(AREAS), {"areas": areas})
        db.execute(text("SET LOCAL session_replication_role = replica"))
        db.execute(text(HISTORY), {"days": days, "stays": STAYS_A_DAY, "areas": areas})
    execute(url, "VACUUM ANALYZE")
    return key


def sightings(count: int, at: datetime) -> list[dict[str, Any]]:
    stamp = int(at.timestamp() * 1000)
    return [
        {
            "event_id": str(uuid4()),
            "event_type": "park_start",
            "event_time": stamp,
            "event_publication_time": stamp,
            "event_location": {
                "type": "Point",
                "coordinates": [2.3 + n % 100 * 0.0014, 48.8 + n // 100 * 0.0009],
            },
            "data_source_type": "camera",
            "data_source_device_id": str(uuid4()),
            "vehicle_license_plate": f"V{n % VEHICLES}",
        }
        for n in range(1, count + 1)
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--areas", type=int, default=10_000)
    parser.add_argument("--days", type=int, default=25, help=f"with {STAYS_A_DAY} stays at each area")
    options = parser.parse_args()
    with ExitStack() as stack:
        url = Servers(stack).database("cds")
        headers = {"Authorization": f"Bearer {fill(url, options.areas, options.days)}"}
        port = serve(stack, url, own_command("api", "--port"))
        http = httpx.Client(base_url=f"http://127.0.0.1:{port}/cds/", headers=headers, timeout=300)

        def measure(name: str, path: str, rounds: int = 5, events: int = 0) -> None:
            seconds = []
            for _ in range(rounds):
                batch, began = sightings(events, morning), time.perf_counter()
                (http.post(path, json=batch) if events else http.get(path)).raise_for_status()
                seconds.append(time.perf_counter() - began)
            print_row(name, f"{1000 * statistics.median(seconds):,.0f}")

        morning = datetime.now(UTC).replace(hour=6, minute=0, second=0, microsecond=0) - timedelta(1)
        print_head("Call", "Median ms")
        measure("The first, which publishes every area", "curbs/zones?limit=1", rounds=1)
        execute(url, "ANALYZE cds_zones, cds_policies")
        zone = http.get("curbs/zones?limit=1").json()["data"]["zones"][0]["curb_zone_id"]
        day = f"start_time={int(morning.timestamp() * 1000)}"
        measure("One zone", f"curbs/zones/{zone}")
        measure("1,000 zones", "curbs/zones")
        measure("The 1,000 nearest zones of all", "curbs/zones?lat=48.85&lng=2.35&radius=1e9")
        measure("All curb areas", "curbs/areas")
        measure("All policies", "curbs/policies")
        measure("1,000 events of a busy hour", f"events/events?event_time={morning:%Y-%m-%dT%H}")
        measure(
            "One zone's month of aggregates", f"metrics/aggregates?curb_place_type=zone&curb_place_id={zone}"
        )
        measure("A day's sessions", f"metrics/sessions?{day}", rounds=3)
        measure("A day's aggregates", f"metrics/aggregates?{day}", rounds=3)
        measure("Pushing one event", "events/event", events=1)
        measure("Pushing 1,000 events", "events/event", rounds=3, events=1000)


if __name__ == "__main__":
    main()
