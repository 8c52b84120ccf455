"""What a file's own words, in English, French or Spanish, say of an area's use and state."""

import re
import unicodedata
from enum import Enum, auto
from functools import lru_cache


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


_USES = {
    Use.NEVER: _any_of(
        "passenger passager pasajero viajero voyageur hotel fond cash caudales valet no_loading "
        "loading_ban no_stopping depose_minute pick_?up_drop_?off"
    ),
    Use.GOODS: _any_of(
        "loading unloading good freight delivery deliveries truck lorry lorries van hgv lgv commercial cargo "
        "courier parcel livraison liv marchandise chargement carga descarga carrega mercancia reparto "
        "dum cyd"
    ),
    Use.OTHER: _any_of(
        "taxi bus coach autocar autobus transit shuttle rideshare ride_hail tnc carshare car_club "
        "autopartage disabled accessible blue_badge handicap handicape pmr gig gic minusvalido discapacitado "
        "movilidad_reducida resident residente residentiel permit moto motorcycle motocicleta 2_roues "
        "deux_roues velo bicycle cycle bici bicicleta scooter ambulance ambulancia police policia doctor "
        "school diplomatic payant paid pay vado"
    ),
    Use.NEUTRAL: _any_of(
        "permanent permanente periodique sanctuarisee partagee mixte shared mixto mixta compartida "
        "part_time full_time standard electric combustion autonomous"
    ),
}
_YES = word_set("yes y true t 1 oui o vrai si s verdadero x active actif activo activa")
_NO = word_set("no n false f 0 non faux falso")
_GONE = _any_of(
    "inactive inactif inactivo inactiva not_active non_acti(?:f|ve) no_activ[oa] removed deleted closed "
    "retired revoked suspended disabled expired proposed planned decommissioned out_of_service not_in_use "
    "supprime suspendu ferme desactive abroge projet hors_service baja eliminad[oa] anulad[oa] suprimid[oa] "
    "suspendid[oa] cerrad[oa] fuera_de_servicio"
)
_IN_USE = _any_of("live open existing in_use in_service en_service existant alta vigente en_servicio")
_MISSING = frozenset({"", "na", "n/a", "nan", "null", "<null>", "#n/a", "-", "nc", "nd", "n/d", "s/d", "?"})
_UNKNOWN = frozenset({"unknown", "inconnu", "inconnue", "non renseigné", "desconocido", "sin datos"})


def folded(text: str) -> str:
    """In lower case, without accents."""
    if text.isascii():
        return text.lower()
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c)).casefold()


def _plain(text: str) -> str:
    return " ".join(re.findall("[a-z0-9]+", folded(text[:200])))


def is_missing(text: str) -> bool:
    return (lowered := text.lower()) in _MISSING or lowered in _UNKNOWN


@lru_cache(maxsize=1024)
def use_of(text: str) -> Use:
    plain = _plain(text)
    return next((use for use, words in _USES.items() if words.search(plain)), Use.UNKNOWN)


def yes_or_no(text: str) -> bool | None:
    plain = _plain(text)
    return True if plain in _YES else False if plain in _NO else None


@lru_cache(maxsize=1024)
def in_use(text: str) -> bool | None:
    if (answer := yes_or_no(text)) is not None:
        return answer
    return False if _GONE.search(_plain(text)) else True if _IN_USE.search(_plain(text)) else None
