"""What a carrier may still do while the council limits or suspends it."""

from uuid import UUID

from sqlalchemy import ColumnElement, select
from sqlalchemy.orm import Session

from app.core.city import City
from app.core.errors import Problem
from app.core.languages.messages import Message, as_minutes, message
from app.core.time import clock
from app.council.carriers.models import Carrier

MINUTES_AHEAD = 60


def is_limited() -> ColumnElement[bool]:
    in_force = Carrier.limited_until.is_(None) | (Carrier.limited_until > clock.now())
    return Carrier.limit_reason.is_not(None) & in_force


def limited_carriers(db: Session, city: City, *only: UUID) -> dict[UUID, Message]:
    """What each of these carriers that is limited is told."""
    if not city.has_limits:
        return {}
    carriers = db.scalars(select(Carrier).where(is_limited(), Carrier.id.in_(only)))
    return {carrier.id: describe_limit(city, carrier) for carrier in carriers}


def describe_limit(city: City, carrier: Carrier) -> Message:
    until = (
        message("limit_until", "until {time}", time=city.spelt(carrier.limited_until))
        if carrier.limited_until
        else message("limit_until_lifted", "until it lifts that")
    )
    if carrier.suspended:
        return message(
            "carrier_suspended",
            "The council suspends you {until}: {reason} Meanwhile you can make or move no booking, "
            "and send no request.",
            until=until,
            reason=carrier.limit_reason,
        )
    return message(
        "carrier_limited",
        "The council limits you {until}: {reason} Meanwhile you can make only bookings "
        "that start within {ahead}.",
        until=until,
        reason=carrier.limit_reason,
        ahead=as_minutes(MINUTES_AHEAD),
    )


def refuse_if_limited(db: Session, city: City, carrier_id: UUID) -> None:
    if why := limited_carriers(db, city, carrier_id).get(carrier_id):
        raise Problem(409, "carrier_limited", why)


def refuse_if_suspended(db: Session, city: City, carrier_id: UUID) -> None:
    if carrier := db.scalar(select(Carrier).where(is_limited(), Carrier.suspended, Carrier.id == carrier_id)):
        raise Problem(409, "carrier_limited", describe_limit(city, carrier))
