"""Finds bookings from whatever a caller can say about them."""

from contextlib import suppress
from uuid import UUID

from sqlalchemy import ColumnElement, Text, and_, false, func, or_, select

from app.booking.bookings.models import Booking
from app.core.db.collation import MOST_WORDS, holds_words
from app.core.http.fields import normal_plate
from app.council.areas.models import Area
from app.council.carriers.models import Carrier, Vehicle

# Among other words. A shorter one is more likely a house number.
SHORTEST_PLATE_PART = 3


def described_by(words: str) -> ColumnElement[bool]:
    """Each word is in its plate, carrier, area or reference.

    Words that together are a listed plate mean that plate or that reference, since the pieces of `A 12 B`
    would be found in nearly every booking.
    """
    with suppress(ValueError):
        return Booking.id == UUID(words)
    each_word = and_(*map(_mentions, words.split()[:MOST_WORDS]))
    if (plate := _as_plate(words)) is None:
        return each_word
    is_listed = select(Vehicle.id).where(Vehicle.plate == plate).exists()
    return or_(
        _has_plate_with(plate), func.lower(Booking.reference) == func.lower(words), ~is_listed & each_word
    )


def _as_plate(text: str) -> str | None:
    try:
        return normal_plate(text)
    except ValueError:
        return None


def _has_plate_with(part: str | None) -> ColumnElement[bool]:
    if part is None:
        return false()
    return Booking.vehicle_id.in_(select(Vehicle.id).where(func.strpos(Vehicle.plate, part) > 0))


def _mentions(word: str) -> ColumnElement[bool]:
    return or_(
        _has_plate_with(_as_plate(word) if len(word) >= SHORTEST_PLATE_PART else None),
        Booking.carrier_id.in_(select(Carrier.id).where(holds_words(Carrier.name, word))),
        Booking.area_id.in_(select(Area.id).where(_names_area(word))),
        Booking.reference.is_not(None) & holds_words(Booking.reference, word),
    )


def _names_area(word: str) -> ColumnElement[bool]:
    """A number counts only whole: 5 High Street is not 52 High Street."""
    place = func.concat_ws(" ", Area.name, Area.code, Area.town, Area.postcode, type_=Text)
    if word.isascii() and word.isdigit():
        return place.regexp_match(f"(^|[^0-9]){word}([^0-9]|$)")
    return holds_words(place, word)
