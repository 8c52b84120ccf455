"""What the ledger's acts cost. While there is no tariff, none of this touches the database."""

from collections.abc import Sequence
from typing import NamedTuple
from uuid import UUID

from sqlalchemy.orm import Session

from app.booking.bookings.models import Booking, Status
from app.booking.bookings.stay import Stay
from app.booking.charges import record
from app.booking.charges.models import ChargeKind
from app.core.city import City
from app.core.time import clock
from app.council.carriers.models import Vehicle
from app.council.tariffs.service import price_list


class Priced(NamedTuple):
    price: int | None = None
    currency: str | None = None
    tariff_id: UUID | None = None


def price_of(db: Session, city: City, stay: Stay, vehicle: Vehicle | None, *, capped: bool) -> Priced:
    """A carrier's own change is priced afresh. A `capped` one keeps its tariff, and can only get cheaper."""
    old, kind = stay.replaces, vehicle.kind if vehicle else None
    if old and not (stay.moves or stay.takes_new_vehicle):
        return Priced(old.price, old.currency, old.tariff_id)
    if (prices := price_list(db, old.tariff_id if old and capped else city.tariff_id)) is None:
        return Priced()
    price = prices.price(city, stay.area, kind, stay.start, stay.minutes)
    if old and old.vehicle and old.passed and not stay.starts_elsewhere:
        # A stay that is under way does not get cheaper by being handed to another kind of vehicle.
        price = max(price, prices.price(city, stay.area, old.vehicle.kind, stay.start, stay.minutes))
    return Priced(min(price, old.price or 0) if old and capped else price, prices.currency, prices.id)


def settle_stays(db: Session, city: City, written: Sequence[tuple[Stay, Booking, bool]]) -> list[record.Line]:
    """Credits what the stays replace, and returns the new charges, which are written with their bookings.

    Each stay comes with its booking as it will be, and whether it is capped.
    """
    credits, lines = dict[UUID, int | None](), []
    for stay, booking, capped in written:
        old = stay.holding
        if old and old.price and stay.spent_minutes:
            lines.append(_time_held(db, city, old, stay.spent_minutes))
        if old and capped:
            if saved := (old.price or 0) - (booking.price or 0):
                credits[old.id] = saved
        elif not old or stay.moves or (old.price, old.currency) != (booking.price, booking.currency):
            if old and old.price:
                credits[old.id] = None
            if booking.price:
                lines.append(_line(booking, ChargeKind.STAY, booking.price))
    record.credit_stays(db, city, credits)
    return lines


def charge_endings(db: Session, city: City, bookings: Sequence[Booking]) -> None:
    """For bookings that have just got their status. A no-show still owes its price."""
    credits, lines = dict[UUID, int | None](), []
    for booking in bookings:
        if (prices := price_list(db, booking.tariff_id)) is None:
            continue
        if booking.status == Status.NO_SHOW:
            lines.append(_line(booking, ChargeKind.NO_SHOW, prices.tariffs.no_show_fee))
        elif booking.checked_out_at and booking.checked_out_at > booking.ends_at + clock.GRACE:
            lines.append(_line(booking, ChargeKind.OVERSTAY, prices.tariffs.overstay_fee))
        elif booking.status == Status.CANCELLED:
            credits[booking.id] = None
            if booking.cancelled_late_at:
                lines.append(_line(booking, ChargeKind.LATE_CANCEL, prices.tariffs.late_cancel_fee))
            if (
                not booking.reason
                and (passed := clock.minutes_between(booking.starts_at, clock.this_minute())) > 0
            ):
                lines.append(_time_held(db, city, booking, min(passed, booking.minutes)))
    record.credit_stays(db, city, credits)
    record.append(db, city, lines)


def charge_overstay(db: Session, city: City, booking: Booking) -> None:
    if prices := price_list(db, booking.tariff_id):
        record.append(db, city, [_line(booking, ChargeKind.OVERSTAY, prices.tariffs.overstay_fee)])


def _time_held(db: Session, city: City, booking: Booking, minutes: int) -> record.Line:
    """Minutes that had passed when their carrier gave them up are still paid for."""
    prices, kind = price_list(db, booking.tariff_id), booking.vehicle.kind if booking.vehicle else None
    price = prices.price(city, booking.area.code, kind, booking.starts_at, minutes) if prices else 0
    return _line(booking, ChargeKind.TIME_HELD, min(price, booking.price or 0))._replace(minutes=minutes)


def _line(booking: Booking, kind: ChargeKind, amount: int) -> record.Line:
    stay = booking.area_id, booking.starts_at, booking.minutes
    return record.Line(booking.carrier_id, booking.id, *stay, kind, amount, booking.currency or "")
