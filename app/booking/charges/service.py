from uuid import UUID

from sqlalchemy import ColumnElement, Select, select
from sqlalchemy.orm import Session

from app.booking.charges import months, record
from app.booking.charges.models import Charge, Statement
from app.booking.charges.schemas import ChargeQuery, CreditIn, MonthQuery
from app.core.city import City
from app.core.errors import Problem, not_found
from app.core.languages.messages import message
from app.council.tariffs.money import in_major_units


def find_charges(carrier_id: UUID | None, query: ChargeQuery) -> Select[Charge]:
    """One carrier's, or everyone's."""
    asked = {"carrier_id": carrier_id, "month": query.month, "booking_id": query.booking}
    return select(Charge).filter_by(**{name: value for name, value in asked.items() if value})


def find_statements(carrier_id: UUID | None, query: MonthQuery) -> Select[Statement]:
    asked = {"carrier_id": carrier_id, "month": query.month}
    return select(Statement).filter_by(**{name: value for name, value in asked.items() if value})


def get_statement(db: Session, carrier_id: UUID | None, statement_id: UUID) -> Statement:
    statement = db.get(Statement, statement_id)
    if statement is None or carrier_id not in (None, statement.carrier_id):
        raise not_found(message("statement_unknown", "There is no statement {id}.", id=statement_id))
    return statement


def is_on(statement: Statement) -> ColumnElement[bool]:
    own = Charge.carrier_id == statement.carrier_id
    return own & (Charge.month == statement.month) & (Charge.currency == statement.currency)


def get_charge(db: Session, charge_id: UUID) -> Charge:
    if (charge := db.get(Charge, charge_id)) is None:
        raise not_found(message("charge_unknown", "There is no charge {id}.", id=charge_id))
    return charge


def left_of(db: Session, charge: Charge) -> record.Line | None:
    return next(
        (line for line in record.outstanding(db, [charge.booking_id]) if line.credits == charge.id), None
    )


def credit(db: Session, city: City, charge: Charge, body: CreditIn) -> Charge:
    record.lock_record(db, alone=True)
    if body.month:
        months.require_open(db, body.month)
    left = left_of(db, charge)
    if left is None or (body.amount or 0) > left.amount:
        detail = message(
            "credit_too_large",
            "What is left of this charge to credit is {left} {currency}.",
            left=in_major_units(left.amount if left else 0, charge.currency),
            currency=charge.currency,
        )
        raise Problem(409, "credit_too_large", detail, field="amount")
    line = left.credited(body.amount)._replace(note=body.reason)
    return db.get_one(Charge, record.append(db, city, [line], body.month)[0])
