"""The language of pages and mail. A language is one catalogue, `app/locales/CODE.po`.

Text written for a page or a mail goes through `_` and is put into words at once. What a service says may be
stored or sent through the API first, so it is a value: see `messages`.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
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

ENGLISH = "en"
CATALOGUES = Path(__file__).parents[2] / "locales"
# In a catalogue, a message's context is this and its id. It is looked up by that, whatever its English is.
MESSAGE = "message "
PLACEHOLDER = re.compile(r"\{(\w+)(?::([^{}]*))?\}")

_current = ContextVar("language", default=ENGLISH)
_PERCENT = re.compile(r"%(?:%|\(\w+\)[.\d]*[a-z]|)")
_ACCEPTED = re.compile(r"\s*([a-zA-Z-]+)\s*(?:;\s*q=([01](?:\.\d*)?))?\s*")


@cache
def languages() -> dict[str, str]:
    """Each one's own name, by code."""
    codes = [ENGLISH, *sorted(path.stem for path in CATALOGUES.glob("*.po"))]
    return {code: str(Locale.parse(code).display_name).capitalize() for code in codes}


def preferred(accept_language: str) -> str:
    accepted = filter(None, map(_ACCEPTED.fullmatch, accept_language.split(",")[:20]))
    known = {code.lower().replace("_", "-"): code for code in languages()}
    for choice in sorted(accepted, key=lambda choice: -float(choice[2] or 1)):
        tag = choice[1].lower()
        if float(choice[2] or 1) and (code := known.get(tag) or known.get(tag.partition("-")[0])):
            return code
    return ENGLISH


def is_message(entry: Message) -> bool:
    return (entry.context or "").startswith(MESSAGE)


def has_its_blanks(entry: Message) -> bool:
    """Whether it is translated, and can be filled in as its source is. A plural may omit its number."""

    def blanks(text: str) -> set[str]:
        if is_message(entry):
            return {place[0] for place in PLACEHOLDER.finditer(text)}
        return set(_PERCENT.findall(text)) - {"%%"}

    if isinstance(entry.id, str):
        return bool(entry.string) and blanks(str(entry.string)) == blanks(entry.id)
    known = blanks(" ".join(entry.id))
    needed = known - {"{count}", "{count:,}"} if is_message(entry) else set()
    return all(form and needed <= blanks(form) <= known for form in entry.string or [""])


@cache
def _load(code: str) -> tuple[NullTranslations, Mapping[str, str | Sequence[str]]]:
    if code == ENGLISH:
        return NullTranslations(), {}
    with (CATALOGUES / f"{code}.po").open("rb") as file:
        catalogue = read_po(file, locale=code)
    for entry in catalogue:
        # A slip in one translation must not break a page.
        if entry.id and not has_its_blanks(entry):
            entry.flags.add("fuzzy")
    write_mo(compiled := BytesIO(), catalogue)
    compiled.seek(0)
    patterns = {
        str(entry.context).removeprefix(MESSAGE): entry.string
        for entry in catalogue
        if is_message(entry) and entry.string and not entry.fuzzy
    }
    return Translations(compiled), patterns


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


def message_pattern(id: str, count: object = None) -> str:
    """The reader's wording of a message, in the plural form for `count`. A `KeyError` if there is none."""
    translations, patterns = _load(current())
    if isinstance(pattern := patterns[id], str):
        return pattern
    # gettext chooses only for whole numbers. Most languages give a fraction their general plural.
    whole = int(count) if isinstance(count, int | float) and count == int(count) else 100
    return pattern[translations.plural(whole)]  # type: ignore[attr-defined]
