"""What the dispatcher's pages share."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from typing import Any
from urllib.parse import urlencode

from app.booking.bookings.schemas import BookingOut
from app.core.city import DAY, City
from app.core.errors import Model, Problem
from app.core.http.fields import Date, Input, Plate
from app.core.identity.auth import Role
from app.core.languages.language import _
from app.core.languages.messages import translated
from app.council.areas.service import named_areas
from app.council.carriers.models import Vehicle
from app.council.carriers.routes import add_vehicle
from app.council.carriers.schemas import VehicleIn
from app.council.carriers.service import fleet
from app.formats.dates import Dates
from app.formats.errors import BadFile
from app.web import filters
from app.web.carrier.grid.rows import NO_VAN
from app.web.cookies import LONGEST_NOTICE
from app.web.forms import FormErrors, short_day
from app.web.pages import Pages
from app.web.visit import Visit


class Dated(Input):
    date: Date


class _Van(Input):
    vehicle: Plate


def group(path: str = "") -> Pages:
    return Pages(f"/carrier{path}", [Role.CARRIER])


def address(path: str = "", **query: Any) -> str:
    given = {name: value for name, value in query.items() if value is not None}
    return f"/carrier{path}?{urlencode(given)}".rstrip("?")


def plates(visit: Visit) -> dict[str, str]:
    """As the options of a choice."""
    listed = fleet(visit.call.carrier).with_only_columns(Vehicle.plate).order_by(Vehicle.plate)
    return {plate: plate for plate in visit.db.scalars(listed)}


def read_dated(visit: Visit, model: type[Model]) -> tuple[date, Model]:
    """Reads a form whose times are on one date. A missing date is marked itself, and not each time."""
    return visit.read(Dated).date, visit.read(model, vehicle=chosen_van(visit))


def chosen_van(visit: Visit) -> str | None:
    """Null only where the dispatcher says that it is not known yet. A carrier's first plate is listed."""
    if not (typed := visit.form.get("vehicle", "").strip()):
        raise FormErrors({"vehicle": _("Say which van comes. Its driver and the wardens go by the plate.")})
    if typed == NO_VAN:
        return None
    plate = visit.read(_Van).vehicle
    if visit.form.get("first_van") and not plates(visit):
        visit.run(add_vehicle, body=VehicleIn(plate=plate))
    return plate


def read_series(visit: Visit, model: type[Model], **given: Any) -> Model:
    """A form with a last date, and dates to leave out that are written as people write them."""
    until = visit.form.get("until", "").strip()
    if not until:
        raise FormErrors({"until": _("Choose the last date.")})
    if until < str(given.get("since") or visit.form.get("since", "").strip()):
        raise FormErrors({"until": _("This is before the first date.")})
    texts = [text.strip() for text in re.split(r"[\n;]|(?<=\d{4}),", visit.form.get("exceptions", ""))]
    try:
        dates = Dates(texts)
        exceptions = [dates.day("", text) for text in texts if text]
    except BadFile:
        example = {"date": short_day(visit.city.today())}
        raise FormErrors({"exceptions": _("One on each line, written like %(date)s.") % example}) from None
    return visit.read(model, exceptions=exceptions, **given)


def week_after(city: City, day: date) -> date:
    """The next date on the same weekday that is still to come."""
    return day + 7 * DAY * max(1, (city.today() - day).days // 7 + 1)


def in_words(visit: Visit, booking: BookingOut) -> dict[str, str]:
    """For the blanks of a notice."""
    return {
        "area": named_areas(visit.db, [booking.area], "area")[0].name,
        "day": filters.day(booking.start.date()),
        "start": visit.city.hhmm(booking.start),
        "end": visit.city.hhmm(booking.end),
    }


@contextmanager
def marking(inputs: Mapping[str, str]) -> Iterator[None]:
    """Has a refusal mark the input that `inputs` names for its code, or else for its field."""
    try:
        yield
    except Problem as problem:
        problem.field = inputs.get(problem.code) or inputs.get(problem.field or "") or problem.field
        raise


def with_warnings(notice: str, warnings: Iterable[str]) -> str:
    """Adds the first warning to the notice, and as many more as it has room for."""
    for number, warning in enumerate(map(translated, warnings)):
        if not number or len(notice) + len(warning) < LONGEST_NOTICE:
            notice += f" {warning}"
    return notice


def check_terms(visit: Visit) -> None:
    """The rules between a request's fields, in the form's own words."""
    form, errors = visit.form, {}
    if form.get("all_or_none") and form.get("vehicle", "") in ("", NO_VAN):
        errors["vehicle"] = _("Choose the van whose requests belong together.")
    if form.get("all_or_none") and form.get("wait"):
        errors["wait"] = _("Requests that belong together cannot wait one by one. Tick only one of the two.")
    first, last = (form.get(name, "").strip() for name in ("earliest", "latest"))
    if len(first) == len(last) == len("09:00") and last < first:
        errors["latest"] = _("This is before the earliest arrival.")
    if errors:
        raise FormErrors(errors)
