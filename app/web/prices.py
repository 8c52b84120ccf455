"""Tariffs and charges, as pages put them into words."""

from typing import Any

from app.booking.charges.models import ChargeKind
from app.core.languages.language import N_, _
from app.council.tariffs.schemas import Tariff
from app.council.tariffs.service import price_list
from app.web.filters import weekdays
from app.web.visit import Visit

KINDS = {
    ChargeKind.STAY: N_("Booking"),
    ChargeKind.TIME_HELD: N_("Time held before it was given up"),
    ChargeKind.NO_SHOW: N_("No-show fee"),
    ChargeKind.LATE_CANCEL: N_("Late cancellation fee"),
    ChargeKind.OVERSTAY: N_("Overstay fee"),
}


def times_of(tariff: Tariff) -> str:
    days = ", ".join(name for code, name in weekdays().items() if code in (tariff.weekdays or ()))
    hours = f"{tariff.start:%H:%M}\N{EN DASH}{tariff.end:%H:%M}" if tariff.start else ""
    return f"{days} {hours}".strip() or _("At any time")


def prices_at(visit: Visit, code: str) -> dict[str, Any] | None:
    """For `prices.html`. Null while there are no tariffs."""
    prices = price_list(visit.db, visit.city.tariff_id)
    if prices is None:
        return None
    return {
        "terms": prices.tariffs,
        "rows": [(rate.tariff, times_of(rate.tariff)) for rate in prices.rates_at(code)],
    }
