"""What the words in a heading suggest, where the heading as a whole is not known.

A hint alone never opens anything: the column's values must bear it out.
"""

import re
import unicodedata
from enum import Flag, auto
from functools import lru_cache


class Hint(Flag):
    NONE = 0
    TIME = auto()
    DAY = auto()
    START = auto()
    END = auto()
    # The times at which something is forbidden.
    BAN = auto()
    LIMIT = auto()
    STAY = auto()
    MINUTES = auto()
    HOURS = auto()
    KIND = auto()
    STATE = auto()
    COUNT = auto()
    LENGTH = auto()
    ADDRESS = auto()
    STREET = auto()
    NUMBER = auto()
    NAME = auto()
    TOWN = auto()
    POSTCODE = auto()
    EAST = auto()
    NORTH = auto()
    SIDE = auto()
    # Free text, which may say anything.
    REMARK = auto()
    # It describes a place without saying who may stop there, as a district or a surface does.
    DESCRIPTIVE = auto()
    # It is about something else, so that even times in it are not the row's own.
    ELSEWHERE = auto()


# A word of five letters or more, or one marked `~`, also counts inside a longer one.
_WORDS = {
    Hint.TIME: "~time ~hour hrs heure horair hora horari ~zeit uhr ~tijd uren beginuur "
    "startuur einduur orari ora ore godzin tid aika "
    "schedul window creneau franja ventana fenster season saison temporada month",
    Hint.DAY: "~day jour dia tage wochentag ~dag giorn dni dny paiva",
    Hint.START: "start begin from open opening earliest debut ouvert inici inizi desde apertur von ab van "
    "vanaf dalle dal od fra fran alku",
    Hint.END: "~end finish until till to close closing latest fin fine final fim fermet hasta cierre chiusur "
    "bis tot ~eind alle ate do til slut loppu",
    Hint.BAN: "no not ban except excl prohib forbid closed tow clearway peak rush interdi sauf salvo verbot "
    "ausser verbod divieto proib",
    Hint.LIMIT: "~max limit",
    Hint.STAY: "~stay durat duree durac dauer ~duur dwell estancia",
    Hint.MINUTES: "min minut mn",
    Hint.HOURS: "~hour hr h heure hora stund std uur uren ore",
    Hint.KIND: "~typ tipo tipus tipolog tyyppi art soort rodzaj druh categor kategor class use usage "
    "uso utilis nutzung gebruik purpose regim reserv restrict regulat layer folder kind "
    "designation function fonction funktion nature affectation allow permit user usager usuario autoris "
    "group tip laji vrsta fajta",
    Hint.STATE: "status statut estado stato etat estat active actif activo aktiv attiv ativo actief",
    Hint.COUNT: "spaces spots places plazas capacit anzahl stellpl platze plaetze aantal plaatsen posti "
    "stalli lugares vagas miejsc antal",
    Hint.LENGTH: "length longueur lange laenge lengte lunghezza comprimento langd llargada",
    Hint.ADDRESS: "addr address adres direcc indirizzo morada endereco osoite standort locatie ubicazione",
    Hint.STREET: "street road rue voie calle via strasse straat rua ~ulic gata gade katu carrer arruamento",
    Hint.NUMBER: "number numer num nr no hausn huisn housen civico",
    Hint.NAME: "name nom nombre nome naam nazwa nazev namn navn nimi bezeichnung",
    Hint.TOWN: "town city commune ville ciudad municip localidad poblacion stadt ort gemeinde gemeente "
    "woonplaats comune citta cidade concelho miasto",
    Hint.POSTCODE: "postcode postal zip zipcode cp plz postleit cap postnum",
    Hint.EAST: "x lon lng long longitud easting rechtswert",
    Hint.NORTH: "y lat latitud northing hochwert",
    Hint.SIDE: "side cote lado lato seite zijde parit acera",
    Hint.REMARK: "note comment remark remarq observ descri beschreib bemerk hinweis opmerk omschrijv info "
    "text legend wording detail",
    Hint.DESCRIPTIVE: """
        district distri ward borough neighbo quarti barri bairro bezirk ~teil wijk buurt arrond freguesia
        parish sector secteur section zone zona zoning area region county country pays pais province
        insee iris ilot block cpz territor council authority agency owner operator manager gestion propri
        maintain contractor depart direction sens sentido orient angle position posicion disposi layout
        aspect implant config parallel bearing loc localis curb kerb trottoir pavement footway sidewalk
        surface superfic revet pavim material belag width largeur ancho anchura breite breedte height hauteur
        altura slope pente elevat altitude speed vitesse velocidad sign signal senal panneau panel post pole
        marking marquage paint colour color couleur farbe condition conform quality equip mobilier furniture
        light lit eclair shelter covered ramp camera sensor capteur irve charger power fee tarif price prix
        precio cost rate meter payment source origin fuente provider version accuracy precision photo image
        url link file phone email contact order arr arrete regl article decree ref id objectid fid gid uuid
        globalid year annee ano shape geom style icon visib priorit rank score route land cross near
        ev seq row index customer client weight parcel pallet volume""",
    Hint.ELSEWHERE: "survey releve inspect updat modif maj edit edited editor creat instal timestamp "
    "actualiz aktualis erfass tonnage weight poids peso gewicht clean sweep nettoy limpieza market marche "
    "mercado control source verif timezone time.zone",
}
# Longer words that merely hold a hint.
_MISLEADING = re.compile(
    r"legend|calend|vend|depend|agend|extend|amend|gender|ascend|descend|holiday|lifetime|daylight|daytime"
    r"|a jour|centimet|timent"
)
_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])")


def _pattern(words: str) -> re.Pattern[str]:
    return re.compile(
        "|".join(
            word.lstrip("~") if word[0] == "~" or len(word) > 4 else rf"\b{word}s?\b"
            for word in words.split()
        )
    )


_PATTERNS = {hint: _pattern(words) for hint, words in _WORDS.items()}
_EXPOSED = Hint.END | Hint.DAY | Hint.TIME


def words_of(text: str) -> list[str]:
    """In lower case and without accents. `LoadingZone2` is three words."""
    letters = unicodedata.normalize("NFKD", _CAMEL.sub(" ", text[:200])).casefold()
    return re.findall(r"[^\W\d_]+|\d+", re.sub("[\u0300-\u036f]", "", letters))


@lru_cache(maxsize=4096)
def hints_in(heading: str) -> Hint:
    plain = " ".join(words_of(heading))
    cleared, found = _MISLEADING.sub(" ", plain), Hint.NONE
    for hint, pattern in _PATTERNS.items():
        if pattern.search(cleared if hint in _EXPOSED else plain):
            found |= hint
    return found


def end_of(heading: str) -> Hint:
    """`START` or `END`, if the heading names just one. "Opening hours to" is an end."""
    for part in (heading, *reversed(words_of(heading))):
        if (end := hints_in(part) & (Hint.START | Hint.END)) in (Hint.START, Hint.END):
            return end
    return Hint.NONE
