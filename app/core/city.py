"""The city as a transaction reads it: its stored settings, and the rules of city time.

Instants are kept in UTC everywhere, and turned into city time only to be shown.
"""

from dataclasses import Field, dataclass, fields
from datetime import UTC, date, datetime, time, timedelta
from functools import lru_cache
from typing import Any, get_args
from uuid import UUID
from zoneinfo import ZoneInfo

from sqlalchemy import (
    ARRAY,
    Boolean,
    CheckConstraint,
    Column,
    Date,
    DateTime,
    Double,
    Integer,
    Table,
    Text,
    Time,
    Uuid,
)
from sqlalchemy.orm import Mapped, Session

from app.core.city_settings import CLEARABLE, PLAIN_TYPES, CitySettings
from app.core.db.database import Base, run_sql
from app.core.errors import Problem
from app.core.languages.messages import as_days, message
from app.core.time import clock
from app.engine.street.model import Street

DAY = timedelta(days=1)
USUAL_NIGHT = timedelta(hours=1)


def _column(setting: Field[Any]) -> Column[Any]:
    plain = PLAIN_TYPES[setting.name]
    kind = get_args(plain)[0] if setting.name in CLEARABLE else plain
    types: dict[Any, Any] = {int: Integer, float: Double, bool: Boolean, time: Time, list[date]: ARRAY(Date)}
    stored = types.get(kind, Text)
    default = (
        None
        if setting.default is None
        else str(setting.default).lower()
        if kind is bool
        else str(setting.default)
    )
    return Column(setting.name, stored, nullable=setting.name in CLEARABLE, server_default=default)


class CityRow(Base):
    """One row, with a column for each of `CitySettings`. Only what the service itself keeps is typed here."""

    __table__ = Table(
        "city",
        Base.metadata,
        Column("id", Integer, primary_key=True, autoincrement=False),
        *map(_column, fields(CitySettings)),
        Column("anonymous_until", DateTime(timezone=True)),
        # These spare each booking a query where there are no quotas, or no limited carriers.
        Column("has_quotas", Boolean, nullable=False, server_default="false"),
        Column("has_limits", Boolean, nullable=False, server_default="false"),
        # The version of the tariffs that is in force. Null while nothing has a price.
        Column("tariff_id", Uuid),
        CheckConstraint("id = 1", name="one_row"),
    )
    id: Mapped[int]
    anonymous_until: Mapped[datetime | None]


@lru_cache(maxsize=2000)
def _midnight(day: date, time_zone: str) -> datetime:
    return datetime.combine(day, time(), ZoneInfo(time_zone)).astimezone(UTC)


@dataclass(frozen=True, slots=True)
class City(CitySettings):
    """The settings as one transaction read them."""

    has_quotas: bool
    has_limits: bool
    tariff_id: UUID | None

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

    @property
    def street(self) -> Street:
        return Street(self.lateness_minutes, self.overstay_percent / 100, self.stay_spread_percent / 100)

    @property
    def safe_slack(self) -> timedelta:
        """Two stays that lie this far apart seldom meet, although both vans are early or late."""
        return round(2 * self.lateness_minutes) * clock.MINUTE

    def local(self, instant: datetime) -> datetime:
        return instant.astimezone(self.zone)

    def date_of(self, instant: datetime) -> date:
        return self.local(instant).date()

    def hhmm(self, instant: datetime) -> str:
        return f"{self.local(instant):%H:%M}"

    def spelt(self, instant: datetime) -> str:
        return f"{self.local(instant):%Y-%m-%d %H:%M}"

    def today(self) -> date:
        return self.date_of(clock.now())

    def at(self, day: date, time_of_day: time) -> datetime:
        return datetime.combine(day, time_of_day, self.zone).astimezone(UTC)

    def midnight(self, day: date) -> datetime:
        return _midnight(day, self.time_zone)

    def span_of(self, day: date) -> tuple[datetime, datetime]:
        return self.midnight(day), self.midnight(day + DAY)

    def cutoff_for(self, day: date) -> datetime:
        return self.at(day - DAY, self.cutoff)

    def night_length(self, day: date) -> timedelta:
        """From the date's cutoff to the next time that the clock shows `results_due`."""
        if self.results_due is None:
            return USUAL_NIGHT
        due = self.at(day - DAY if self.results_due > self.cutoff else day, self.results_due)
        return max(due - self.cutoff_for(day), clock.MINUTE)

    def last_closed_date(self) -> date:
        """The latest date whose cutoff has passed."""
        tomorrow = self.today() + DAY
        return tomorrow if clock.now() >= self.cutoff_for(tomorrow) else tomorrow - DAY

    def last_date(self) -> date:
        return self.today() + self.horizon_days * DAY

    def require_within_horizon(self, day: date, field: str) -> None:
        if day < self.today():
            raise Problem(
                422,
                "in_the_past",
                message(
                    "date_in_the_past", "{day} is in the past; today is {today}.", day=day, today=self.today()
                ),
                field=field,
            )
        if day > self.last_date():
            detail = message(
                "date_beyond_horizon",
                "{day} is beyond the horizon of {days}, which ends {last}.",
                day=day,
                days=as_days(self.horizon_days),
                last=self.last_date(),
            )
            raise Problem(422, "beyond_horizon", detail, field=field)

    def instant(self, moment: datetime, field: str) -> datetime:
        """A caller's time as an instant. Without an offset it is city time, and must occur just once."""
        if moment.tzinfo is not None:
            return moment.astimezone(UTC)
        first, second = (moment.replace(tzinfo=self.zone, fold=fold) for fold in (0, 1))
        before, after = first.astimezone(UTC), second.astimezone(UTC)
        if before == after:
            return before
        when = message(
            "time_on_date", "{time} on {day}", time=moment.strftime("%H:%M"), day=moment.strftime("%Y-%m-%d")
        )
        if before > after:
            detail = message(
                "time_skipped",
                "{when} does not exist in {zone}: the clocks go forward. Choose another time.",
                when=when,
                zone=self.time_zone,
            )
            raise Problem(422, "nonexistent_time", detail, field=field)
        detail = message(
            "time_repeated",
            "{when} occurs twice in {zone}: the clocks go back. Give an offset: {first} or {second}.",
            when=when,
            zone=self.time_zone,
            first=first.isoformat(),
            second=second.isoformat(),
        )
        raise Problem(422, "ambiguous_time", detail, field=field)


_NAMES = [field.name for field in fields(City)]
_CITY = f"SELECT city::text, {', '.join(_NAMES)} FROM city"
_latest: tuple[str, City] | None = None


def read_city(db: Session) -> City:
    global _latest
    ((row, *values),) = run_sql(db, _CITY, {})
    city = City(**dict(zip(_NAMES, values, strict=True)))
    _latest = row, city
    return city


def city_as_of(db: Session, row: str) -> City:
    """`row` is `city::text` as the caller has just read it. It is parsed only when it has changed."""
    latest = _latest
    return latest[1] if latest and latest[0] == row else read_city(db)
