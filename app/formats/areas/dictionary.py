"""Whether a text is plain English, French or Spanish, the languages whose words for loading are well known.

Such a text that has none of those words is about something else. A code or a foreign word may not be.
"""

import re
from functools import cache

from app.formats.areas.words import folded, word_set
from app.formats.heading_hints import words_of

# Shorter words are as often codes.
_SHORTEST = 4
_SAY_NOTHING = word_set(
    """column colonne columna field champ campo attribute attribut atributo property value valeur valor data
    donnee dato variable code codigo flag indicator indicateur marker option label heading header title item
    entry extra other autre otro misc custom unknown inconnu desconocido unnamed untitled renamed random
    nonsense gibberish blah mystery something thing stuff test dummy junk garbage opaque whatever"""
)


@cache
def _words() -> frozenset[str]:
    """Loading takes a second or two, so it waits until a column would otherwise stop a file."""
    from spellchecker import SpellChecker

    return frozenset(map(folded, SpellChecker(language=["en", "fr", "es"]).word_frequency.dictionary))


def is_plain_words(text: str) -> bool:
    words = {word for word in words_of(text) if len(word) >= _SHORTEST} - _SAY_NOTHING
    return (
        bool(words)
        and all(re.search("[aeiouy][^aeiouy]|[^aeiouy][aeiouy]", word) for word in words)
        and words <= _words()
    )
