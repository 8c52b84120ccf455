"""python -m benchmarks.stay_size [STAYS]: what one stay adds to the database and to a backup.

Each stay is booked under an idempotency key, checked in and checked out, by a carrier with one webhook.
As many requests are sent beside them. Sizes include indexes, and the room left by updates.
"""

import os
import sys
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta

from fastapi.testclient import TestClient
from sqlalchemy import text

from app.api import create_api
from app.core.db.database import engine, in_transaction
from app.core.identity.auth import Role, issue_key
from app.core.time import clock
from app.operations.backups.saving import save
from benchmarks.servers import Servers, execute
from tests.support.clients import Council, ok

_SIZES = text("SELECT relname, pg_total_relation_size(relid) FROM pg_stat_user_tables")


def sizes(url: str) -> dict[str, int]:
    execute(url, "VACUUM")
    return in_transaction(lambda db: dict(db.execute(_SIZES).all()))


def main(stays: int) -> None:
    with ExitStack() as stack:
        servers, now = Servers(stack), datetime(2027, 3, 15, 6, tzinfo=UTC)
        url = servers.database("sizes")
        os.environ.update(BAYBOOK_DATABASE_URL=url, BAYBOOK_RATE_LIMIT="0")
        clock.source = lambda: now
        key = in_transaction(lambda db: issue_key(db, Role.ADMIN, "Sizes")[1])
        council = Council(stack.enter_context(TestClient(create_api())), key, "2027-03-16")
        carrier, area, nightly = council.carrier(), council.area(), council.nightly()
        van = carrier.vehicle("AB123CD")
        ok(carrier.post("/v1/webhooks", {"url": "https://dispatch.example.org/baybook"}), 201)
        before = sizes(url)
        wish = carrier.wish(nightly, "09:00", vehicle=van, reference="Order 100000")
        ok(carrier.post("/v1/requests/batch", {"items": [wish] * stays}), 201)
        for number in range(stays):
            stay = {"area": area, "start": now.isoformat(), "minutes": 10, "vehicle": van}
            once = {"Idempotency-Key": f"{number:036}"}
            booking = ok(
                carrier.post("/v1/bookings", stay | {"reference": f"Order {number}"}, headers=once), 201
            )
            for tap in "check-in", "check-out":
                carrier.tap(booking, tap)
                now += timedelta(minutes=5)
        carrier.events()
        grown = {name: (size - before[name]) / stays for name, size in sizes(url).items()}
        for name, size in sorted(grown.items(), key=lambda table: -table[1]):
            if size >= 50:
                print(f"{name:<16}{size:7,.0f} bytes a stay")
        save(engine(), file := servers.folder.path / "backup.zip")
        print(f"{'in a backup':<16}{file.stat().st_size / stays:7,.0f} bytes a stay")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 1000)
