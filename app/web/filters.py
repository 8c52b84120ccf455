"""How templates show values, in the reader's language and the city's time."""

from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from typing import Any
from urllib.parse import quote

import segno
from babel import dates, numbers
from jinja2 import pass_context
from jinja2.runtime import Context
from markupsafe import Markup

from app.core.language import N_, _, locale
from app.web.forms import said_on_a_page

_WORDS = {
    "pending": N_("Pending"),
    "confirmed": N_("Confirmed"),
    "declined": N_("Declined"),
    "withdrawn": N_("Withdrawn"),
    "checked_in": N_("Checked in"),
    "completed": N_("Completed"),
    "cancelled": N_("Cancelled"),
    "no_show": N_("No-show"),
    "nightly": N_("Nightly"),
    "first_come": N_("First come"),
    "booked": N_("Booked"),
    "wrong_area": N_("Wrong area"),
    "overstay": N_("Overstay"),
    "no_booking": N_("No booking"),
    "unregistered": N_("Not registered"),
    "admin": N_("Council"),
    "carrier": N_("Dispatcher"),
    "warden": N_("Warden"),
    "sensor": N_("Sensor"),
    "queued": N_("Queued"),
    "running": N_("Running"),
    "done": N_("Done"),
    "failed": N_("Failed"),
}


def word(value: str) -> str:
    """A status, mode, verdict or role."""
    return _(_WORDS[value])


def day(value: date) -> str:
    return dates.format_skeleton("MMMMEEEEd", datetime.combine(value, time()), locale=locale())


def short_day(value: date) -> str:
    return dates.format_date(date(value.year, value.month, value.day), "medium", locale=locale())


@pass_context
def hhmm(context: Context, instant: datetime) -> str:
    return str(context["city"].hhmm(instant))


@pass_context
def when(context: Context, instant: datetime) -> str:
    return f"{short_day(context['city'].date_of(instant))}, {hhmm(context, instant)}"


@pass_context
def span(context: Context, start: datetime, end: datetime) -> str:
    """`start | span(end)`"""
    first, last = hhmm(context, start), hhmm(context, end)
    return first if start == end else f"{first}\N{EN DASH}{'24:00' if last == '00:00' else last}"


def number(value: float, decimals: int = 0) -> str:
    return numbers.format_decimal(value, "#,##0" + ("." + "0" * decimals if decimals else ""), locale())


def percent(share: float) -> str:
    return numbers.format_percent(share, locale=locale())


def segment(part: object) -> str:
    """As one part of a path."""
    return quote(str(part), safe="")


def qr_code(url: str, title: str) -> Markup:
    code = segno.make(url, error="m").svg_inline(omitsize=True, svgclass="qr", lineclass=None, light="#fff")
    return Markup('<span role="img" aria-label="{}">{}</span>').format(title, Markup(code))


def _for_each_reader(show: Callable[..., Any]) -> Callable[..., Any]:
    """Jinja applies an ordinary filter to a constant only once, in its first reader's language."""
    return pass_context(lambda _context, *values, **options: show(*values, **options))


_IN_A_LANGUAGE: dict[str, Callable[..., Any]] = {
    **{each.__name__: each for each in (word, day, short_day, number, percent)},
    "said": said_on_a_page,
    # Text that Python marked with `N_`. Unlike `_` in a template, this takes a % or a < as it is.
    "marked": lambda text: _(text) if text else "",
    "as_options": lambda values: {value: _(str(value)) for value in values},
}
FILTERS: dict[str, Callable[..., Any]] = {
    **{name: _for_each_reader(show) for name, show in _IN_A_LANGUAGE.items()},
    **{each.__name__: each for each in (hhmm, when, span, qr_code, segment)},
    "plus_days": lambda value, days: value + timedelta(days=days),
}
