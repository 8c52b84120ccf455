"""python -m benchmarks.stay_size: what one stay adds to the database, before and after its events expire.

Each stay is booked under an idempotency key, checked in and checked out, by a carrier with one webhook.
As many requests are sent beside them. Sizes include indexes, and the room left by updates.
"""

import argparse
import os
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta

from fastapi.testclient import TestClient
from sqlalchemy import text

from app.api import create_api
from app.core.db.database import engine, in_transaction
from app.core.http.idempotency import forget_old_replies
from app.core.identity.auth import Role, issue_key
from app.core.time import clock
from app.notify.events.expiry import expire_events
from app.operations.backups.saving import save
from benchmarks.servers import Servers, execute
from tests.support.clients import Council, ok

_SIZES = text("SELECT relname, pg_total_relation_size(relid) FROM pg_stat_user_tables")
_SENT = "UPDATE deliveries SET attempts = 1, delivered_at = due_at, due_at = NULL WHERE due_at IS NOT NULL"
KEPT_DAYS = 7


def sizes(url: str) -> dict[str, int]:
    execute(url, "VACUUM")
    return in_transaction(lambda db: dict(db.execute(_SIZES).all()))


def show(title: str, url: str, before: dict[str, int], stays: int) -> None:
    grown = {name: (size - before[name]) / stays for name, size in sizes(url).items()}
    print(f"{title:<20}{sum(grown.values()):7,.0f} bytes a stay")
    for name, size in sorted(grown.items(), key=lambda table: -table[1]):
        if size >= 50:
            print(f"  {name:<18}{size:7,.0f}")


def main(stays: int, polls: int) -> None:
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
        before, seen = sizes(url), {}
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
            if (number + 1) * polls // stays > number * polls // stays:
                seen = {"cursor": carrier.all("/v1/events", **seen)[-1]["cursor"]}
                execute(url, "VACUUM")
        show("with its events", url, before, stays)
        save(engine(), file := servers.folder.path / "backup.zip")
        print(f"{'in a backup':<20}{file.stat().st_size / stays:7,.0f} bytes a stay")

        execute(url, _SENT)
        council.city(event_days=KEPT_DAYS)
        now += timedelta(days=KEPT_DAYS + 1)
        expire_events()
        in_transaction(forget_old_replies)
        # An emptied index keeps its pages for the next entries, which are other stays'.
        execute(url, *(f"REINDEX TABLE {name}" for name in ("events", "deliveries", "stored_replies")))
        show("once they expired", url, before, stays)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("stays", type=int, nargs="?", default=1000)
    parser.add_argument(
        "--polls",
        type=int,
        default=10,
        help="how often the carrier polls and Postgres vacuums; with 1, each event leaves a hole",
    )
    main(**vars(parser.parse_args()))
