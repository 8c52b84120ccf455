"""`serve --demo`: a made-up district that keeps up with the clock."""

import logging
import os
import shlex
from datetime import date
from uuid import UUID

from sqlalchemy.exc import SQLAlchemyError
from sqlalchemy.orm import Session

from app.booking.allocations.schemas import AllocationOut
from app.booking.allocations.service import get_allocation
from app.cli import demo_district, demo_night, demo_people, demo_street
from app.cli.demo_district import ALWAYS_OPEN, CARRIERS, DRIVERS_VAN, FIRST_COME, SPARE_VANS, plate
from app.cli.terminal import print_table, say
from app.core.city import DAY, read_city
from app.core.db.database import in_transaction, transaction
from app.core.errors import Problem, TryAgain
from app.core.identity.auth import Role, authenticate, issue_key
from app.core.time import clock
from app.operations.servers.data_folder import DataFolder

log = logging.getLogger(__name__)


class Demo:
    """Adds only what is missing, so a second start adds no duplicates."""

    tomorrow: date

    def __init__(self, folder: DataFolder, address: str) -> None:
        self.address, self.env_file = address, folder.path / "demo.env"
        lines = self.env_file.read_text().split() if self.env_file.exists() else []
        saved = dict(line.partition("=")[::2] for line in lines)
        with transaction() as db:
            demo_district.add_areas(db)
            self.carriers = demo_district.add_carriers(db)
            self.keys = _keys(db, saved, self.carriers[0])
            self.people = demo_people.add(
                db, saved.get("PASSWORD"), self.carriers[0], plate(1, DRIVERS_VAN), address
            )
            self._plan_tomorrow(db)
        self._write_env()
        self.played_at = clock.this_minute()
        self._play()

    def keep_up(self) -> None:
        """Works once a minute, however often it is called. A failure must not stop the service."""
        if self.played_at == (now := clock.this_minute()):
            return
        self.played_at, tomorrow = now, self.tomorrow
        try:
            self._play()
            with transaction() as db:
                if read_city(db).today() + DAY == tomorrow:
                    return
                self._plan_tomorrow(db)
            self._write_env()
        except (Problem, TryAgain, SQLAlchemyError, OSError) as error:
            self.tomorrow = tomorrow
            log.warning("The demo fell behind, and tries again in a minute: %r", error)

    def _play(self) -> None:
        in_transaction(lambda db: demo_street.play(db, self.carriers))

    def _plan_tomorrow(self, db: Session) -> None:
        city = read_city(db)
        self.tomorrow = city.today() + DAY
        self.allocation_id = demo_night.plan(db, city, self.tomorrow, self.carriers)

    def _write_env(self) -> None:
        settings = {"URL": self.address, "TOMORROW": self.tomorrow, "DAY_AFTER": self.tomorrow + DAY}
        settings |= self.keys | {"PASSWORD": self.people.password, "DRIVER_URL": self.people.driver_url}
        with open(self.env_file, "w", opener=lambda path, flags: os.open(path, flags, 0o600)) as file:
            file.writelines(f"{name}={value}\n" for name, value in settings.items())

    def _allocation(self) -> AllocationOut:
        with transaction() as db:
            return AllocationOut.with_areas(get_allocation(db, self.allocation_id), read_city(db))

    def is_allocated(self) -> bool:
        return self._allocation().status in ("done", "failed")

    def report(self) -> None:
        say()
        say(f"The overnight plan for {self.tomorrow}", bold=True)
        rows = [
            [run.area, run.status, run.confirmed, run.moved, run.declined, run.total_shift]
            if run.status
            else [run.area, f"failed: {run.error}", "", "", "", ""]
            for run in self._allocation().areas
        ]
        print_table(["area", "plan", "confirmed", "moved", "declined", "minutes moved"], rows, text_columns=2)
        say()
        say(f"First come: {', '.join(code for code, _, _ in FIRST_COME)}.")
        say(f"First come, and open at all hours: {', '.join(code for code, _, _ in ALWAYS_OPEN)}.")
        say(f"Requests are open from {self.tomorrow + DAY} on.")
        say()
        say(f"Sign in at {self.address}/login", bold=True)
        for who, email in demo_people.EMAILS.items():
            say(f"{who:<12} {email}")
        say(f"Password     {self.people.password}")
        say(f"Driver       {self.people.driver_url}")
        say(f"A sign       {self.address}/sign/{ALWAYS_OPEN[0][0]}")
        say()
        say(f"The API is described at {self.address}/docs", bold=True)
        for name, key in self.keys.items():
            say(f"{name.replace('_', ' ').capitalize():<12} {key}")
        first, last = plate(1, SPARE_VANS[0]), plate(1, SPARE_VANS[-1])
        say(f"The carrier key is that of Demo {CARRIERS[0]}, whose vans {first} to {last} are free.")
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
