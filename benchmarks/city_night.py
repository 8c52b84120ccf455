"""A city's night through Postgres, the scheduler and Celery workers: `python -m benchmarks.city_night`.

Each worker is a command of its own with one solving process. The time runs from the order to allocate
until the last area is published. Needs Linux, for the peak memory of each process.
"""

import argparse
import time
from collections.abc import Iterator
from contextlib import ExitStack
from datetime import timedelta
from functools import partial
from typing import NamedTuple

from sqlalchemy import insert, select, text
from sqlalchemy.orm import Session

from app.booking.allocations.area_input import lot
from app.booking.allocations.models import Run
from app.booking.allocations.schemas import AllocationIn
from app.booking.allocations.starting import start_allocation
from app.booking.requests.models import Request
from app.core.city import DAY, read_city
from app.core.db.database import connect, new_id
from app.council.areas.models import Area
from app.council.areas.schemas import AreaIn, Drive
from app.council.areas.service import add_area
from app.council.areas.travel import replace_travel_times
from app.council.carriers.models import Carrier, Vehicle
from app.engine.joint import problem
from app.operations.servers.supervisor import running
from app.studies.districts import generate_district
from app.studies.generator import generate_day
from benchmarks.memory import peak_megabytes
from benchmarks.servers import Servers, execute
from benchmarks.table import print_head, print_row

REQUESTS_AN_AREA, CARRIERS, DISTRICT = 60, 200, 20
SEED = 0


class Night(NamedTuple):
    requests: int
    seconds: float
    solver_seconds: float
    megabytes: float
    proven: int


def groups(areas: int, linked: bool) -> Iterator[problem.Group]:
    """Districts whose vans link their areas; or the published recipe's days, with no vehicles."""
    if linked:
        vans = DISTRICT * REQUESTS_AN_AREA // 5
        yield from (
            generate_district(seed, DISTRICT, vans, (5, 6), f"D{seed}") for seed in range(areas // DISTRICT)
        )
    else:
        yield problem.Group(
            tuple(
                problem.Area(f"A{seed}", generate_day(seed, requests=REQUESTS_AN_AREA))
                for seed in range(areas)
            )
        )


def fill(db: Session, areas: int, linked: bool) -> None:
    city = read_city(db)
    midnight, carriers = city.midnight(city.today() + 2 * DAY), [new_id() for _ in range(CARRIERS)]
    db.execute(
        insert(Carrier), [{"id": each, "name": "Carrier", "email": "vans@example.org"} for each in carriers]
    )
    rows, drives = [], []
    for group in groups(areas, linked):
        owners = {}
        for number, van in enumerate(group.vehicles):
            db.add(vehicle := Vehicle(id=new_id(), carrier_id=carriers[number % CARRIERS], plate=van.id))
            owners |= {
                stop.request: {"carrier_id": vehicle.carrier_id, "vehicle_id": vehicle.id}
                for stop in van.stops
            }
        drives += [
            Drive.model_validate({"from": a, "to": b, "minutes": minutes})
            for (a, b), minutes in group.drives.items()
        ]
        for area in group.areas:
            new = AreaIn(
                code=area.code, name=area.code, spots=area.day.spots, lat=48.85, lon=2.35, mode="nightly"
            )
            area_id = add_area(db, new).id
            # The lottery then draws the day's own order, so that a day takes the same search each time.
            ids = sorted((new_id() for _ in area.day.requests), key=partial(lot, SEED))
            for request_id, wish in zip(ids, area.day.requests, strict=True):
                earliest, latest = (midnight + timedelta(minutes=at) for at in (wish.earliest, wish.latest))
                row = {
                    "id": request_id,
                    "area_id": area_id,
                    "earliest": earliest,
                    "latest": latest,
                    "minutes": wish.minutes,
                    "status": "pending",
                }
                rows.append(
                    row
                    | owners.get(wish.id, {"carrier_id": carriers[len(rows) % CARRIERS], "vehicle_id": None})
                )
    db.flush()
    db.execute(insert(Request), rows)
    replace_travel_times(db, drives)


def night(servers: Servers, areas: int, parts: int, workers: int, linked: bool, seconds: float) -> Night:
    """The mean night, where the areas are allocated in so many parts, one after another."""
    url = servers.database(f"night_{parts}_{workers}_{linked}".lower())
    database = connect(url)
    with Session(database) as db, db.begin():
        fill(db, areas, linked)
    execute(url, "VACUUM ANALYZE requests, areas, vehicles, travel_times", "CHECKPOINT")
    commands = [["scheduler"], ["worker", "--queue", "push"], *[["worker", "--queue", "solve"]] * workers]
    children = servers.workers(url, *commands, SOLVE_SECONDS=str(seconds))

    def allocate(**order: object) -> list[Run]:
        with Session(database) as db, db.begin():
            city = read_city(db)
            allocation_id = start_allocation(
                db, city, AllocationIn(date=city.today() + 2 * DAY, seed=SEED, **order)
            ).id
        with database.connect().execution_options(isolation_level="AUTOCOMMIT") as db:
            while db.scalar(text("SELECT EXISTS (SELECT FROM runs WHERE due_at IS NOT NULL)")):
                time.sleep(0.2)
        with Session(database) as db:
            return list(db.scalars(select(Run).where(Run.allocation_id == allocation_id)))

    with running(*children):
        # Today's empty night and a short dry run pass first, and load the solvers.
        with Session(database) as db:
            codes = list(db.scalars(select(Area.code).order_by(Area.id)))
        for _ in range(2):
            allocate(dry_run=True, areas=codes[: 2 * DISTRICT], seconds=0.1)
        began = time.perf_counter()
        outcomes = [run.outcome or {} for part in range(parts) for run in allocate(areas=codes[part::parts])]
        took, megabytes = (
            time.perf_counter() - began,
            max(peak_megabytes(child.process.pid) for child in children),
        )
    joints = {each["joint"]["id"]: each["joint"]["seconds"] for each in outcomes if each["joint"]}
    answered, proven = (
        sum(each["confirmed"] + each["declined"] for each in outcomes),
        sum(each["status"] == "optimal" for each in outcomes),
    )
    solver_seconds = sum(each["seconds"] for each in outcomes) + sum(joints.values())
    return Night(answered // parts, took / parts, solver_seconds / parts, megabytes, proven // parts)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--areas", type=int, default=1000)
    parser.add_argument("--seconds", type=float, default=5, help="the limit for one area")
    parser.add_argument(
        "--linked-seconds", type=float, default=3, help="the same where vans link the areas; 0 skips"
    )
    options = parser.parse_args()
    # A few hard days take most of the solver's time, so the small city is the mean of the large one's tenths.
    cases = [(10, 2, False), (1, 2, False), (1, 1, False)] + (
        [(1, 2, True)] if options.linked_seconds else []
    )
    print_head(
        "Areas",
        "Requests",
        "Workers",
        "Seconds",
        "Solver seconds ÷ workers",
        "Ratio",
        "Optimal areas",
        "Largest process, MB",
    )
    times = []
    with ExitStack() as stack:
        servers = Servers(stack, broker=True)
        for parts, workers, linked in cases:
            areas, limit = options.areas // parts, options.linked_seconds if linked else options.seconds
            found = night(servers, options.areas, parts, workers, linked, limit)
            times.append(found.seconds)
            name, ideal = (
                f"{areas:,}{', linked in twenties' if linked else ''}",
                found.solver_seconds / workers,
            )
            figures = f"{found.seconds:.1f}", f"{ideal:.1f}", f"{found.seconds / ideal:.2f}"
            print_row(name, f"{found.requests:,}", workers, *figures, found.proven, round(found.megabytes))
    print(f"\nTen times the areas take {times[1] / times[0]:.1f} times as long.")
    print(f"Two workers take {times[1] / times[2]:.2f} of one's time.")


if __name__ == "__main__":
    main()
