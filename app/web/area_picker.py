"""Finds the area that somebody means by what they typed: a code, a name, or words of its name and town.

`Visit` applies it to every input whose name ends in `area`, so a view reads codes. For other text,
such as the cells of a pasted grid, make one `AreaPicker` and call `pick` for each.
"""

import re
import unicodedata
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from difflib import get_close_matches
from functools import cached_property, lru_cache
from itertools import islice, takewhile

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.core.db.collation import MOST_WORDS, PLAIN_LETTERS
from app.core.languages.language import _
from app.council.areas.models import Area
from app.exchange.uploads.area_names import AreaNames
from app.web.forms import FormErrors, Typed

# As many candidates as an error can name and still be read.
OFFERED = 5
# Longer than any name with its town and its code.
LONGEST_TEXT = 600
SHOWN_TEXT = 60
# Looking for a slip of the pen takes milliseconds a word, so one form gets only so many tries.
SPELLING_TRIES = 40

_AREA_INPUT = re.compile(r"(^|[._-])area$")


def label(code: str, name: str, town: str | None = None) -> str:
    """What an area's field shows. `pick` reads it back."""
    place = f"{name}, {town}" if town else name
    return code if place == code else f"{place} ({code})"


@lru_cache(maxsize=32768)
def _words(text: str) -> tuple[str, ...]:
    letters = unicodedata.normalize("NFKD", text).casefold().translate(PLAIN_LETTERS)
    return tuple(re.findall(r"[^\W_]+", re.sub("[\u0300-\u036f]", "", letters)))


class NotOneArea(FormErrors):
    """`reason` is in the reader's language, and names the first of the `candidates`, which are codes."""

    def __init__(self, field: str, reason: str, candidates: Sequence[str]) -> None:
        super().__init__({field: reason})
        self.reason, self.candidates = reason, candidates


class AreaPicker(AreaNames):
    """Reads the areas once. A retired area is found only by its code."""

    def __init__(self, db: Session) -> None:
        super().__init__(db)
        self._spelling_tries = SPELLING_TRIES

    def pick(self, text: str, field: str = "area") -> str:
        """The code of the only area that fits. Otherwise `NotOneArea`, which marks `field`."""
        if not (text := text.strip()):
            raise NotOneArea(field, _("Choose an area."), [])
        fitting = (self.exactly(text) or self._partly(text)) if len(text) <= LONGEST_TEXT else []
        if len(fitting) == 1:
            return fitting[0]
        candidates = self._in_order(fitting) or self.suggest(text)
        if fitting:
            reason = _("“%(text)s” fits several areas. Choose one: %(areas)s.")
        elif candidates:
            reason = _("No area is called “%(text)s”. Did you mean %(areas)s?")
        else:
            reason = _("No area is called “%(text)s”. Type a part of its name, street or town, or its code.")
        named = "; ".join(map(self.label, candidates[:OFFERED]))
        if candidates[OFFERED:]:
            named += " " + _("and %(count)d more") % {"count": len(candidates) - OFFERED}
        shown = text if len(text) <= SHOWN_TEXT else f"{text[:SHOWN_TEXT]}…"
        raise NotOneArea(field, reason % {"text": shown, "areas": named}, candidates)

    def suggest(self, text: str, mode: str | None = None) -> list[str]:
        """For text that is half typed or misspelt, best first. With no text, every area."""
        text = text.strip()[:LONGEST_TEXT]
        words, exact = _words(text)[:MOST_WORDS], self._in_order(self.exactly(text))
        found = [*exact, *self._in_order(self._holding(words)), *self._in_order(self._containing(words))]
        if not found:
            # The same street at another number, or a slip of the pen.
            street = [self._respelt(word) for word in words if word.isalpha()]
            found = self._in_order(self._holding(street)) if street else []
        areas = (self._areas[code] for code in dict.fromkeys(found))
        return [area.code for area in areas if area.in_service and mode in (None, area.mode)]

    def label(self, code: str) -> str:
        return label(code, self._areas[code].name, self._areas[code].town)

    def exactly(self, text: str) -> list[str]:
        """By a code, a label or a whole name. A label whose name was typed over no longer counts."""
        if text not in self._areas and text.endswith(")"):
            for bracket in re.finditer(r" \(", text):
                code, before = text[bracket.end() : -1], text[: bracket.start()]
                if code in self._areas and set(_words(before)) <= set(self._words_of(code)):
                    return [code]
        return self.fitting(text)

    def _partly(self, text: str) -> list[str]:
        """A letter or two, or a number alone, is too little to go by."""
        words = _words(text)
        is_enough = any(len(word) > 2 and not word.isdigit() for word in words)
        return list(self._holding(words)) if is_enough else []

    def _holding(self, words: Sequence[str]) -> set[str]:
        found = set(self._searched)
        for word in set(words):
            found &= {code for known in self._begun_by(word) for code in self._by_word[known]}
        return found

    def _begun_by(self, word: str) -> Iterator[str]:
        """A number or a single letter counts only whole: 5 High Street is not 52 High Street."""
        is_whole = len(word) == 1 or word[-1].isdigit()
        later = islice(self._vocabulary, bisect_left(self._vocabulary, word), None)
        return takewhile(lambda known: known == word if is_whole else known.startswith(word), later)

    def _containing(self, words: Sequence[str]) -> list[str]:
        return [code for code, text in self._searched.items() if all(word in text for word in words)]

    def _respelt(self, word: str) -> str:
        if next(self._begun_by(word), None) or not self._spelling_tries:
            return word
        self._spelling_tries -= 1
        return next(iter(get_close_matches(word, self._vocabulary, 1, 0.75)), word)

    def _in_order(self, codes: Sequence[str] | set[str]) -> list[str]:
        return sorted(codes, key=lambda code: (_sort_key(self._areas[code].name), code))

    def _words_of(self, code: str) -> tuple[str, ...]:
        area = self._areas[code]
        return _words(" ".join(filter(None, (area.name, area.town, area.postcode))))

    @cached_property
    def _searched(self) -> dict[str, str]:
        in_service = (code for code, area in self._areas.items() if area.in_service)
        return {code: " ".join((*self._words_of(code), *_words(code))) for code in in_service}

    @cached_property
    def _by_word(self) -> dict[str, list[str]]:
        """Without the codes: a part of one is more likely a slip than a choice."""
        found = defaultdict(list)
        for code in self._searched:
            for word in self._words_of(code):
                found[word].append(code)
        return found

    @cached_property
    def _vocabulary(self) -> list[str]:
        return sorted(self._by_word)


@lru_cache(maxsize=32768)
def _sort_key(name: str) -> tuple[list[str], list[int]]:
    """By street, and then by house number."""
    words = _words(name)
    return [word for word in words if not word.isdecimal()], [int(word) for word in words if word.isdecimal()]


def with_codes(db: Session, typed: Typed) -> tuple[Typed, dict[str, str]]:
    """The form with a code in each area's input, and by name the errors of those that fit no one area."""
    texts = {text for name, text in typed.multi_items() if _AREA_INPUT.search(name) and text.strip()}
    if texts:
        texts -= set(db.scalars(select(Area.code).where(Area.code.in_(texts))))
    if not texts:
        return typed, {}
    picker, items, errors = AreaPicker(db), [], {}
    for name, text in typed.multi_items():
        try:
            items.append((name, picker.pick(text) if text in texts and _AREA_INPUT.search(name) else text))
        except NotOneArea as refused:
            items.append((name, text))
            errors[name] = refused.reason
    return Typed(items), errors
