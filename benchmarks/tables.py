"""How reading, uploading and exporting tables grow with their rows: `python -m benchmarks.tables`."""

import argparse
import sys
from collections.abc import Callable
from contextlib import ExitStack
from datetime import UTC, date, datetime, timedelta
from functools import partial
from threading import Event, Thread
from time import perf_counter

import httpx
import psutil

from app.exchange.uploads import columns
from app.exchange.uploads.requests import MAX_REQUESTS
from app.formats.table_writer import table_chunks
from app.formats.tables import MAX_ROWS, read_table
from benchmarks.long_history import AREAS, STAYS_A_DAY, City
from benchmarks.servers import Servers
from benchmarks.table import print_head, print_row

MOST_TIME, MOST_MEMORY = 12, 2
KINDS = "csv", "xlsx"
A_DAY = AREAS * STAYS_A_DAY


def request_file(kind: str, count: int) -> bytes:
    day = datetime.now(UTC).date() + timedelta(3)
    rows = (
        [f"A{n % AREAS}", day, f"{6 + n % 15}:{n % 60:02}", f"{7 + n % 15}:{n % 60:02}", 20, f"Order {n}"]
        for n in range(count)
    )
    return b"".join(table_chunks(kind, ["area", "date", "earliest", "latest", "minutes", "reference"], rows))


def seconds(work: Callable[[], object], rounds: int) -> float:
    """The median, as the least would favour the short run."""
    times = []
    for _ in range(rounds):
        began = perf_counter()
        work()
        times.append(perf_counter() - began)
    return sorted(times)[rounds // 2]


def compare(name: str, rows: tuple[int, int], times: tuple[float, float]) -> bool:
    """The ratio is scaled to exactly ten times the rows."""
    ratio = times[1] / times[0] * 10 * rows[0] / rows[1]
    print_row(name, f"{rows[0]:,}", f"{times[0]:.2f}", f"{rows[1]:,}", f"{times[1]:.2f}", f"{ratio:.1f}")
    return ratio <= MOST_TIME


def reading(kind: str, most: int) -> bool:
    small, large = (partial(read_table, request_file(kind, n), columns.REQUESTS) for n in (most // 10, most))
    return compare(f"Read {kind}", (most // 10, most), (seconds(small, 3), seconds(large, 1)))


class Service:
    def __init__(self, stack: ExitStack, days: int) -> None:
        self.city = city = City(stack, Servers(stack), days)
        self.http = stack.enter_context(
            httpx.Client(
                base_url=f"http://127.0.0.1:{city.port}/v1",
                headers={"Authorization": f"Bearer {city.admin}"},
                timeout=600,
                trust_env=False,
            )
        )
        (self.process,) = (each for each in psutil.Process().children() if str(city.port) in each.cmdline())
        # The API loads its planners in the background, which must not count as an export's time or memory.
        while self.process.cpu_percent(0.5) > 5:
            pass

    def uploading(self, most: int) -> bool:
        for number in range(AREAS):
            self.http.patch(f"/admin/areas/A{number}", json={"mode": "nightly"}).raise_for_status()
        key = {"Authorization": f"Bearer {self.city.samples[0][0]}"}

        def upload(file: bytes) -> None:
            self.http.post("/uploads/requests?dry_run=true", content=file, headers=key).raise_for_status()

        small, large = (partial(upload, request_file("csv", n)) for n in (most // 10, most))
        return compare("Upload requests", (most // 10, most), (seconds(small, 3), seconds(large, 1)))

    def export(self, kind: str, days: int) -> tuple[float, float]:
        """The seconds that the last days' bookings take, and the API's peak resident memory in MB."""
        first: date = datetime.now(UTC).date() - timedelta(days)
        sizes, done = [self.process.memory_info().rss], Event()

        def watch() -> None:
            while not done.wait(0.02):
                sizes.append(self.process.memory_info().rss)

        def fetch() -> None:
            with self.http.stream("GET", f"/admin/exports/bookings?format={kind}&first={first}") as reply:
                lines = sum(chunk.count(b"\n") for chunk in reply.raise_for_status().iter_bytes())
            assert kind != "csv" or lines == days * A_DAY + 1, lines

        Thread(target=watch, daemon=True).start()
        took = seconds(fetch, 1)
        done.set()
        return took, max(sizes) / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scale", type=float, default=1, help="of every size; 0.1 for a quick look")
    scale = parser.parse_args().scale
    days = [max(1, round(count * scale / A_DAY)) for count in (10_000, 100_000, 1_001_000)]
    print_head("Task", "Rows", "Seconds", "Rows", "Seconds", f"Ratio, at most {MOST_TIME}")
    met = [reading(kind, round(MAX_ROWS * scale)) for kind in KINDS]
    with ExitStack() as stack:
        service = Service(stack, days[-1])
        idle = service.process.memory_info().rss / 1e6
        # Smallest first, since a process seldom gives memory back.
        exports = {(kind, count): service.export(kind, count) for count in days for kind in KINDS}
        for kind in KINDS:
            times = exports[kind, days[1]][0], exports[kind, days[2]][0]
            met.append(compare(f"Export bookings, {kind}", (days[1] * A_DAY, days[2] * A_DAY), times))
        met.append(service.uploading(round(MAX_REQUESTS * scale)))
    print()
    counts = (f"{count * A_DAY:,} bookings" for count in (days[0], days[2]))
    print_head(f"The API's peak MB ({idle:.0f} when idle)", *counts, f"Ratio, at most {MOST_MEMORY}")
    for kind in KINDS:
        few, many = exports[kind, days[0]][1], exports[kind, days[2]][1]
        print_row(f"Export, {kind}", f"{few:.0f}", f"{many:.0f}", f"{many / few:.2f}")
        met.append(many <= MOST_MEMORY * few)
    sys.exit(0 if all(met) else "A ratio is over its limit.")


if __name__ == "__main__":
    main()
