from datetime import date, datetime
from enum import StrEnum

from sqlalchemy import CheckConstraint, ForeignKey, Index
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.core.db.database import Base, Id, Json
from app.core.time import clock


class Mode(StrEnum):
    NIGHTLY = "nightly"
    FIRST_COME = "first_come"


class Area(Base):
    __tablename__ = "areas"
    __table_args__ = (CheckConstraint("spots > 0", name="has_spots"), Index(None, "lat", "lon"))

    id: Mapped[int] = mapped_column(primary_key=True)
    code: Mapped[str] = mapped_column(unique=True)
    name: Mapped[str]
    town: Mapped[str | None]
    postcode: Mapped[str | None]
    spots: Mapped[int]
    lat: Mapped[float | None]
    lon: Mapped[float | None]
    mode: Mapped[str]
    hours: Mapped[str]
    max_stay_minutes: Mapped[int | None]
    objective: Mapped[str]
    cap_minutes: Mapped[int]
    hire_cost: Mapped[list[Json]]
    gap_minutes: Mapped[int] = mapped_column(default=0, server_default="0")
    no_return_minutes: Mapped[int] = mapped_column(default=0, server_default="0")
    held_back_percent: Mapped[int] = mapped_column(default=0, server_default="0")
    max_stay_by_kind: Mapped[Json | None]
    # Null where the city's holds.
    caution: Mapped[float | None]
    method: Mapped[str | None]
    max_vehicle_length_metres: Mapped[float | None]
    vehicle_kinds: Mapped[list[str] | None]
    check_in_since: Mapped[datetime | None]
    # What an import last made of the area's length. The same again does not undo the council's own count.
    estimated_spots: Mapped[int | None]
    retired_at: Mapped[datetime | None]
    created_at: Mapped[datetime] = mapped_column(default=clock.now)
    updated_at: Mapped[datetime] = mapped_column(default=clock.now, onupdate=clock.now)

    @property
    def has_position(self) -> bool:
        return self.lat is not None and self.lon is not None

    @property
    def held_back(self) -> int:
        """The spots that can be booked only on the day itself."""
        return self.spots * self.held_back_percent // 100

    def longest_stay(self, kind: str | None) -> int | None:
        longest: int | None = (self.max_stay_by_kind or {}).get(kind or "", self.max_stay_minutes)
        return longest

    @property
    def check_in_required(self) -> bool:
        return self.check_in_since is not None

    @check_in_required.setter
    def check_in_required(self, required: bool) -> None:
        """It holds for stays that start from now on."""
        self.check_in_since = (self.check_in_since or clock.earliest_start()) if required else None


IN_SERVICE = Area.retired_at.is_(None)


class SpotChange(Base):
    """For a time, the area has fewer spots or more."""

    __abstract__ = True

    id: Mapped[Id] = mapped_column(sort_order=-1)
    area_id: Mapped[int] = mapped_column(ForeignKey("areas.id"))
    starts_at: Mapped[datetime]
    ends_at: Mapped[datetime]
    reason: Mapped[str]
    spots: Mapped[int | None]


class Closure(SpotChange):
    """Without `spots`, the whole area is closed."""

    __tablename__ = "closures"
    __table_args__ = (
        CheckConstraint("starts_at < ends_at AND spots > 0", name="sense"),
        Index(None, "area_id", "ends_at"),
    )


class TemporarySpots(SpotChange):
    __tablename__ = "temporary_spots"
    __table_args__ = (
        CheckConstraint("starts_at < ends_at AND spots IS NOT NULL AND spots > 0", name="sense"),
        Index(None, "area_id", "ends_at"),
    )


class AreaDay(Base):
    """Exists from when the date's requests close. Being unique, it makes the allocation happen once."""

    __tablename__ = "area_days"

    day: Mapped[date] = mapped_column(primary_key=True)
    area_id: Mapped[int] = mapped_column(ForeignKey("areas.id"), primary_key=True)
    allocated_at: Mapped[datetime | None]


class TravelTime(Base):
    __tablename__ = "travel_times"
    __table_args__ = (CheckConstraint("minutes >= 0", name="sense"),)

    from_id: Mapped[int] = mapped_column(ForeignKey("areas.id"), primary_key=True)
    to_id: Mapped[int] = mapped_column(ForeignKey("areas.id"), primary_key=True)
    minutes: Mapped[int]

    origin: Mapped[Area] = relationship(foreign_keys=from_id, lazy="selectin")
    goal: Mapped[Area] = relationship(foreign_keys=to_id, lazy="selectin")


class AreaShape(Base):
    """An area's line or polygon, as GeoJSON. Kept apart, because every booking reads its area's row."""

    __tablename__ = "area_shapes"

    area_id: Mapped[int] = mapped_column(ForeignKey("areas.id"), primary_key=True)
    geometry: Mapped[Json]
