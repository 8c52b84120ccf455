"""Charges and statements: every carrier's for the council, and its own for a carrier."""

from typing import Any
from uuid import UUID

from fastapi import Response
from sqlalchemy import func, select

from app.booking.bookings.models import Booking
from app.booking.charges import months, routes, service
from app.booking.charges.models import Charge, Statement
from app.booking.charges.schemas import Closing, CreditIn, MonthQuery, month_text
from app.core.city import DAY
from app.core.http.downloads import Download
from app.core.languages.language import _
from app.council.carriers.models import Carrier
from app.exchange.exports import routes as exports
from app.exchange.exports.schemas import ExportQuery, StatementsExport
from app.web.carrier.common import group
from app.web.council.common import carrier_names, paged, pages_at
from app.web.council.tariffs import typed_amounts
from app.web.prices import KINDS
from app.web.visit import Done, Visit

council, carrier = pages_at("/charges"), group("/charges")


def _page(visit: Visit, name: str, **values: Any) -> Response:
    is_council = visit.call.carrier_id is None
    home = (council if is_council else carrier).prefix
    return visit.page(f"charges/{name}.html", is_council=is_council, home=home, kinds=KINDS, **values)


def _own(visit: Visit) -> list[Any]:
    return [Charge.carrier_id == visit.call.carrier_id] if visit.call.carrier_id else []


@council.get()
@carrier.get()
def show_charges(visit: Visit) -> Response:
    db, by = visit.db, (Charge.month, Charge.currency)
    totals = select(*by, func.sum(Charge.amount), func.count()).where(months.is_open(db), *_own(visit))
    statements = service.find_statements(visit.call.carrier_id, MonthQuery())
    return _page(
        visit,
        "list",
        open_months=db.execute(totals.group_by(*by).order_by(*by)).all(),
        last_over=(visit.city.today().replace(day=1) - DAY).replace(day=1),
        listed=paged(visit, statements.order_by(Statement.number.desc())),
    )


def _lines(visit: Visit, *only: Any) -> dict[str, Any]:
    listed = paged(visit, select(Charge).where(*only).order_by(Charge.serial))
    bookings = visit.db.scalars(
        select(Booking).where(Booking.id.in_({each.booking_id for each in listed.items}))
    )
    names = carrier_names(visit.db, Carrier.id.in_({each.carrier_id for each in listed.items}))
    return {"listed": listed, "plates": {each.id: each.plate for each in bookings}, "carriers": names}


@council.get("/months/{month}")
@carrier.get("/months/{month}")
def show_month(visit: Visit, month: str) -> Response:
    asked = visit.ask(Closing, month=month)
    return _page(
        visit, "month", month=asked.month, **_lines(visit, Charge.month == asked.month, *_own(visit))
    )


@council.get("/statements/{id:uuid}")
@carrier.get("/statements/{id:uuid}")
def show_statement(visit: Visit, id: UUID) -> Response:
    statement = service.get_statement(visit.db, visit.call.carrier_id, id)
    return _page(visit, "statement", statement=statement, **_lines(visit, service.is_on(statement)))


@council.get("/statements/{id:uuid}/export")
@carrier.get("/statements/{id:uuid}/export")
def export_statement(visit: Visit, id: UUID) -> Download:
    handler = exports.export_my_statement if visit.call.carrier_id else exports.export_statement
    return visit.run(handler, id=id, query=visit.ask(ExportQuery))


@council.get("/export")
def export_month(visit: Visit) -> Download:
    return visit.run(exports.export_statements, query=visit.ask(StatementsExport))


@council.post("/close", again=show_charges)
def close_month(visit: Visit) -> Done:
    order = visit.read(Closing)
    made = visit.run(routes.close_month, body=order)
    notice = _("%(month)s is closed. Statements issued: %(count)d.")
    return Done(council.prefix, notice % {"month": month_text(order.month), "count": len(made.items)})


@council.get("/lines/{id:uuid}")
def credit_form(visit: Visit, id: UUID) -> Response:
    charge = service.get_charge(visit.db, id)
    lines = _lines(visit, Charge.booking_id == charge.booking_id)
    return _page(visit, "credit", charge=charge, left=service.left_of(visit.db, charge), **lines)


@council.post("/lines/{id:uuid}", again=credit_form)
def credit(visit: Visit, id: UUID) -> Done:
    amounts = typed_amounts(visit, service.get_charge(visit.db, id).currency, "amount")
    visit.run(routes.credit_charge, id=id, body=visit.read(CreditIn, **amounts))
    return Done(visit.path, _("The credit is recorded."))
