import pytest

from app.cli.sentences import sentences_in
from app.core import phrases
from app.core.phrases import Phrases

SPANISH = Phrases(
    {
        "{area} had no spot left": "No quedaba plaza en {area}",
        "{plate} is booked at {area} from {start} to {end}": "{plate}: reserva en {area} de {start} a {end}",
        "The council closed {area} {closure}": "El ayuntamiento cerró {area} {closure!t}",
        "from {start} to {end}: {reason}": "del {start} al {end}: {reason}",
        "{area} is closed at {start}": "{area} cierra a las {start}",
        "Make a new one": "Haga otra",
        "Only vehicles of kind {kinds}": "Solo vehículos de tipo {kinds!t}",
        "{one} or {other}": "{one!t} o {other!t}",
        "{name} is {text}; {advice}": "{name} es {text}; {advice!t}",
        "write a whole number": "escriba un entero",
        "row {number}": "fila {number}",
        "zone {number}": "zona {number}",
    }
)


@pytest.mark.parametrize(
    ("english", "spanish"),
    [
        ("Mill Yard had no spot left. Make a new one.", "No quedaba plaza en Mill Yard. Haga otra."),
        ("Av. Dr. J. Soler had no spot left.", "No quedaba plaza en Av. Dr. J. Soler."),
        ("Make a new one. St. Anne had no spot left.", "Haga otra. No quedaba plaza en St. Anne."),
        ("Smith or Sons had no spot left.", "No quedaba plaza en Smith or Sons."),
        ("Zone 3: North had no spot left.", "No quedaba plaza en Zone 3: North."),
        ("{area} %s {0} had no spot left", "No quedaba plaza en {area} %s {0}"),
        (
            "V1 is booked at Quay from Gate 1 to Gate 2 from 09:00 to 09:20.",
            "V1: reserva en Quay from Gate 1 to Gate 2 de 09:00 a 09:20.",
        ),
        (
            "The council closed Old Quay from 2027-03-16 to 2027-03-17: This or that Make a new one.",
            "El ayuntamiento cerró Old Quay del 2027-03-16 al 2027-03-17: This or that Haga otra.",
        ),
        ("Only vehicles of kind van or bike or truck.", "Solo vehículos de tipo van o bike o truck."),
        (
            "row 3: minutes is 'a; b. C'; write a whole number",
            "fila 3: minutes es 'a; b. C'; escriba un entero",
        ),
        ("Write a whole number (row 2, row 5).", "Escriba un entero (fila 2, fila 5)."),
        ("Never heard of.\nMake a new one.  Nor this.", "Never heard of.\nHaga otra.  Nor this."),
    ],
)
def test_sentences_are_translated_around_the_names_in_them(english, spanish):
    assert SPANISH.translate(english) == spanish


@pytest.mark.parametrize(
    "words",
    [
        "",
        "Rain or shine",
        "rain or shine",
        "row houses",
        "Zone 3",
        "it is odd; sorry",
        "It is closed at night.",
    ],
)
def test_short_patterns_leave_a_users_own_words_alone(words):
    assert SPANISH.translate(words) == words


@pytest.mark.parametrize("unit", ["a is b; ", "a or ", "a is b; c or d. ", "row 1, (", ". "])
def test_the_work_grows_no_faster_than_the_text(unit, monkeypatch):
    """Each of these can be split in a number of ways that is exponential in its length."""
    real, tries = phrases._splits, []
    monkeypatch.setattr(phrases, "_splits", lambda *given: tries.append(1) or real(*given))
    text = f"Only vehicles of kind {unit * 50}x; write a whole number"
    assert SPANISH.translate(text).startswith("Solo vehículos de tipo ")
    assert len(tries) < 100 * len(text)


def test_whole_sentences_are_found_in_source_and_nothing_else():
    source = '''
"""A docstring is for programmers."""
HEADINGS = "loading bay zone area"
ADVICE = "Book another time."

def refuse(area, stay, limit):
    log.warning("This is for the log")
    db.execute("SELECT name FROM areas")
    size = Field(description="This is for the API's docs.")
    when = "at any time" if limit is None else f"at {city.hhmm(stay.start)}"
    if not area:
        raise not_found(f"area {code!r}")
    raise Problem(409, "area_full", f"{area.name} is full {when}. {ADVICE} Or wait {len(stay.parts):,} days.")
'''
    assert set(sentences_in(source)) == {
        "Book another time",
        "There is no area {code}",
        "{area} is full at any time",
        "{area} is full at {start}",
        "Or wait {count} days",
    }
