"""What the mails about bookings share."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Protocol, TypeVar
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.booking.bookings.models import Booking
from app.core.city import City
from app.core.languages.language import speaking
from app.council.carriers.models import Carrier


class Owned(Protocol):
    @property
    def carrier_id(self) -> UUID: ...


Item = TypeVar("Item", bound=Owned)


def in_their_languages(db: Session, items: Iterable[Item]) -> Iterator[tuple[UUID, list[Item]]]:
    """Each carrier with its own items. Its language is spoken until the next one is asked for."""
    own: defaultdict[UUID, list[Item]] = defaultdict(list)
    for item in items:
        own[item.carrier_id].append(item)
    carriers = select(Carrier.id, Carrier.language).where(Carrier.id.in_(own))
    for carrier_id, language in db.execute(carriers).all() if own else ():
        with speaking(language):
            yield carrier_id, own[carrier_id]


def slot_of(city: City, booking: Booking) -> str:
    return f"{booking.area.name}, {city.spelt(booking.starts_at)}-{city.hhmm(booking.ends_at)}"


def slot_and_van(city: City, booking: Booking) -> str:
    whose = ", ".join(filter(None, [booking.plate, booking.reference]))
    return f"{slot_of(city, booking)} ({whose})" if whose else slot_of(city, booking)
