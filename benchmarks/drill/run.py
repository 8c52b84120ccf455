"""One drill: start the service, let the town work, strike, let all settle, and judge."""

import random
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from itertools import islice
from pathlib import Path

import httpx

from benchmarks.drill import checks, faults
from benchmarks.drill.clients import Caller, Record
from benchmarks.drill.closing import close_months
from benchmarks.drill.shapes import LOOPBACK, SHAPES, Service
from benchmarks.drill.town import Town
from benchmarks.drill.watch import Watch, slow_some_commits

# With these pauses the clients take about half a core, and leave the rest for restarts.
DISPATCHER_SECONDS, POLLER_SECONDS, WATCH_SECONDS = 0.3, 0.1, 0.5
PROMISED_SECONDS = 60
TAKEN_UP = f"After the last fault, no work stood still for {PROMISED_SECONDS} s"
SETTLE_SECONDS = 150
# The first night may have to compile the solvers. Faults may take this long each, on average.
START_SECONDS, SECONDS_A_FAULT = 240, 10


@dataclass
class Result:
    struck: Counter[str]
    seconds: float
    record: Record
    longest_wait: dict[str, float]
    longest_recovery: float
    overtaken_events: int
    broken: dict[str, list[str]]


@contextmanager
def _repeating(record: Record, pause: float, *steps: Callable[[], object]) -> Iterator[None]:
    """Each step in a thread. On leaving, a call under way is finished, so none is left in doubt."""
    stop = threading.Event()

    def repeat(step: Callable[[], object]) -> None:
        try:
            while not stop.wait(pause):
                step()
        except Exception as error:
            record.surprises.append(f"A client stopped: {error!r}")

    threads = [threading.Thread(target=repeat, args=[step], daemon=True) for step in steps]
    for thread in threads:
        thread.start()
    try:
        yield
    finally:
        stop.set()
    for thread in threads:
        thread.join()


def _town_at_noon(stack: ExitStack, service: Service, seed: int) -> Town:
    """In a zone where it is about noon, so that the drill meets neither midnight nor the real cutoff."""
    apis = [
        stack.enter_context(httpx.Client(base_url=f"http://{LOOPBACK}:{port}", timeout=60, trust_env=False))
        for port in service.ports
    ]
    now, key = datetime.now(UTC), service.admin_key()
    ahead = 12 - now.hour
    city = {"time_zone": f"Etc/GMT{-ahead:+}", "cutoff": "22:00"}
    Caller(apis, key, Record(), "").must("PATCH", "/v1/admin/city", city)
    town = Town(apis, key, (now + timedelta(days=1, hours=ahead)).date(), seed)
    stack.callback(town.close)
    return town


def run(
    folder: Path,
    shape: str,
    count: int,
    seed: int,
    pause: float,
    say: Callable[[str], None],
    **settings: object,
) -> Result:
    with ExitStack() as stack:
        service = SHAPES[shape](stack, folder, **settings)
        town = _town_at_noon(stack, service, seed)
        watch, timer, record = Watch(service.database_url), Watch(service.database_url), town.record
        stack.callback(watch.close)
        stack.callback(timer.close)
        give_up_at = time.monotonic() + START_SECONDS + SECONDS_A_FAULT * count

        def wait(seconds: float) -> None:
            if time.monotonic() > give_up_at:
                raise TimeoutError("The drill ran out of time.")
            time.sleep(max(0, seconds))
            record.surprises.extend(service.restart_the_dead())

        for dispatcher in town.dispatchers * 3:
            dispatcher.request()
        town.start_night()
        while not watch.is_idle(town.day - timedelta(days=1)):
            wait(0.2)

        slow_some_commits(service.database_url)
        # This one books just when the broker is dead, which stays so until the answer has come.
        spare, *dispatchers = town.dispatchers
        began, struck, draw = time.monotonic(), Counter[str](), random.Random(seed)
        with (
            _repeating(record, WATCH_SECONDS, timer.step),
            _repeating(record, POLLER_SECONDS, *(poller.step for poller in town.pollers)),
        ):
            with _repeating(record, DISPATCHER_SECONDS, *(each.step for each in dispatchers)):
                for number, fault in enumerate(islice(faults.in_turn(draw, service), count), 1):
                    while time.monotonic() < began + number * pause:
                        wait(0.1)
                    if number == count // 2 + 1:
                        town.pass_the_cutoff()
                    faults.strike(fault, service, town, watch, draw, wait)
                    struck[fault.name] += 1
                    say(f"{time.monotonic() - began:5.0f} s  {number}. {fault.name}.")
                    if fault.role == "valkey-server":
                        spare.book()
                    wait(draw.uniform(0.2, 0.8))
            town.start_night()
            give_up_at = float("inf")
            settled_by = time.monotonic() + SETTLE_SECONDS
            while not watch.is_idle(town.tomorrow - timedelta(days=1)) and time.monotonic() < settled_by:
                watch.step()
                wait(0.2)

        close_months(service.database_url)
        broken = checks.judge(town)
        # Amid the faults, work also queues for solvers that are killed as fast as they start.
        broken[TAKEN_UP] = too_slow(watch.longest_wait)
        waits = timer.longest_wait, max(watch.longest_wait.values())
        return Result(struck, time.monotonic() - began, record, *waits, watch.overtaken_events(), broken)


def too_slow(waits: dict[str, float]) -> list[str]:
    return [
        f"a {kind} waited {seconds:.0f} s" for kind, seconds in waits.items() if seconds > PROMISED_SECONDS
    ]
