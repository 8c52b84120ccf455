"""The words that mark the name of a street."""

import re

from app.formats.areas.words import word_set
from app.formats.heading_hints import words_of

# The kinds of street, by where they stand: "4 rue du Moulin", "4 Mill Lane" and "Calle Mayor 4".
FRENCH_KINDS = word_set(
    "rue av bd boulevard pl place quai allee all impasse imp passage pas cours crs chemin ch route rte "
    "square sq villa cite rpt voie esplanade promenade faubourg"
)
ENGLISH_KINDS = word_set(
    "street st road rd lane ln ave avenue blvd drive dr way yard terrace row court ct pkwy"
)
OTHER_KINDS = word_set(
    "calle cl avenida avda plaza pza paseo ronda camino carretera glorieta carrer placa passeig avinguda "
    "rambla via viale corso piazza largo rua praca travessa ul ulica aleja plac"
)
_STREET_KINDS = FRENCH_KINDS | ENGLISH_KINDS | OTHER_KINDS
_PARTICLES = word_set("de du des d la le les l del los las el da do dos das di della dei")
_STREET_ENDING = re.compile(
    r"(strasse|str|gasse|weg|platz|straat|laan|plein|gracht|gatan|gade|vej|katu|tie)$"
)


def is_street_kind(text: str) -> bool:
    words = words_of(text)
    return bool(words) and words[0] in _STREET_KINDS and set(words[1:]) <= _PARTICLES


def names_a_street(text: str) -> bool:
    words = words_of(text)
    return not is_street_kind(text) and any(
        word in _STREET_KINDS or _STREET_ENDING.search(word) for word in words
    )
