"""Finds and sorts names as a person would, whatever the database's locale and with no extension."""

from typing import Any
from unicodedata import normalize

from sqlalchemy import ColumnElement, Text, and_, case, func, literal, literal_column, true

MOST_WORDS = 10
# Enough to tell names apart, and short enough for a cursor.
SORTED_CHARACTERS = 100

_MARKS = "[\u0300-\u036f]"
_GREEK_AND_CYRILLIC = map(chr, [*range(0x391, 0x3AA), *range(0x400, 0x430), 0x490])
_CAPITALS = "".join(each for each in _GREEK_AND_CYRILLIC if each.isupper() and normalize("NFD", each) == each)
# Letters that Unicode does not take apart, and the apostrophe of phones and word processors.
_OTHERS = "øØłŁđĐðÐħĦ\u0131ς\u2019", "oollddddhhi\u03c3'"
_PAIRS = {"ß": "ss", "æ": "ae", "Æ": "ae", "œ": "oe", "Œ": "oe", "þ": "th", "Þ": "th"}
# The same, for `str.translate`.
PLAIN_LETTERS = str.maketrans(dict(zip(*_OTHERS, strict=True)) | _PAIRS)


def folded(text: Any) -> ColumnElement[str]:
    """In lower case and without accents."""
    text = text.collate("C")
    plain = func.regexp_replace(func.normalize(text, literal_column("NFKD")), _MARKS, "", "g")
    for letter, pair in _PAIRS.items():
        plain = func.replace(plain, letter, pair)
    plain = func.translate(plain, _CAPITALS + _OTHERS[0], _CAPITALS.lower() + _OTHERS[1])
    is_ascii = func.octet_length(text) == func.length(text)
    return func.lower(case((is_ascii, text), else_=plain), type_=Text)


def in_name_order(name: Any) -> ColumnElement[str]:
    """A key to sort by. Numbers are padded, so that 9 comes before 10."""
    padded = func.regexp_replace(folded(name), "([0-9]+)", r"000000000\1", "g")
    aligned = func.regexp_replace(padded, "0*([0-9]{10,})", r"\1", "g")
    return func.left(aligned, SORTED_CHARACTERS, type_=Text)


def holds_words(text: Any, words: str) -> ColumnElement[bool]:
    wanted = (folded(literal(word, Text)) for word in words.split()[:MOST_WORDS])
    return and_(true(), *(func.strpos(folded(text), word) > 0 for word in wanted))
