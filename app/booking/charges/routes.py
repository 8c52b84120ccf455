from typing import Annotated
from uuid import UUID

from fastapi import Query

from app.booking.charges import months, service
from app.booking.charges.models import Charge, Statement
from app.booking.charges.schemas import (
    ChargeOut,
    ChargeQuery,
    ChargeSearch,
    Closing,
    CreditIn,
    MonthQuery,
    StatementOut,
    StatementSearch,
)
from app.core.http.paging import Items, Page, paginate
from app.core.http.routing import Router
from app.core.identity.auth import Call, Role

carrier = Router("Charges", Role.CARRIER, prefix="/v1")
council = Router("Council: charges", Role.ADMIN, prefix="/v1/admin")


def _charges(call: Call, carrier_id: UUID | None, query: ChargeQuery) -> Page[ChargeOut]:
    rows = service.find_charges(carrier_id, query)
    return paginate(call.db, rows, [Charge.serial], query, lambda row: ChargeOut.of(row, call.city))


def _statements(call: Call, carrier_id: UUID | None, query: MonthQuery) -> Page[StatementOut]:
    rows = service.find_statements(carrier_id, query)
    return paginate(call.db, rows, [Statement.number], query, lambda row: StatementOut.of(row, call.city))


@carrier.get("/charges")
def list_my_charges(call: Call, query: Annotated[ChargeQuery, Query()]) -> Page[ChargeOut]:
    """Oldest first."""
    return _charges(call, call.carrier, query)


@carrier.get("/statements")
def list_my_statements(call: Call, query: Annotated[MonthQuery, Query()]) -> Page[StatementOut]:
    return _statements(call, call.carrier, query)


@carrier.get("/statements/{id}")
def get_my_statement(call: Call, id: UUID) -> StatementOut:
    return StatementOut.of(service.get_statement(call.db, call.carrier, id), call.city)


@council.get("/charges")
def list_charges(call: Call, query: Annotated[ChargeSearch, Query()]) -> Page[ChargeOut]:
    """Oldest first."""
    return _charges(call, query.carrier, query)


@council.post("/charges/{id}/credits")
def credit_charge(call: Call, id: UUID, body: CreditIn) -> ChargeOut:
    """Adds a negative line. The charge itself never changes."""
    charge = service.get_charge(call.db, id)
    return ChargeOut.of(service.credit(call.db, call.city, charge, body), call.city)


@council.post("/statements")
def close_month(call: Call, body: Closing) -> Items[StatementOut]:
    """Closes a month that is over, and any before it. Each carrier with charges gets a statement."""
    return Items(
        items=[StatementOut.of(row, call.city) for row in months.close(call.db, call.city, body.month)]
    )


@council.get("/statements")
def list_statements(call: Call, query: Annotated[StatementSearch, Query()]) -> Page[StatementOut]:
    return _statements(call, query.carrier, query)


@council.get("/statements/{id}")
def get_statement(call: Call, id: UUID) -> StatementOut:
    return StatementOut.of(service.get_statement(call.db, None, id), call.city)
