"""What one user's heavy work costs the others, each beside the undisturbed service.

    python -m benchmarks.neighbours [--areas 10000] [--tours 200] [--carriers 50] [--events 10000]

The heavy calls go to a second API process, so that a booking's wait is for locks and not for the interpreter.
"""

import argparse
import asyncio
import http.client
import re
import socket
import statistics
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta
from typing import Any, cast
from uuid import UUID

import httpx
from sqlalchemy.orm import Session

from app.access.keys.service import issue_key
from app.booking.bookings.schemas import BookingOut
from app.core.db.database import connect
from app.core.identity.auth import Role
from app.notify.events.models import Webhook
from app.notify.events.outbox import NewEvent, record_events
from app.notify.events.service import MAX_WEBHOOKS
from app.operations.servers.supervisor import own_command, running
from benchmarks.servers import Servers, execute, serve
from benchmarks.table import print_head, print_row
from tests.support.clients import Carrier, Council, eventually, ok
from tests.support.files import upload

STOPS = 8
CLOSED_AREAS = 500
BUSY_CARRIERS, BUSY_EVENTS = 100, 300
# Longer than the chore takes to come round and finish.
CHORE_SECONDS = 8


class FastReceiver:
    """Answers 204 at once, and notes when."""

    def __init__(self) -> None:
        self.arrivals = arrivals = list[float]()

        class Answering(asyncio.Protocol):
            def connection_made(self, transport: asyncio.BaseTransport) -> None:
                self.transport, self.read = cast(asyncio.Transport, transport), b""

            def data_received(self, data: bytes) -> None:
                self.read += data
                head, complete, body = self.read.partition(b"\r\n\r\n")
                if complete and len(body) == int(re.findall(rb"(?i)content-length: (\d+)", head)[0]):
                    self.read = b""
                    arrivals.append(time.perf_counter())
                    self.transport.write(b"HTTP/1.1 204 No Content\r\n\r\n")

        loop = asyncio.new_event_loop()
        self.port = (
            loop.run_until_complete(loop.create_server(Answering, "127.0.0.1", 0)).sockets[0].getsockname()[1]
        )
        threading.Thread(target=loop.run_forever, daemon=True).start()

    def arrival(self, number: int) -> float:
        eventually(lambda: len(self.arrivals) > number)
        return self.arrivals[number]


def seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def show(measure: str, baseline: float, measured: float) -> None:
    print_row(measure, f"{1000 * baseline:,.2f}", f"{1000 * measured:,.2f}", f"{measured / baseline:.1f}")


class Town:
    def __init__(self, stack: ExitStack, areas: int) -> None:
        servers, self.areas, self.bookings = Servers(stack, broker=True), areas, 0
        self.url = servers.database("neighbours")
        self.engine = connect(self.url)
        with Session(self.engine) as db, db.begin():
            key = issue_key(db, Role.ADMIN, "Benchmark")[1]
        parts = servers.workers(
            self.url, ["scheduler"], ["worker", "--queue", "push"], WEBHOOK_ALLOW_PRIVATE="true"
        )
        stack.enter_context(running(*parts))
        ports = [serve(stack, self.url, own_command("api", "--port")) for _ in range(2)]
        heavy, light = (
            stack.enter_context(httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=300))
            for port in ports
        )
        self.day = str(datetime.now(UTC).date() + timedelta(days=2))
        self.council = Council(heavy, key, self.day)
        self.bystander = Council(light, key, self.day).carrier()
        self.import_areas("06:00-22:00")
        execute(self.url, "ANALYZE")

    def import_areas(self, hours: str) -> None:
        rows = (
            f"A{n},Street {n},{4 if n else 200},{48.8 + n // 100 / 1000:.3f},{2.2 + n % 100 / 1000:.3f},"
            f"{hours},first_come"
            for n in range(self.areas)
        )
        ok(
            upload(
                self.council,
                "/v1/admin/areas/import",
                "\n".join(["code,name,spots,lat,lon,hours,mode", *rows]),
            )
        )

    def book(self) -> Any:
        """At the area that every heavy call touches first."""
        self.bookings += 1
        return self.bystander.book("A0", f"{7 + self.bookings % 12:02}:{self.bookings // 12 % 60:02}", 1)

    def longest_booking_during(self, work: Callable[[], object]) -> tuple[float, float]:
        """Also how long the work took."""
        with ThreadPoolExecutor(1) as pool:
            working, longest = pool.submit(seconds, work), 0.0
            while not working.done():
                longest = max(longest, seconds(self.book))
                time.sleep(0.02)
            return longest, working.result()

    def upload_tours(self, carrier: Carrier, count: int) -> None:
        rows = (
            f"{tour},A{(tour * 3 + stop) % self.areas},10,{self.day}"
            for tour in range(count)
            for stop in range(STOPS)
        )
        reply = upload(carrier, "/v1/uploads/tours", "\n".join(["tour,area,minutes,date", *rows]))
        assert ok(reply)["created"] == count

    def close_areas(self, count: int = CLOSED_AREAS) -> None:
        codes = [f"A{n}" for n in range(min(self.areas, count))]
        night = {"start": f"{self.day}T23:00", "end": f"{self.day}T23:30", "reason": "Cleaning"}
        ok(self.council.post("/v1/admin/closures", night | {"areas": codes}), 201)

    def cds_call(self) -> float:
        return seconds(lambda: ok(self.council.get("/cds/curbs/zones", limit=100)))

    def subscribe(self, carrier: Carrier, port: int, count: int = 1) -> None:
        url = f"http://127.0.0.1:{port}/"
        with Session(self.engine) as db, db.begin():
            db.add_all(
                Webhook(carrier_id=UUID(carrier.id), url=url, secret="whsec_c2VjcmV0") for _ in range(count)
            )

    def announce(self, carrier: Carrier, booking: BookingOut, count: int) -> None:
        with Session(self.engine) as db, db.begin():
            record_events(db, [NewEvent(UUID(carrier.id), "booking.confirmed", booking)] * count)


def locks_and_cds(town: Town, tours: int) -> None:
    carrier = town.council.carrier()
    # The first of each call loads its solver, and on a new install compiles it.
    town.upload_tours(carrier, 1)
    town.book()
    town.close_areas(1)
    town.cds_call()
    alone, _ = town.longest_booking_during(lambda: time.sleep(2))
    usual = statistics.median(town.cds_call() for _ in range(9))
    for name, work in (
        (f"an upload of {tours} tours of {STOPS} stops", lambda: town.upload_tours(carrier, tours)),
        (f"closing {CLOSED_AREAS} areas", town.close_areas),
        (f"an import that changes {town.areas:,} areas", lambda: town.import_areas("05:00-22:00")),
    ):
        longest, took = town.longest_booking_during(work)
        show(f"Longest booking during {name} ({took:.1f} s)", alone, longest)
    show("First CDS call, at once after that import", usual, town.cds_call())
    town.import_areas("04:00-22:00")
    time.sleep(CHORE_SECONDS)
    show(f"First CDS call, {CHORE_SECONDS} s after such an import", usual, town.cds_call())


def webhooks(stack: ExitStack, town: Town, carriers: int, events: int) -> None:
    receiver, carrier, booking = FastReceiver(), town.council.carrier(), BookingOut(**town.book())
    town.subscribe(carrier, receiver.port)

    def delay() -> float:
        number, began = len(receiver.arrivals), time.perf_counter()
        town.announce(carrier, booking, 1)
        return receiver.arrival(number) - began

    delay()
    alone = statistics.mean(delay() for _ in range(8))

    bare, body = http.client.HTTPConnection("127.0.0.1", receiver.port), booking.model_dump_json()
    posting = seconds(
        lambda: [(bare.request("POST", "/", body), bare.getresponse().read()) for _ in range(2000)]
    )
    first = len(receiver.arrivals)
    for _ in range(events // 2000):
        town.announce(carrier, booking, 2000)
    last = first + events // 2000 * 2000 - 1
    each = (receiver.arrival(last) - receiver.arrival(first)) / (last - first)
    show(f"A call of a backlog ({1 / each:,.0f} a second), beside a bare POST", posting / 2000, each)

    many, first = [town.council.carrier() for _ in range(BUSY_CARRIERS)], len(receiver.arrivals)
    for busy in many:
        town.subscribe(busy, receiver.port)
    with Session(town.engine) as db, db.begin():
        for busy in many:
            record_events(db, [NewEvent(UUID(busy.id), "booking.confirmed", booking)] * BUSY_EVENTS)
    last = first + BUSY_CARRIERS * BUSY_EVENTS - 1
    eventually(lambda: len(receiver.arrivals) > last, seconds=600)
    shared = (receiver.arrival(last) - receiver.arrival(first)) / (last - first)
    show(f"A call of {BUSY_CARRIERS} backlogs at once ({1 / shared:,.0f} a second), beside one", each, shared)

    silent = stack.enter_context(socket.create_server(("127.0.0.1", 0), backlog=4096))
    dead = stack.enter_context(socket.socket())
    dead.bind(("127.0.0.1", 0))
    for number, troubled in enumerate([town.council.carrier() for _ in range(carriers)]):
        town.subscribe(troubled, (dead if number % 2 else silent).getsockname()[1], MAX_WEBHOOKS)
        town.announce(troubled, booking, 20)
    measure = f"Mean delay of a webhook beside {carriers * MAX_WEBHOOKS:,} that are silent or refuse"
    show(measure, alone, statistics.mean(delay() for _ in range(20)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--areas", type=int, default=10_000)
    parser.add_argument("--tours", type=int, default=200)
    parser.add_argument("--carriers", type=int, default=50, help="with bad receivers")
    parser.add_argument("--events", type=int, default=10_000, help="of the backlog, at least 2,000")
    given = parser.parse_args()
    with ExitStack() as stack:
        town = Town(stack, given.areas)
        print_head("Measure", "Undisturbed, ms", "Measured, ms", "Ratio")
        locks_and_cds(town, given.tours)
        webhooks(stack, town, given.carriers, given.events)


if __name__ == "__main__":
    main()
