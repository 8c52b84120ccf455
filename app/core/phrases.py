"""Translates finished English sentences by finding the pattern that each was made from.

A pattern marks its blanks as `{name}`. In the translation, `{name!t}` has that blank translated in turn.
Other blanks, and sentences that match nothing, are left as they are, so users' own words are too.
"""

import re
from collections.abc import Mapping

_BLANK = re.compile(r"\{(\w+)(!t)?\}")
_SENTENCE_END = re.compile(r"(?<=[.?])\s+")
# These bound the work on a long text.
LONGEST_PHRASE, MOST_SENTENCES = 1200, 4


class Phrases:
    def __init__(self, translations: Mapping[str, str]) -> None:
        self._exact = {source: text for source, text in translations.items() if not _BLANK.search(source)}
        # The pattern with the most words of its own is the likeliest source.
        sources = sorted(
            translations.keys() - self._exact, key=lambda each: (-len(_BLANK.sub("", each)), each)
        )
        self._patterns = [(*_parts(source), translations[source]) for source in sources]

    def translate(self, text: str) -> str:
        if not (self._exact or self._patterns):
            return text
        sentences, done = _SENTENCE_END.split(text), []
        while sentences:
            # A name such as "St. Anne" splits a sentence in two, and some patterns have several sentences.
            tries = ((n, self._match(" ".join(sentences[:n]))) for n in range(1, MOST_SENTENCES + 1))
            matches = [(*match, n) for n, match in tries if match and n <= len(sentences)]
            _, translated, used = max(matches, key=lambda match: match[0], default=(0, sentences[0], 1))
            done.append(translated)
            del sentences[:used]
        return " ".join(done)

    def _match(self, text: str) -> tuple[int, str] | None:
        """How many of the text's characters the best pattern explains, and the translation."""
        if text in self._exact:
            return len(text), self._exact[text]
        if len(text) <= LONGEST_PHRASE:
            for words, names, translation in self._patterns:
                if (blanks := _blanks(words, text)) is not None:
                    return sum(map(len, words)), self._filled(
                        translation, dict(zip(names, blanks, strict=True))
                    )
        return None

    def _filled(self, translation: str, blanks: Mapping[str, str]) -> str:
        return _BLANK.sub(
            lambda blank: self.translate(blanks[blank[1]]) if blank[2] else blanks[blank[1]], translation
        )


def _parts(source: str) -> tuple[list[str], list[str]]:
    pieces = _BLANK.split(source)
    return pieces[::3], pieces[1::3]


def _blanks(words: list[str], text: str) -> list[str] | None:
    """What stands between the words. Unlike a regular expression, this never backtracks."""
    first, *middle, last = words
    if not (text.startswith(first) and text.endswith(last)) or len(text) < len(first) + len(last):
        return None
    rest, blanks = text[len(first) : len(text) - len(last)], []
    for word in middle:
        if (place := rest.find(word)) < 0:
            return None
        blanks.append(rest[:place])
        rest = rest[place + len(word) :]
    return [*blanks, rest]
