"""Tariffs and fees. The API replaces them whole; these pages add or remove one tariff."""

import re
from decimal import Decimal
from typing import Any

from fastapi import Response

from app.booking.charges.record import lock_record
from app.core.errors import validated
from app.core.http.fields import Input
from app.core.languages.language import _
from app.council.tariffs import routes
from app.council.tariffs.money import Currency, decimals_of
from app.council.tariffs.schemas import Fees, Tariff, Tariffs
from app.web import filters, prices
from app.web.area_picker import AreaPicker
from app.web.council.common import marking, paged, pages_at, show
from app.web.forms import FormErrors
from app.web.places import area_names
from app.web.visit import Done, Visit

pages = pages_at("/settings/tariffs")

_DECIMAL = re.compile(r"-?\d{1,12}([.,]\d{1,6})?", re.ASCII)


class _InCurrency(Input):
    currency: Currency


def typed_amounts(visit: Visit, currency: str, *names: str) -> dict[str, Any]:
    """People type 0.05 where the API takes 5. Empty inputs are left out."""
    amounts = {}
    for name in names:
        if text := visit.form.get(name, "").strip():
            if not _DECIMAL.fullmatch(text):
                raise FormErrors({name: _("Enter a number.")})
            minor = Decimal(text.replace(",", ".")).scaleb(decimals_of(currency))
            if minor != int(minor):
                raise FormErrors({name: _("This is finer than the currency's smallest coin.")})
            amounts[name] = int(minor)
    return amounts


@pages.get()
def list_tariffs(visit: Visit) -> Response:
    tariffs = visit.run(routes.get_tariffs)
    listed = paged(visit, list(enumerate(tariffs.items, 1)))
    return show(
        visit,
        "settings/tariffs",
        tariffs=tariffs,
        listed=listed,
        areas=area_names(visit.db),
        times_of=prices.times_of,
        weekdays=filters.weekdays(),
    )


def _locked(visit: Visit) -> Tariffs:
    """Officers take turns, or one of two changes made at once would be lost."""
    lock_record(visit.db, alone=True)
    return visit.run(routes.get_tariffs)


def _save(visit: Visit, old: Tariffs, field: str | None, **changes: Any) -> Done:
    with marking(field):
        visit.run(routes.set_tariffs, body=validated(Tariffs, dict(old) | changes))
    return Done(pages.prefix, _("Saved."))


@pages.post(again=list_tariffs)
def add_tariff(visit: Visit) -> Done:
    old = _locked(visit)
    lists = {
        name: [part for part in visit.form.get(name, "").split(",") if part.strip()] or None
        for name in ("areas", "vehicle_kinds")
    }
    picker, first = AreaPicker(visit.db), visit.form.get("area", "").strip()
    named = [
        *([picker.pick(first)] if first else []),
        *(picker.pick(each, "areas") for each in lists["areas"] or ()),
    ]
    lists["areas"] = list(dict.fromkeys(named)) or None
    lists["weekdays"] = [day for day in visit.form.getlist("weekdays") if day] or None
    if old.currency is None or not (amounts := typed_amounts(visit, old.currency, "per_minute")):
        raise FormErrors({"per_minute": _("Fill this in.")})
    return _save(visit, old, "areas", items=[*old.items, visit.read(Tariff, **lists, **amounts)])


@pages.post("/remove", again=list_tariffs)
def remove_tariff(visit: Visit) -> Done:
    old, gone = _locked(visit), visit.form.get("tariff")
    return _save(visit, old, None, items=[each for each in old.items if each.fingerprint != gone])


@pages.post("/fees", again=list_tariffs)
def set_fees(visit: Visit) -> Done:
    old, currency = _locked(visit), visit.read(_InCurrency).currency
    if old.items and old.currency != currency:
        raise FormErrors({"currency": _("Remove the tariffs first. Their prices are in the old currency.")})
    fees = visit.read(Fees, **typed_amounts(visit, currency, *Fees.model_fields))
    return _save(visit, old, "currency", currency=currency, **dict(fees))
