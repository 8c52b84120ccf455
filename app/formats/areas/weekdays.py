"""The names of the weekdays, language by language, since `do` is Sunday in Spanish and Thursday in German."""

from functools import cache

from babel import Locale

from app.formats.areas.words import folded

LANGUAGES = (
    *("en", "fr", "es", "de", "it", "pt", "nl", "ca", "gl", "eu", "da", "sv", "nb", "fi", "is", "et", "lv"),
    *("lt", "pl", "cs", "sk", "sl", "hr", "hu", "ro", "bg", "el", "uk", "ru", "tr"),
)
# What signs use beside the names of the Unicode locale data. Monday comes first.
_ON_SIGNS = {
    "en": "monday mon mo, tuesday tues tue tu, wednesday weds wed we, thursday thurs thur thu th, "
    "friday fri fr, saturday sat sa, sunday sun su",
    "fr": "lundi lun lu l, mardi mar ma, mercredi mer me, jeudi jeu je j, vendredi ven ve v, "
    "samedi sam sa s, dimanche dim di d",
    "es": "lunes lun lu l, martes mar ma m, miercoles mie mi x, jueves jue ju j, viernes vie vi v, "
    "sabado sab sa s, domingo dom do d",
    "de": "montags, dienstags, mittwochs, donnerstags, freitags, samstags sonnabend, sonntags",
    "pt": "segunda, terca, quarta, quinta, sexta, sabados, domingos",
    "pl": "pn, wt, sr, cz, pt, sb so, nd ndz",
}


def _on_signs(language: str) -> dict[str, int]:
    return {
        name + plural: day
        for day, names in enumerate(_ON_SIGNS.get(language, "").split(","))
        for name in names.split()
        for plural in ("", "s" * (len(name) > 4))
    }


WEEKDAYS = _on_signs("en") | _on_signs("fr") | _on_signs("es")
"""English, French and Spanish, which a file may mix."""


@cache
def weekdays_in(language: str) -> dict[str, int]:
    names = {
        folded(name).rstrip("."): day
        for widths in Locale(language).days.values()
        for width in ("wide", "abbreviated", "short")
        for day, name in widths[width].items()
    }
    return {name: day for name, day in names.items() if len(name) > 1} | _on_signs(language)


@cache
def weekday_names() -> frozenset[str]:
    """In any language. Single letters are left out."""
    return frozenset(name for language in LANGUAGES for name in weekdays_in(language) if len(name) > 1)
