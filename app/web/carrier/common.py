"""What the dispatcher's pages share."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from typing import Any
from urllib.parse import urlencode

from app.core.errors import Model, Problem
from app.core.http.fields import Date, Input
from app.core.identity.auth import Role
from app.core.languages.language import _
from app.core.languages.messages import translated
from app.council.carriers.models import Vehicle
from app.council.carriers.service import fleet
from app.web.cookies import LONGEST_NOTICE
from app.web.forms import FormErrors
from app.web.pages import Pages
from app.web.visit import Visit


class Dated(Input):
    date: Date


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
    return visit.read(Dated).date, visit.read(model)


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
    if form.get("all_or_none") and not form.get("vehicle"):
        errors["vehicle"] = _("Choose the vehicle whose requests belong together.")
    if form.get("all_or_none") and form.get("wait"):
        errors["wait"] = _("Requests that belong together cannot wait one by one. Tick only one of the two.")
    first, last = (form.get(name, "").strip() for name in ("earliest", "latest"))
    if len(first) == len(last) == len("09:00") and last < first:
        errors["latest"] = _("This is before the earliest arrival.")
    if errors:
        raise FormErrors(errors)
