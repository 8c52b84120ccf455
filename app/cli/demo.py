"""`serve --demo`: a made-up district, with tomorrow's requests allocated by the real workers."""

import os
import shlex
from dataclasses import replace
from datetime import date, time
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.booking.allocations.models import Allocation
from app.booking.allocations.schemas import AllocationIn, AllocationOut
from app.booking.allocations.service import get_allocation
from app.booking.allocations.starting import start_allocation
from app.booking.requests.schemas import RequestIn
from app.booking.requests.service import send_batch
from app.cli import demo_people
from app.cli.terminal import print_table, say
from app.core.city import DAY, City, read_city
from app.core.db.database import transaction
from app.core.errors import Problem
from app.core.identity.auth import Role, authenticate, issue_key
from app.core.settings import SetupError
from app.council.areas.models import Area, AreaDay, Mode
from app.council.areas.schemas import AreaIn
from app.council.areas.service import add_area, areas_by_code
from app.council.carriers.models import Carrier
from app.council.carriers.schemas import VehicleIn
from app.council.carriers.service import add_vehicle
from app.council.quotas import recommended
from app.operations.servers.data_folder import DataFolder
from app.studies.districts import generate_district

# Code, name and spots. The streets are invented.
NIGHTLY = (
    ("MARKET", "Market Hall", 4),
    ("HARBOUR", "Harbour Road", 3),
    ("STATION", "Station Square", 5),
    ("ARCADE", "The Arcade", 2),
    ("CHAPEL", "Chapel Lane", 2),
)
FIRST_COME = (("BRIDGE", "Bridge Street", 2), ("MILL", "Mill Yard", 1), ("PARK", "Park Gate", 3))
CARRIERS = ("Parcels", "Grocers", "Brewery", "Pharma", "Linen")
# Each carrier has vans with nothing to do, to try bookings with, and vans with a round.
SPARE_VANS, ROUNDS_EACH = 3, 8
# The demo is for looking at, so it does not wait a full minute for a proof.
SOLVE_SECONDS = 5
# The district lies on a grid with about 200 m between areas.
CORNER, GRID_DEGREES = (41.385, 2.165), 0.002


class Demo:
    """Adds what is missing, in one transaction, so a second start adds no duplicates."""

    def __init__(self, folder: DataFolder, address: str) -> None:
        self.address, self.env_file = address, folder.path / "demo.env"
        with transaction() as db:
            if not db.scalar(select(Area.id).limit(1)):
                recommended.apply(db, dry_run=False)
            city = read_city(db)
            self.tomorrow = city.today() + DAY
            areas, carriers = _district(db), _carriers(db)
            nightly = sorted((area for area in areas if area.mode == Mode.NIGHTLY), key=lambda area: area.id)
            if still_open := [area for area in nightly if not db.get(AreaDay, (self.tomorrow, area.id))]:
                _send_requests(db, city, still_open, self.tomorrow, carriers)
            codes = [area.code for area in nightly]
            order = AllocationIn(date=self.tomorrow, areas=codes or None, seconds=SOLVE_SECONDS)
            self.allocation_id = _earlier_allocation(db, order) or start_allocation(db, city, order).id
            lines = self.env_file.read_text().split() if self.env_file.exists() else []
            saved = dict(line.partition("=")[::2] for line in lines)
            self.keys = _keys(db, saved, carriers[0])
            self.people = demo_people.add(
                db, saved.get("PASSWORD"), carriers[0], _plate(1, SPARE_VANS + 1), address
            )
        settings = {"URL": address, "TOMORROW": self.tomorrow, "DAY_AFTER": self.tomorrow + DAY, **self.keys}
        settings |= {"PASSWORD": self.people.password, "DRIVER_URL": self.people.driver_url}
        with open(self.env_file, "w", opener=lambda path, flags: os.open(path, flags, 0o600)) as file:
            file.writelines(f"{name}={value}\n" for name, value in settings.items())

    def _allocation(self) -> AllocationOut:
        with transaction() as db:
            return AllocationOut.with_areas(get_allocation(db, self.allocation_id), read_city(db))

    def is_allocated(self) -> bool:
        return self._allocation().status in ("done", "failed")

    def report(self) -> None:
        say()
        say(f"The night's allocation for {self.tomorrow}", bold=True)
        rows = [
            [run.area, run.status, run.confirmed, run.moved, run.declined, run.total_shift]
            if run.status
            else [run.area, f"failed: {run.error}", "", "", "", ""]
            for run in self._allocation().areas
        ]
        print_table(
            ["area", "plan", "confirmed", "moved", "declined", "minutes of shift"], rows, text_columns=2
        )
        say()
        say(f"First come at any time: {', '.join(code for code, _, _ in FIRST_COME)}.")
        say()
        say(f"Sign in at {self.address}/login", bold=True)
        for who, email in demo_people.EMAILS.items():
            say(f"{who:<12} {email}")
        say(f"Password     {self.people.password}")
        say(f"Driver       {self.people.driver_url}")
        say()
        say(f"The API is described at {self.address}/docs", bold=True)
        for name, key in self.keys.items():
            say(f"{name.replace('_', ' ').capitalize():<12} {key}")
        say(
            f"The carrier key is that of Demo {CARRIERS[0]}, whose vans DEMO11 to DEMO1{SPARE_VANS} are free."
        )
        say(f"To use these in another terminal: . {shlex.quote(str(self.env_file))}")


def _keys(db: Session, saved: dict[str, str], carrier_id: UUID) -> dict[str, str]:
    """The keys of the last start where they still work. The database alone could not give them back."""
    keys = {}
    for role in Role:
        name = f"{role.upper()}_KEY"
        try:
            authenticate(db, f"Bearer {saved.get(name)}", [role])
            keys[name] = saved[name]
        except Problem:
            keys[name] = issue_key(db, role, "Demo", carrier_id if role is Role.CARRIER else None)[1]
    return keys


def _district(db: Session) -> list[Area]:
    plan = [(*area, Mode.NIGHTLY) for area in NIGHTLY] + [(*area, Mode.FIRST_COME) for area in FIRST_COME]
    areas = areas_by_code(db, (code for code, *_ in plan))
    if len(areas) < len(plan) and db.scalar(select(Area.id).limit(1)):
        raise SetupError("This database holds a city's own areas. Give the demo another --data-dir.")
    for place, (code, name, spots, mode) in enumerate(plan):
        if code not in areas:
            lat, lon = (
                round(edge + step * GRID_DEGREES, 5)
                for edge, step in zip(CORNER, divmod(place, 3), strict=True)
            )
            new = AreaIn(
                code=code,
                name=name,
                spots=spots,
                lat=lat,
                lon=lon,
                mode=mode,
                hours="06:00-21:00",
                max_stay_minutes=60,
            )
            areas[code] = add_area(db, new)
    return list(areas.values())


def _carriers(db: Session) -> list[UUID]:
    """Made without keys, since nobody would ever see them."""
    ids = []
    for number, trade in enumerate(CARRIERS, 1):
        email = f"{trade.lower()}@demo.example"
        carrier = db.scalar(select(Carrier).where(Carrier.email == email))
        if carrier is None:
            db.add(carrier := Carrier(name=f"Demo {trade}", email=email))
            db.flush()
            for van in range(1, SPARE_VANS + ROUNDS_EACH + 1):
                add_vehicle(
                    db, carrier.id, VehicleIn(plate=_plate(number, van), kind="van", length_metres=5.9)
                )
        ids.append(carrier.id)
    return ids


def _send_requests(db: Session, city: City, areas: list[Area], day: date, carriers: list[UUID]) -> None:
    """Each van that has a round asks for a stay at most of the areas."""
    district = generate_district(day.toordinal(), len(areas), ROUNDS_EACH * len(carriers))
    wishes = {
        wish.id: (area.code, wish)
        for area, made_up in zip(areas, district.areas, strict=True)
        for wish in made_up.day.requests
    }
    # The demo may be started after tonight's cutoff.
    before_cutoff = replace(city, cutoff=time.max)
    for number, carrier_id in enumerate(carriers, 1):
        batch = [
            RequestIn(
                area=code,
                earliest=city.at(day, time(*divmod(wish.earliest, 60))),
                latest=city.at(day, time(*divmod(wish.latest, 60))),
                minutes=wish.minutes,
                vehicle=_plate(number, van),
            )
            for van, vehicle in enumerate(district.vehicles[number - 1 :: len(carriers)], SPARE_VANS + 1)
            for code, wish in (wishes[stop.request] for stop in vehicle.stops)
        ]
        send_batch(db, before_cutoff, carrier_id, batch)


def _plate(carrier: int, van: int) -> str:
    return f"DEMO{carrier}{van}"


def _earlier_allocation(db: Session, order: AllocationIn) -> UUID | None:
    real = select(Allocation).where(Allocation.day == order.date, ~Allocation.dry_run)
    wanted = set(order.areas or ())
    return next((row.id for row in db.scalars(real) if wanted <= {run.area.code for run in row.runs}), None)
