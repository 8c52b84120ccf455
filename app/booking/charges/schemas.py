import re
from datetime import date
from typing import Annotated, Any, ClassVar, Self
from uuid import UUID

from pydantic import BeforeValidator, Field, PlainSerializer, WithJsonSchema

from app.booking.charges.models import Charge, ChargeKind, Statement
from app.core.city import City
from app.core.http.fields import YEARS, Input, LocalTime, Note, Numeric, Shape
from app.core.http.paging import PageQuery
from app.core.languages.messages import message


def _month(value: Any) -> date:
    if isinstance(value, date):
        return value.replace(day=1)
    match = isinstance(value, str) and re.fullmatch(r"(\d{4})-(0[1-9]|1[0-2])", value, re.ASCII)
    if not match or int(match[1]) not in YEARS:
        raise ValueError(
            message("not_a_month", "{value} is not a month such as 2027-03", value=repr(str(value)[:40]))
        )
    return date(int(match[1]), int(match[2]), 1)


def month_text(month: date) -> str:
    return f"{month:%Y-%m}"


Month = Annotated[
    date,
    BeforeValidator(_month),
    PlainSerializer(month_text, return_type=str, when_used="json"),
    WithJsonSchema({"type": "string", "pattern": r"^\d{4}-\d\d$"}),
]


class MonthQuery(PageQuery):
    month: Month | None = None


class ChargeQuery(MonthQuery):
    booking: UUID | None = None


class StatementSearch(MonthQuery):
    carrier: UUID | None = None


class ChargeSearch(ChargeQuery, StatementSearch):
    pass


class CreditIn(Input):
    reason: Note = Field(description="The carrier sees it.")
    amount: Annotated[int, Field(ge=1, le=10**12), Numeric] | None = Field(
        None, description="In the minor unit. All that is left of the charge if null."
    )
    month: Month | None = Field(None, description="If null, the charge's own, or else the first open one.")

    private = Input.private | {"reason"}
    example: ClassVar[dict[str, Any]] = {"reason": "The spot was blocked by a skip."}


class ChargeOut(Shape):
    id: UUID
    carrier: UUID
    booking: UUID
    area: str
    start: LocalTime
    minutes: int
    kind: ChargeKind
    amount: int = Field(description="In the currency's minor unit. A credit is negative.")
    currency: str
    month: Month = Field(description="The month whose statement it is on.")
    credits: UUID | None = Field(description="The charge that this corrects.")
    note: str | None
    created_at: LocalTime

    example: ClassVar[dict[str, Any]] = {
        "id": "01a3f2c6-1a00-7b11-8c22-3d4e5f6a7b99",
        "carrier": "01a3f2c4-6b10-7c55-9d1e-2f6a8b0c4d11",
        "booking": "01a3f2c5-2c70-7f56-a8b9-0d1e2f3a4b77",
        "area": "AUREA-2",
        "start": "2027-03-15T09:10:00+00:00",
        "minutes": 20,
        "kind": "stay",
        "amount": 50,
        "currency": "EUR",
        "month": "2027-03",
        "credits": None,
        "note": None,
        "created_at": "2027-03-14T22:00:04+00:00",
    }

    @classmethod
    def of(cls, charge: Charge, city: City) -> Self:
        return cls(
            id=charge.id,
            carrier=charge.carrier_id,
            booking=charge.booking_id,
            area=charge.area.code,
            start=city.local(charge.starts_at),
            minutes=charge.minutes,
            kind=ChargeKind(charge.kind),
            amount=charge.amount,
            currency=charge.currency,
            month=charge.month,
            credits=charge.credits,
            note=charge.note,
            created_at=city.local(charge.created_at),
        )


class Closing(Input):
    month: Month

    example: ClassVar[dict[str, Any]] = {"month": "2027-03"}


class StatementOut(Shape):
    id: UUID
    number: int
    carrier: UUID
    carrier_name: str
    month: Month
    currency: str
    total: int = Field(description="In the currency's minor unit. Below zero, the council owes it.")
    lines: int
    issued_at: LocalTime

    example: ClassVar[dict[str, Any]] = {
        "id": "01a3f2c6-2b10-7c22-9d33-4e5f6a7b8caa",
        "number": 17,
        "carrier": ChargeOut.example["carrier"],
        "carrier_name": "Example Parcels",
        "month": "2027-03",
        "currency": "EUR",
        "total": 12450,
        "lines": 231,
        "issued_at": "2027-04-02T09:00:00+00:00",
    }

    @classmethod
    def of(cls, statement: Statement, city: City) -> Self:
        return cls(
            id=statement.id,
            number=statement.number,
            carrier=statement.carrier_id,
            carrier_name=statement.carrier.name,
            month=statement.month,
            currency=statement.currency,
            total=statement.total,
            lines=statement.lines,
            issued_at=city.local(statement.issued_at),
        )
