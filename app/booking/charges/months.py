"""Closing a month into statements, and what must wait for that."""

from datetime import date

from sqlalchemy import ColumnElement, func, select
from sqlalchemy.orm import Session

from app.booking.charges.models import Charge, ClosedMonth, Statement
from app.booking.charges.record import lock_record
from app.booking.charges.schemas import month_text
from app.core.city import City
from app.core.errors import Problem
from app.core.languages.language import _, speaking
from app.core.languages.messages import message
from app.core.time import clock
from app.council.carriers.models import Carrier
from app.council.tariffs.money import money
from app.council.tariffs.schemas import Tariffs
from app.council.tariffs.service import current_tariffs
from app.notify.mail.outbox import post


def last_closed(db: Session) -> date:
    return db.scalar(select(func.max(ClosedMonth.month))) or date.min


def is_open(db: Session) -> ColumnElement[bool]:
    return Charge.month > last_closed(db)


def require_open(db: Session, month: date) -> None:
    if month <= last_closed(db):
        detail = message(
            "month_closed",
            "{month} is closed, and its statements cannot change. Corrections go on a later month.",
            month=month_text(month),
        )
        raise Problem(409, "month_closed", detail, field="month")


def close(db: Session, city: City, month: date) -> list[Statement]:
    """Earlier months that are still open close with it, each into statements of its own."""
    lock_record(db, alone=True)
    require_open(db, month)
    if month >= city.today().replace(day=1):
        detail = message("month_not_over", "{month} is not over yet.", month=month_text(month))
        raise Problem(409, "month_not_over", detail, field="month")
    group = Charge.month, Charge.carrier_id, Charge.currency
    sums = select(*group, func.sum(Charge.amount), func.count()).where(is_open(db), Charge.month <= month)
    last = db.scalar(select(func.max(Statement.number))) or 0
    statements = [
        Statement(
            number=number,
            carrier=db.get_one(Carrier, carrier_id),
            month=its_month,
            currency=currency,
            total=int(total),
            lines=lines,
            issued_at=clock.now(),
        )
        for number, (its_month, carrier_id, currency, total, lines) in enumerate(
            db.execute(sums.group_by(*group).order_by(*group)).all(), last + 1
        )
    ]
    db.add_all([*statements, ClosedMonth(month=month)])
    db.flush()
    for statement in statements:
        if not statement.carrier.erased_at:
            _mail(db, statement)
    return statements


def _mail(db: Session, statement: Statement) -> None:
    with speaking(statement.carrier.language):
        line = _("Statement %(number)d, for %(month)s, comes to %(total)s. You find it under Charges.") % {
            "number": statement.number,
            "month": month_text(statement.month),
            "total": money(statement.total, statement.currency),
        }
        post(db, statement.carrier_id, _("Your statement for the loading areas"), [line])


def require_currency(db: Session, new: Tariffs) -> Tariffs:
    """The tariffs with their currency, which stays as it is if they name none."""
    lock_record(db, alone=True)
    old = current_tariffs(db).currency
    if old and new.currency not in (None, old):
        owed = select(func.max(Charge.month)).where(is_open(db), Charge.currency == old)
        owed = owed.group_by(Charge.booking_id).having(func.sum(Charge.amount) != 0)
        if month := db.scalar(owed.order_by(func.max(Charge.month).desc()).limit(1)):
            detail = message(
                "charges_open",
                "Charges in {old} are open, so the currency cannot change to {new}. "
                "Remove the tariffs, and close the months up to {month} first.",
                old=old,
                new=new.currency,
                month=month_text(month),
            )
            raise Problem(409, "charges_open", detail, field="currency")
    return new.model_copy(update={"currency": new.currency or old})
