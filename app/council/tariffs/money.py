"""Amounts are whole minor units everywhere. They become decimals only to be shown or typed."""

from decimal import Decimal
from typing import Annotated

from babel import numbers
from pydantic import AfterValidator, Field

from app.core.http.fields import Name, Numeric
from app.core.languages.language import locale
from app.core.languages.messages import message

# A day's stay at this much a minute is still exact in a spreadsheet.
MAX_AMOUNT = 100_000_000


def _currency(code: str) -> str:
    if code.upper() == "XXX" or not numbers.is_currency(code.upper()):
        raise ValueError(
            message("not_a_currency", "{code} is not an ISO 4217 currency such as EUR", code=repr(code[:40]))
        )
    return code.upper()


Currency = Annotated[Name, AfterValidator(_currency)]
Amount = Annotated[int, Field(ge=0, le=MAX_AMOUNT), Numeric]


def decimals_of(currency: str) -> int:
    return numbers.get_currency_precision(currency)


def in_major_units(amount: int, currency: str) -> Decimal:
    return Decimal(amount).scaleb(-decimals_of(currency))


def money(amount: int, currency: str) -> str:
    """In the reader's language."""
    return numbers.format_currency(in_major_units(amount, currency), currency, locale=locale())
