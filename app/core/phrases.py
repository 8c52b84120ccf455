"""Translates finished English sentences by finding the patterns that they were made from.

A pattern is one sentence or part of one, without its full stop, and marks its blanks as `{name}`. In the
translation, `{name!t}` has that blank translated in turn. Other blanks, and sentences that match nothing, are
left as they are, so users' own words are too. Of several readings, the one that explains the most text wins.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

BLANK = re.compile(r"\{(\w+)(!t)?\}")

# With fewer letters, in all or for each blank, a pattern could match a user's words by chance. The service's
# shortest sentences, such as "{area} is first come", just have enough.
DISTINCTIVE_LETTERS, LETTERS_A_BLANK = 10, 6
# Two dates, which inside a known sentence are evidence enough.
LONG_VALUES = 20
# These keep the work linear in a text's length. Each is at least twice what the service's sentences need
# around names such as "Av. Dr. J. M. Soler, from Gate 1 to Gate 2".
LONGEST_PHRASE, MOST_PIECES, MOST_SPLITS, DEEPEST, TRIES_A_PIECE = 5000, 16, 40, 30, 400

_GAP = re.compile(r"(?<=[.?])\s+|\n\s*")
# A number, date, time, id or quoted value. Finding one whole in a blank shows that the split is right.
_VALUE = re.compile(r"[-+\d][-+\d:.,T ]*|[\da-f-]{36}|('[^']*', )*'[^']*('|\.\.\.)|\"[^\"]*(\"|\.\.\.)")
# How parts are put together in any language.
_JOINTS = {
    "{a} ({b})": "{a!t} ({b!t})",
    "{a}, {b}": "{a!t}, {b!t}",
    "{a}; {b}": "{a!t}; {b!t}",
    "{a}: {b}": "{a!t}: {b!t}",
    "{field}: {b}": "{field}: {b!t}",
}


class _Pattern(NamedTuple):
    words: list[str]
    names: list[str]
    translation: str
    nested: frozenset[str]
    letters: int
    longest_word: str

    @classmethod
    def of(cls, source: str, translation: str) -> "_Pattern":
        pieces = BLANK.split(source)
        words, nested = pieces[::3], frozenset(name for name, mark in BLANK.findall(translation) if mark)
        letters = sum(map(str.isalpha, "".join(words)))
        return cls(words, pieces[1::3], translation, nested, letters, max(words, key=len))

    @property
    def is_conjunction(self) -> bool:
        """Such as "{one} or {other}", which would fit around any sentence with an "or" in a name."""
        opens_nested = not self.words[0] and self.names[0] in self.nested
        return opens_nested and self.letters < DISTINCTIVE_LETTERS


class _Reading(NamedTuple):
    """`explained` counts the characters of patterns and values, and `letters` those of patterns alone.

    Prose is whatever else it holds, other than a code such as "van".
    """

    text: str
    explained: int = 0
    letters: int = 0
    has_prose: bool = False


class Phrases:
    def __init__(self, translations: Mapping[str, str]) -> None:
        patterns = [_Pattern.of(*pair) for pair in translations.items()]
        # A part may be shown as a sentence of its own.
        patterns += [
            _Pattern.of(_capital(source), _capital(translation))
            for (source, translation), pattern in zip(translations.items(), patterns, strict=True)
            if source[:1].islower() and pattern.letters >= DISTINCTIVE_LETTERS
        ]
        self._patterns = sorted(patterns, key=lambda pattern: -pattern.letters)
        self._joints = [_Pattern.of(*pair) for pair in _JOINTS.items()]

    def translate(self, text: str) -> str:
        possible = [pattern for pattern in self._patterns if pattern.longest_word in text]
        return _Reader([*possible, *self._joints]).sentences(text, 0).text if possible else text


class _Reader:
    """Reads one text. What it has not understood when its tries are used up stays as it is."""

    def __init__(self, patterns: Sequence[_Pattern]) -> None:
        self._patterns, self._tries = patterns, 0
        self._known: dict[tuple[str, bool], _Reading] = {}
        openings = (pattern.words[0] for pattern in patterns)
        self._openings = {f" {each}" for each in openings if each[:1].isupper() and " " in each.strip()}

    def _pieces(self, text: str) -> list[tuple[int, int]]:
        """Where sentences may begin and end. One that ends in a user's words may lack its full stop."""
        gaps = {gap.end(): gap.start() for gap in _GAP.finditer(text)}
        for opening in self._openings:
            if (place := text.find(opening)) > 0:
                gaps.setdefault(place + 1, place)
        starts = sorted(gaps)
        return list(zip([0, *starts], [*(gaps[start] for start in starts), len(text)], strict=True))

    def sentences(self, text: str, depth: int) -> _Reading:
        """A name such as "St. Anne" cuts a sentence in pieces, so runs of pieces are tried too."""
        pieces = self._pieces(text)
        # For the first n pieces: what is explained, where the last run begins, and that run's reading.
        best = [(0, 0, _Reading(""))]
        for last, (_, end) in enumerate(pieces):
            if not depth:
                self._tries = TRIES_A_PIECE
            choices = []
            for first in range(last, max(-1, last - MOST_PIECES), -1):
                reading = self._sentence(text[pieces[first][0] : end], depth)
                if reading.letters or first == last:
                    # Less one for a piece that is left over, so that a name is kept whole.
                    choices.append((best[first][0] + (reading.explained or -1), first, reading))
            best.append(max(choices, key=lambda choice: choice[0]))
        runs, count = [], len(pieces)
        while count:
            _, count, reading = best[count]
            gap = text[pieces[count - 1][1] : pieces[count][0]] if count else ""
            runs.append(reading._replace(text=gap + reading.text))
        texts, explained, letters, prose = zip(*reversed(runs), strict=True)
        return _Reading("".join(texts), sum(explained), sum(letters), any(prose))

    def _sentence(self, text: str, depth: int) -> _Reading:
        if len(text) > LONGEST_PHRASE or depth > DEEPEST:
            return _unread(text)
        if (key := (text, depth > 0)) not in self._known:
            body = text.removesuffix(".")
            found = max(self._readings(body, depth), key=lambda each: each.explained, default=_unread(body))
            self._known[key] = found._replace(text=found.text + text[len(body) :])
        return self._known[key]

    def _readings(self, text: str, depth: int) -> Iterator[_Reading]:
        for pattern in (each for each in self._patterns if each.longest_word in text):
            for blanks in islice(_splits(pattern.words, text), MOST_SPLITS):
                self._tries -= 1
                if self._tries < 0:
                    return
                if reading := self._filled(pattern, dict(zip(pattern.names, blanks, strict=True)), depth):
                    yield reading

    def _filled(self, pattern: _Pattern, blanks: Mapping[str, str], depth: int) -> _Reading | None:
        parts = {}
        for name, text in blanks.items():
            if pattern.letters and _VALUE.fullmatch(text):
                parts[name] = _Reading(text, len(text))
            elif name in pattern.nested:
                parts[name] = self.sentences(text, depth + 1)
                if not (pattern.letters or parts[name].letters):
                    return None
            else:
                parts[name] = _unread(text)
        own = sum(map(len, pattern.words)) if pattern.letters else 0
        reading = _Reading(
            BLANK.sub(lambda blank: parts[blank[1]].text, pattern.translation),
            own + sum(part.explained for part in parts.values()),
            pattern.letters + sum(part.letters for part in parts.values()),
            any(part.has_prose for part in parts.values()),
        )
        return reading if _is_no_accident(pattern, reading, list(parts.values()), depth > 0) else None


def _is_no_accident(pattern: _Pattern, reading: _Reading, parts: Sequence[_Reading], inside: bool) -> bool:
    """The less of its own a pattern has, the more it needs to find in its blanks."""
    if pattern.letters and pattern.is_conjunction:
        return inside and not reading.has_prose
    unread = sum(not part.explained for part in parts)
    if not any(part.explained and not part.letters for part in parts):
        return not unread or reading.letters >= max(DISTINCTIVE_LETTERS, LETTERS_A_BLANK * unread)
    return (
        not unread or reading.letters >= DISTINCTIVE_LETTERS or (inside and reading.explained >= LONG_VALUES)
    )


def _unread(text: str) -> _Reading:
    return _Reading(text, has_prose=not (text.isidentifier() and text.islower()))


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def _splits(words: Sequence[str], text: str) -> Iterator[list[str]]:
    """Each way in which blanks can stand between the words. No way that is begun is a dead end."""
    if len(words) == 1:
        if text == words[0]:
            yield []
        return
    first, *middle, last = words
    if not (text.startswith(first) and text.endswith(last)) or len(text) < len(first) + len(last):
        return
    rest = text[len(first) : len(text) - len(last)]
    # How far right each word may end and still leave room for those after it.
    ends = [len(rest)]
    for word in reversed(middle):
        ends.insert(0, rest.rfind(word, 0, ends[0]))
        if ends[0] < 0:
            return

    def after(start: int, index: int) -> Iterator[list[str]]:
        if index == len(middle):
            yield [rest[start:]]
            return
        word, place = middle[index], start - 1
        while (place := rest.find(word, place + 1, ends[index + 1])) >= 0:
            yield from ([rest[start:place], *more] for more in after(place + len(word), index + 1))

    yield from after(0, 0)
