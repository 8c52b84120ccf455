"""The language of pages and mail. A language is one catalogue, `app/locales/CODE.po`.

Text written for a page goes through `_`. What the services say is English, as the API gives it and the
database keeps it, so `said` translates it by matching it against the catalogue's `said` entries.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from gettext import NullTranslations
from io import BytesIO
from pathlib import Path

from babel import Locale
from babel.messages import Message
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po
from babel.support import Translations

from app.core.phrases import BLANK, Phrases

ENGLISH = "en"
CATALOGUES = Path(__file__).parents[2] / "locales"
SAID = "said"

_current = ContextVar("language", default=ENGLISH)
_PERCENT = re.compile(r"%(?:%|\(\w+\)[.\d]*[a-z]|)")
_WISH = re.compile(r"\s*([a-zA-Z-]+)\s*(?:;\s*q=([01](?:\.\d*)?))?\s*")


@cache
def languages() -> dict[str, str]:
    """Each one's own name, by code."""
    codes = [ENGLISH, *sorted(path.stem for path in CATALOGUES.glob("*.po"))]
    return {code: str(Locale.parse(code).display_name).capitalize() for code in codes}


def preferred(accept_language: str) -> str:
    wishes = filter(None, map(_WISH.fullmatch, accept_language.split(",")[:20]))
    known = {code.lower().replace("_", "-"): code for code in languages()}
    for wish in sorted(wishes, key=lambda wish: -float(wish[2] or 1)):
        tag = wish[1].lower()
        if float(wish[2] or 1) and (code := known.get(tag) or known.get(tag.partition("-")[0])):
            return code
    return ENGLISH


def has_its_blanks(entry: Message) -> bool:
    """Whether it is translated, and can be filled in as its source is. A plural may omit its number."""

    def blanks(text: str) -> set[str]:
        if entry.context == SAID:
            return {name for name, _nested in BLANK.findall(text)}
        return set(_PERCENT.findall(text)) - {"%%"}

    if isinstance(entry.id, str):
        return bool(entry.string) and blanks(str(entry.string)) == blanks(entry.id)
    known = blanks(" ".join(entry.id))
    return all(form and blanks(form) <= known for form in entry.string or [""])


@cache
def _load(code: str) -> tuple[NullTranslations, Phrases]:
    if code == ENGLISH:
        return NullTranslations(), Phrases({})
    with (CATALOGUES / f"{code}.po").open("rb") as file:
        catalogue = read_po(file, locale=code)
    for entry in catalogue:
        # A slip in one translation must not break a page.
        if entry.id and not has_its_blanks(entry):
            entry.flags.add("fuzzy")
    write_mo(compiled := BytesIO(), catalogue)
    compiled.seek(0)
    phrases = {
        str(entry.id): str(entry.string) for entry in catalogue if entry.context == SAID and not entry.fuzzy
    }
    return Translations(compiled), Phrases(phrases)


@contextmanager
def speaking(code: str | None) -> Iterator[None]:
    token = _current.set(code if code in languages() and code else ENGLISH)
    try:
        yield
    finally:
        _current.reset(token)


def current() -> str:
    return _current.get()


def locale() -> str:
    """For dates and numbers."""
    return "en_GB" if current() == ENGLISH else current()


def _(message: str) -> str:
    return _load(current())[0].gettext(message)


def ngettext(one: str, many: str, number: int) -> str:
    return _load(current())[0].ngettext(one, many, number)


def pgettext(context: str, message: str) -> str:
    """For English that means two things, such as "Declined" on one request and over a count of them."""
    return _load(current())[0].pgettext(context, message)


def NP_(context: str, message: str) -> str:
    """As `N_`, for `pgettext`."""
    return message


def N_(message: str) -> str:
    """Marks a constant for the catalogue. It is passed to `_` where it is used."""
    return message


def said(text: str) -> str:
    return _load(current())[1].translate(text)
