"""The council's settings, and the rules of city time.

Instants are kept in UTC everywhere, and turned into city time only to be shown.
"""

from dataclasses import dataclass, fields
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from sqlalchemy import CheckConstraint
from sqlalchemy.orm import Mapped, Session, mapped_column

from app.core.db.database import Base, run_sql
from app.core.errors import Problem
from app.core.time import clock

DAY = timedelta(days=1)
USUAL_NIGHT = timedelta(hours=1)


class CityRow(Base):
    __tablename__ = "city"
    __table_args__ = (CheckConstraint("id = 1", name="one_row"),)

    id: Mapped[int] = mapped_column(primary_key=True, autoincrement=False)
    name: Mapped[str] = mapped_column(server_default="Our city")
    time_zone: Mapped[str] = mapped_column(server_default="UTC")
    country: Mapped[str | None]
    cutoff: Mapped[time] = mapped_column(server_default="22:00")
    results_due: Mapped[time | None]
    horizon_days: Mapped[int] = mapped_column(server_default="30")
    fairness_factor: Mapped[int] = mapped_column(server_default="1")
    fairness_days: Mapped[int] = mapped_column(server_default="28")
    move_minutes: Mapped[int] = mapped_column(server_default="240")
    move_metres: Mapped[int] = mapped_column(server_default="500")
    speed_kmh: Mapped[float] = mapped_column(server_default="20")
    detour_factor: Mapped[float] = mapped_column(server_default="1.3")
    default_travel_minutes: Mapped[int] = mapped_column(server_default="10")
    margin_minutes: Mapped[int] = mapped_column(server_default="0")
    walk_metres: Mapped[int] = mapped_column(server_default="200")
    walk_kmh: Mapped[float] = mapped_column(server_default="4.5")
    check_in_minutes: Mapped[int] = mapped_column(server_default="10")
    no_show_minutes: Mapped[int] = mapped_column(server_default="10")
    no_show_limit: Mapped[int | None]
    no_show_days: Mapped[int] = mapped_column(server_default="30")
    retention_days: Mapped[int | None] = mapped_column(server_default="365")
    anonymous_until: Mapped[datetime | None]
    # These spare each booking a query where there are no quotas, or no limited carriers.
    has_quotas: Mapped[bool] = mapped_column(server_default="false")
    has_limits: Mapped[bool] = mapped_column(server_default="false")


@dataclass(frozen=True, slots=True)
class City:
    """The settings as one transaction read them."""

    name: str
    time_zone: str
    country: str | None
    cutoff: time
    results_due: time | None
    horizon_days: int
    fairness_factor: int
    fairness_days: int
    move_minutes: int
    move_metres: int
    speed_kmh: float
    detour_factor: float
    default_travel_minutes: int
    margin_minutes: int
    walk_metres: int
    walk_kmh: float
    check_in_minutes: int
    no_show_minutes: int
    no_show_limit: int | None
    no_show_days: int
    retention_days: int | None
    has_quotas: bool
    has_limits: bool

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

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
        return self.at(day, time())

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
            raise Problem(422, "in_the_past", f"{day} is in the past; today is {self.today()}.", field=field)
        if day > self.last_date():
            detail = (
                f"{day} is beyond the horizon of {self.horizon_days} days, which ends {self.last_date()}."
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
        when = f"{moment:%H:%M} on {moment:%Y-%m-%d}"
        if before > after:
            detail = f"{when} does not exist in {self.time_zone}: the clocks go forward. Choose another time."
            raise Problem(422, "nonexistent_time", detail, field=field)
        detail = (
            f"{when} occurs twice in {self.time_zone}: the clocks go back. "
            f"Give an offset: {first.isoformat()} or {second.isoformat()}."
        )
        raise Problem(422, "ambiguous_time", detail, field=field)


CITY_COLUMNS = [CityRow.__table__.c[field.name] for field in fields(City)]
_CITY = f"SELECT {', '.join(column.name for column in CITY_COLUMNS)} FROM city"


def read_city(db: Session) -> City:
    return City(*run_sql(db, _CITY, {})[0])
