"""The faults. Most are a SIGKILL, to a process that the drill started or to a descendant of one."""

import random
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import NamedTuple

import psutil

from benchmarks.drill import troubles
from benchmarks.drill.shapes import Service
from benchmarks.drill.town import Town
from benchmarks.drill.watch import Watch

# A night on which no solver was caught in this time is followed by another.
CATCH_SECONDS = 6


class Fault(NamedTuple):
    name: str
    role: str
    share: int
    mid_solve: bool = False
    with_descendants: bool = False
    trouble: Callable[[Service, random.Random, Callable[[float], None]], None] | None = None
    deployment_only: bool = False


# Those that cost most to start again come least often.
FAULTS = (
    Fault("Killed an API process", "api", 3),
    Fault("Killed a scheduler", "scheduler", 3),
    Fault("Killed Valkey, with its data", "valkey-server", 4),
    Fault("Killed Postgres, every process", "postgres", 2, with_descendants=True),
    Fault("Killed Postgres, only its first process", "postgres", 1),
    Fault("Killed a solving process in mid-solve", "solve process", 3, mid_solve=True),
    Fault("Killed a solve worker in mid-solve", "solve worker", 1, mid_solve=True),
    Fault("Killed a push worker", "push worker", 2),
    Fault("Killed all of `worker` or `serve` in mid-solve", "supervisor", 1, mid_solve=True),
    Fault("The database was read-only", "", 1, trouble=troubles.read_only),
    Fault("A connection stalled", "", 1, trouble=troubles.stalled_connection),
    Fault(
        "A worker's clock went five minutes off", "", 1, trouble=troubles.wrong_clock, deployment_only=True
    ),
    Fault("The database's disk was full", "", 1, trouble=troubles.full_disk, deployment_only=True),
    Fault("A replica was promoted", "", 1, trouble=troubles.promoted_replica, deployment_only=True),
)


def in_turn(draw: random.Random, service: Service) -> Iterator[Fault]:
    """Every kind once, so that a short drill has them all, and then by their shares."""
    possible = [fault for fault in FAULTS if service.replicas or not fault.deployment_only]
    deck = list(possible)
    while True:
        draw.shuffle(deck)
        yield from deck
        deck = [fault for fault in possible for _ in range(fault.share)]


def strike(
    fault: Fault,
    service: Service,
    town: Town,
    watch: Watch,
    draw: random.Random,
    wait: Callable[[float], None],
) -> None:
    """`wait` passes time, and raises once the drill's is up."""
    if fault.trouble:
        fault.trouble(service, draw, wait)
        return
    choice, method = draw.random(), draw.choice(["auto", "cbc"])
    next_night = 0.0
    while True:
        under = None
        if fault.mid_solve:
            if time.monotonic() >= next_night:
                town.start_night("cbc" if next_night else method)
                next_night = time.monotonic() + CATCH_SECONDS
            under = watch.solver()
        if (under or not fault.mid_solve) and (found := service.processes(fault.role, under)):
            break
        wait(0.02)
    victim = found[int(choice * len(found))]
    for process in victim, *(victim.children(recursive=True) if fault.with_descendants else ()):
        with suppress(psutil.NoSuchProcess):
            process.kill()
    # It can be restarted only once it has gone, and one that waits for the disk takes a moment.
    with suppress(psutil.NoSuchProcess):
        while victim.is_running() and victim.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.01)
