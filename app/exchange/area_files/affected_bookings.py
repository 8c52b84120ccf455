"""Keeps an import from stranding a confirmed booking."""

from collections.abc import Sequence

from sqlalchemy import Integer, any_, literal, select
from sqlalchemy.dialects.postgresql import ARRAY
from sqlalchemy.orm import Session

from app.booking.area_changes.displacing import displaced, in_doubt
from app.booking.area_changes.outcome import Outcome
from app.booking.area_changes.replacing import warm_up
from app.booking.area_changes.schemas import Confirmation
from app.booking.area_changes.service import area_change
from app.booking.area_changes.settling import areas_in_use, settle
from app.booking.bookings.alternatives import neighbours
from app.booking.bookings.models import LIVE, LONGEST_STAY, Booking
from app.booking.bookings.schemas import BookingOut
from app.core.city import City
from app.core.db.database import copy_of
from app.core.time import clock
from app.council.areas.models import Area
from app.exchange.area_files.merging import Merged


def _at_risk(db: Session, city: City, updates: Sequence[Merged]) -> list[Area]:
    """As they would become: the areas whose new spots, hours or position may not hold their bookings."""
    reshaped = {
        area.after["id"]: area.after for area in updates if {"spots", "hours", "lat", "lon"} & {*area.changed}
    }
    booked = (
        select(Booking.area_id)
        .where(Booking.area_id == any_(literal(list(reshaped), ARRAY(Integer))), Booking.status.in_(LIVE))
        .where(Booking.starts_at > clock.now() - LONGEST_STAY)
        .distinct()
        .order_by(Booking.area_id)
    )
    columns = Area.__table__.columns.keys()
    areas = [copy_of(Area, [reshaped[id_][name] for name in columns]) for id_ in db.scalars(booked)]
    return in_doubt(db, city, areas)


def hit_bookings(db: Session, city: City, updates: Sequence[Merged]) -> dict[str, Sequence[Booking]]:
    """By area code. It writes nothing."""
    return {area.code: hit for area in _at_risk(db, city, updates) if (hit := displaced(db, city, area))}


def codes_to_lock(db: Session, city: City, updates: Sequence[Merged]) -> list[str]:
    """With the areas that bookings may move to."""
    at_risk = _at_risk(db, city, updates)
    if at_risk:
        warm_up()
    nearby = [code for area in at_risk for code in neighbours(db, area, city.move_metres)]
    return [*(area.after["code"] for area in updates), *nearby]


def settle_import(db: Session, city: City, updates: Sequence[Merged], confirm: bool) -> list[BookingOut]:
    """Once all areas are written, so that no booking moves to a spot that the same file takes away."""
    # Bookings were loaded with their areas as those were before.
    db.expire_all()
    in_use, changes = areas_in_use(db, [area.after["id"] for area in updates]), []
    for update in updates:
        if (area := in_use.get(update.after["id"])) and (old := update.before):
            was_at = None if old["lat"] is None else (old["lat"], old["lon"])
            changes.append(area_change(area, update.changed, old["name"], was_at))
    return settle(Outcome(db, city), changes, Confirmation(confirm=confirm)).bookings
