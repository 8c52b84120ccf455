"""What a file's own words say of an area's use and state."""

import re
import unicodedata
from enum import Enum, auto
from functools import lru_cache

from app.formats.heading_hints import words_of


class Use(Enum):
    GOODS = auto()
    # Such as "permanent" or "lay-by": a kind of loading area, in a file that lists nothing else.
    NEUTRAL = auto()
    UNKNOWN = auto()
    OTHER = auto()
    # Not for goods, although it may be called loading.
    NEVER = auto()


def word_set(words: str) -> frozenset[str]:
    return frozenset(words.split())


def _any_of(words: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{'|'.join(words.split())})(?:e?s)?\b".replace("_", " "))


# Unlike "commercial" or "good", these speak of loading under any heading.
_LOADING = (
    r"(?:un)?loading(?:zone|bay|only)? freight delivery deliveries livraison carga descarga carrega dum cyd "
    r"lade(?:zone|bereich|bucht)n? (?:an)?liefer\w* lossen laad_?(?:en_)?los\w* carico scarico "
    r"load_zone last(?:zon|plats) lastning varelevering kuormaus\w* zasobovani dostaw\w* rakod\w*"
)
_SAYS_LOADING = _any_of(_LOADING)
_USES = {
    Use.NEVER: _any_of(
        "passenger passager pasajero viajero voyageur hotel fond cash caudales valet no_loading "
        "loading_ban no_stopping depose_minute pick_?up_drop_?off recarga punto_de_carga carga_electrica"
    ),
    Use.GOODS: _any_of(
        f"{_LOADING} good truck lorry lorries van hgv lgv commercial cargo courier parcel liv marchandise "
        "load chargement mercancia reparto merci"
    ),
    Use.OTHER: _any_of(
        "taxi bus coach autocar autobus transit shuttle rideshare ride_hail tnc carshare car_club "
        "autopartage disabled accessible blue_badge handicap handicape pmr gig gic minusvalido discapacitado "
        "movilidad_reducida resident residente residentiel permit moto motorcycle motocicleta 2_roues "
        "deux_roues velo bicycle cycle bici bicicleta scooter ambulance ambulancia police policia doctor "
        "school diplomatic payant paid pay vado "
        r"(?:schwer)?behindert\w* gehandicapt\w* invalid\w* disabili deficient bewohner\w* anwohner\w* "
        r"taxi(?:stand\w*|s) taksi residenti vergunning\w*"
    ),
    Use.NEUTRAL: _any_of(
        "permanent permanente periodique sanctuarisee partagee mixte shared mixto mixta compartida "
        "part_time full_time standard electric combustion autonomous"
    ),
}
_YES = word_set("yes y true t 1 oui o vrai si s verdadero x active actif activo activa ja sim tak")
_NO = word_set("no n false f 0 non faux falso nein nee nao nie nej")
_GONE = _any_of(
    "inactive inactif inactivo inactiva not_active non_acti(?:f|ve) no_activ[oa] removed deleted closed "
    "retired revoked suspended disabled expired proposed planned decommissioned out_of_service not_in_use "
    "supprime suspendu ferme desactive abroge projet hors_service baja eliminad[oa] anulad[oa] suprimid[oa] "
    "suspendid[oa] cerrad[oa] fuera_de_servicio cancell?ed withdrawn "
    "abandoned obsolete annule cancelad[oa] inaktiv aufgehoben geplant entfernt vervallen opgeheven "
    "inattiv[oa] soppress[oa] inativ[oa]"
)
_IN_USE = _any_of(
    "live open existing in_use in_service en_service existant alta vigente en_servicio active actif "
    "activ[oa] installed operational operating current approved valid in_force implemented ok new "
    "enabled complete completed available ouvert valide realise aktiv actief attiv[oa] "
    "ativ[oa] in_betrieb bestand"
)
# How a bay lies or looks, which says nothing of who may use it.
_DESCRIBING = _any_of(
    "north south east west northeast northwest southeast southwest nord sud est ouest norte sur este oeste "
    "n s e w ne nw se sw centre center central centro left right both gauche droite droit izquierda derecha "
    "odd even pair impair par impar parallel parallele perpendicular echelon diagonal angled longitudinal "
    "epi bataille linea bateria cordon on_street off_street kerbside curbside lay_?by inset footway "
    "carriageway chaussee trottoir encoche calzada acera asphalt concrete paved paving cobble sett gravel "
    "enrobe beton pave asfalto red yellow white blue green fair poor worn faded bon moyen mauvais degrade "
    "bueno regular malo small medium large short long single double"
)
_MISSING = frozenset({"", "na", "n/a", "nan", "null", "<null>", "#n/a", "-", "nc", "nd", "n/d", "s/d", "?"})
_UNKNOWN = frozenset({"unknown", "inconnu", "inconnue", "non renseigné", "desconocido", "sin datos"})


def folded(text: str) -> str:
    """In lower case, without accents."""
    if text.isascii():
        return text.lower()
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c)).casefold()


def _plain(text: str) -> str:
    return " ".join(words_of(text))


def is_missing(text: str) -> bool:
    return (lowered := text.lower()) in _MISSING or lowered in _UNKNOWN


@lru_cache(maxsize=1024)
def use_of(text: str) -> Use:
    plain = _plain(text)
    return next((use for use, words in _USES.items() if words.search(plain)), Use.UNKNOWN)


def says_loading(text: str) -> bool:
    return use_of(text) is Use.GOODS and _SAYS_LOADING.search(_plain(text)) is not None


def only_describes(text: str) -> bool:
    return _DESCRIBING.search(_plain(text)) is not None


def yes_or_no(text: str) -> bool | None:
    plain = _plain(text)
    return True if plain in _YES else False if plain in _NO else None


@lru_cache(maxsize=1024)
def in_use(text: str) -> bool | None:
    if (answer := yes_or_no(text)) is not None:
        return answer
    return False if _GONE.search(_plain(text)) else True if _IN_USE.search(_plain(text)) else None
