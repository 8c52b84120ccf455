"""An area's name, from its own column or from the parts of its address."""

import re

from app.formats.areas.headings import Layout
from app.formats.areas.row_terms import first
from app.formats.areas.street_words import (
    ENGLISH_KINDS,
    FRENCH_KINDS,
    OTHER_KINDS,
    is_street_kind,
    names_a_street,
)
from app.formats.areas.survey import Cells, Survey
from app.formats.areas.words import yes_or_no
from app.formats.heading_hints import Hint, hints_in, words_of
from app.formats.wkt import is_wkt

_HOUSE_NUMBER = re.compile(r"\d{1,5}(\s?([a-z]|bis|ter)|[-/]\d{1,5})?", re.I)
_POSTCODE = re.compile(r"(?=.*\d)[A-Z\d][A-Z\d -]{2,9}", re.I)
_HOUSE = re.compile("house|haus|huis|civico|finca|^nr$")


def name_of(cells: Cells, layout: Layout) -> str:
    """The national schema's NOM is a serial number, so its address comes first."""
    name, address = (first(cells, layout, field)[0] for field in ("name", "address"))
    street = _street(cells, layout)
    if address and not layout["street"]:
        address = " ".join(filter(None, (_house(cells, layout), address)))
    choices = (address, name) if layout.is_national else (name, address, street)
    in_words = next((choice for choice in choices if _has_letters(choice)), name or street)
    return " ".join(in_words.split())[:200]


def _house(cells: Cells, layout: Layout) -> str:
    house = first(cells, layout, "house_number")[0]
    return "" if house == "0" else house


def _street(cells: Cells, layout: Layout) -> str:
    street, heading, _ = first(cells, layout, "street")
    if not street:
        return ""
    house, kind = _house(cells, layout), first(cells, layout, "street_type")[0]
    if not kind:
        words = words_of(street) if heading == "addr:street" else []
        number_first = bool(words) and (words[0] in FRENCH_KINDS or words[-1] in ENGLISH_KINDS)
        return f"{house} {street}" if number_first else f"{street} {house}"
    lead = next(iter(words_of(kind)), "")
    if lead in ENGLISH_KINDS | FRENCH_KINDS and "street" in words_of(heading):
        return f"{house} {street} {kind}"
    whole = kind + ("" if kind.endswith(("'", "\u2019")) else " ") + street
    return f"{whole} {house}" if lead in OTHER_KINDS else f"{house} {whole}"


def _has_letters(text: str) -> bool:
    return any(map(str.isalpha, text))


def _is_words(text: str) -> bool:
    return (
        _has_letters(text) and yes_or_no(text) is None and not (is_wkt(text) or re.match(r"[{\[]|http", text))
    )


def find_names(survey: Survey) -> None:
    """Gives the layout the unread columns that hold an address or its parts."""
    sources = (source for field in ("name", "address", "street") for source in survey.layout[field])
    named = any(survey[source.heading].any(_has_letters) for source in sources)
    if not (named or {"name", "address", "street"} & survey.options.columns.keys()):
        _find_name(survey)
    for heading in survey.unread():
        hints, values = hints_in(heading), survey[heading]
        if hints & Hint.POSTCODE and survey.lacks("postcode") and values.share(_POSTCODE.fullmatch) > 0.8:
            survey.take("postcode", heading)
        elif (
            hints & Hint.TOWN
            and not hints & Hint.DESCRIPTIVE
            and survey.lacks("town")
            and values.all(_is_words)
        ):
            survey.take("town", heading)
        elif survey.lacks("street"):
            continue
        elif survey.lacks("street_type") and values.share(is_street_kind) > 0.6:
            survey.take("street_type", heading)
        elif (
            survey.lacks("house_number")
            and _is_house_number(heading)
            and values.share(_HOUSE_NUMBER.fullmatch) > 0.7
        ):
            survey.take("house_number", heading)


def _is_house_number(heading: str) -> bool:
    return bool(hints_in(heading) & Hint.NUMBER and _HOUSE.search(" ".join(words_of(heading))))


def _find_name(survey: Survey) -> None:
    ranked: list[tuple[int, int, int, str, str]] = []
    for heading in survey.unread():
        hints, values = hints_in(heading), survey[heading]
        if values.share(_is_words) < 0.6 or values.share(is_street_kind) > 0.6:
            continue
        if hints & (Hint.ELSEWHERE | Hint.TOWN | Hint.POSTCODE | Hint.KIND | Hint.SIDE):
            continue
        varied = 2 * len(values.counts) > values.filled
        if hints & (Hint.ADDRESS | Hint.STREET):
            rank = 0
        elif hints & Hint.NAME and varied:
            rank = 1
        elif values.share(names_a_street) >= 0.5:
            rank = 2
        elif (
            not hints
            and varied
            and not values.are_categories
            and values.share(lambda text: " " in text) > 0.5
        ):
            rank = 3
        else:
            continue
        field = (
            "name"
            if rank in (1, 3)
            else "address"
            if values.share(re.compile(r"\d").search) > 0.5
            else "street"
        )
        ranked.append((rank, -values.filled, len(ranked), field, heading))
    if ranked:
        survey.take(*min(ranked)[3:])
