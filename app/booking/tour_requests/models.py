from datetime import date, datetime
from uuid import UUID

from sqlalchemy import CheckConstraint, ForeignKey, Index, Integer, text
from sqlalchemy.dialects.postgresql import ARRAY
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.booking.requests.models import RequestStatus
from app.booking.standing.models import AnySeries
from app.booking.tours.models import Tour
from app.core.db.database import Base, Id, Json
from app.core.languages.stored import holds_messages
from app.core.time import clock
from app.council.carriers.caps import Capped
from app.council.carriers.models import Vehicle


class TourSeries(AnySeries):
    """`area_ids` has every area that could serve one of its stops."""

    __tablename__ = "tour_series"
    capped_as = Capped.TOUR_SERIES

    area_ids: Mapped[list[int]] = mapped_column(ARRAY(Integer), default=list)


class TourRequest(Base):
    """`body` is what was sent, with the city's terms written in. The tour that answers it has the same id.

    `stops` has those that an empty street serves, in its best order, which takes `shortest_minutes`. Each has
    its `number` in the body, its `minutes`, the `first` and `last` minute of the date in which it may start,
    and its `choices`: pairs of an area's id and the walk from there, nearest first. `area_ids` has them all.
    It is `taken` once a run of the night is to answer it.
    """

    __tablename__ = "tour_requests"
    __table_args__ = (
        CheckConstraint(f"status IN {tuple(map(str, RequestStatus))}", name="status"),
        Index(None, "carrier_id", "day"),
        Index(None, "series_id", postgresql_where=text("series_id IS NOT NULL")),
        Index("tour_requests_pending_idx", "day", postgresql_where=text("status = 'pending'")),
    )

    id: Mapped[Id]
    carrier_id: Mapped[UUID] = mapped_column(ForeignKey("carriers.id"))
    vehicle_id: Mapped[UUID | None] = mapped_column(ForeignKey("vehicles.id"))
    series_id: Mapped[UUID | None] = mapped_column(ForeignKey("tour_series.id"))
    changed_alone: Mapped[bool] = mapped_column(default=False)
    day: Mapped[date]
    body: Mapped[Json]
    stops: Mapped[list[Json]]
    area_ids: Mapped[list[int]] = mapped_column(ARRAY(Integer))
    shortest_minutes: Mapped[int]
    taken: Mapped[bool] = mapped_column(default=False)
    status: Mapped[str]
    delay_minutes: Mapped[int | None]
    reason: Mapped[str | None]
    reason_message: Mapped[Json | None]
    created_at: Mapped[datetime] = mapped_column(default=clock.now)

    vehicle: Mapped[Vehicle | None] = relationship(lazy="joined")
    tour: Mapped[Tour | None] = relationship(
        primaryjoin="foreign(Tour.id) == TourRequest.id", viewonly=True, lazy="selectin"
    )

    @property
    def plate(self) -> str | None:
        return self.vehicle.plate if self.vehicle else None

    @property
    def vehicle_kind(self) -> str | None:
        return self.vehicle.kind if self.vehicle else None

    @property
    def goods(self) -> None:
        """A tour names none, so only its carrier and its vehicle give it priority."""


PENDING_TOUR = TourRequest.status == RequestStatus.PENDING

holds_messages(TourRequest.reason)
