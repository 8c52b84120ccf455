"""How templates show values, in the reader's language and the city's time."""

import re
from collections.abc import Callable
from datetime import date, datetime, timedelta
from typing import Any
from urllib.parse import quote

import segno
from babel import Locale, dates, numbers
from jinja2 import pass_context
from jinja2.runtime import Context
from markupsafe import Markup

from app.core.http.fields import WEEKDAYS
from app.core.languages.language import NP_, _, locale, pgettext
from app.council.tariffs.money import in_major_units, money
from app.web.forms import short_day, translated_for_page

_WORDS = {
    "pending": NP_("tag", "Pending"),
    "confirmed": NP_("tag", "Confirmed"),
    "declined": NP_("tag", "Declined"),
    "withdrawn": NP_("tag", "Withdrawn"),
    "checked_in": NP_("tag", "Checked in"),
    "completed": NP_("tag", "Completed"),
    "cancelled": NP_("tag", "Cancelled"),
    "no_show": NP_("tag", "No-show"),
    "nightly": NP_("tag", "Nightly"),
    "first_come": NP_("tag", "First come"),
    "booked": NP_("tag", "Booked"),
    "wrong_area": NP_("tag", "Wrong area"),
    "overstay": NP_("tag", "Overstay"),
    "no_booking": NP_("tag", "No booking"),
    "unregistered": NP_("tag", "Not registered"),
    "admin": NP_("tag", "Council"),
    "carrier": NP_("tag", "Dispatcher"),
    "warden": NP_("tag", "Warden"),
    "sensor": NP_("tag", "Sensor"),
    "viewer": NP_("tag", "Viewer"),
    "queued": NP_("tag", "Queued"),
    "running": NP_("tag", "Running"),
    "done": NP_("tag", "Done"),
    "failed": NP_("tag", "Failed"),
}


def word(value: str) -> str:
    """A status, mode, verdict or role."""
    return pgettext("tag", _WORDS[value])


def day(value: date) -> str:
    patterns = Locale.parse(locale()).datetime_skeletons
    nearest = patterns[dates.match_skeleton("MMMMEEEEd", patterns) or "MMMEd"].pattern
    # Many languages list only a short weekday, and Babel does not lengthen it.
    return dates.format_date(value, re.sub("E+", "EEEE", nearest), locale())


def month(value: date) -> str:
    return dates.format_date(value, "LLLL y", locale()).capitalize()


def weekdays() -> dict[str, str]:
    names = dates.get_day_names("abbreviated", locale=locale())
    return {code: names[number] for number, code in enumerate(WEEKDAYS)}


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
    """Quotes a value for use as one part of a URL's path."""
    return quote(str(part), safe="")


def qr_code(url: str, title: str) -> Markup:
    code = segno.make(url, error="m").svg_inline(omitsize=True, svgclass="qr", lineclass=None, light="#fff")
    return Markup('<span role="img" aria-label="{}">{}</span>').format(title, Markup(code))


def _for_each_reader(show: Callable[..., Any]) -> Callable[..., Any]:
    """Jinja applies an ordinary filter to a constant only once, in its first reader's language."""
    return pass_context(lambda _context, *values, **options: show(*values, **options))


_IN_A_LANGUAGE: dict[str, Callable[..., Any]] = {
    **{each.__name__: each for each in (word, day, short_day, month, number, percent, money)},
    "translated": translated_for_page,
    # Text that Python marked with `N_`. Unlike `_` in a template, this takes a % or a < as it is.
    "marked": lambda text: _(text) if text else "",
}
FILTERS: dict[str, Callable[..., Any]] = {
    **{name: _for_each_reader(show) for name, show in _IN_A_LANGUAGE.items()},
    **{each.__name__: each for each in (hhmm, when, span, qr_code, segment)},
    "major_units": in_major_units,
    "plus_days": lambda value, days: value + timedelta(days=days),
}
