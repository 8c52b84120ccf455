"""The headings that uploads are known by. A column's first two aliases are its French and Spanish names."""

from app.formats.tables import Column


def _column(name: str, aliases: str, *, required: bool = False) -> Column:
    return Column(name, required, tuple(aliases.split("; ")))


_AREA = (
    "aire; zona; area code; loading area; bay; loading bay; zone; code; code aire; aire de livraison; "
    "código; código de zona; zona de carga; zona de carga y descarga"
)
_EARLIEST = (
    "au plus tôt; desde; earliest start; earliest arrival; earliest time; window start; from; not before; "
    "début au plus tôt; arrivée au plus tôt; heure au plus tôt; à partir de; hora desde; hora mínima; "
    "lo más pronto; más temprano; time window start; time window from"
)
_LATEST = (
    "au plus tard; hasta; latest start; latest arrival; latest time; window end; to; until; not after; "
    "début au plus tard; arrivée au plus tard; heure au plus tard; jusqu'à; hora hasta; hora máxima; "
    "lo más tarde; más tarde; time window end; time window to"
)
_DATE = _column("date", "date; fecha; day; delivery date; jour; date de livraison; día; fecha de entrega")
_MINUTES = _column(
    "minutes",
    "durée; duración; stay; stay minutes; duration; duration minutes; mins; durée minutes; "
    "durée d'arrêt; minutos; estancia; service time; service minutes; service duration; stop time; "
    "dwell time; unloading time; temps de service; tiempo de servicio",
    required=True,
)
_VEHICLE = _column(
    "vehicle",
    "véhicule; vehículo; plate; number plate; licence plate; license plate; registration; "
    "immatriculation; plaque; matrícula; placa",
)
_REFERENCE = _column(
    "reference", "référence; referencia; ref; order number; order no; commande; numéro de commande; pedido"
)

_WINDOW = _column(
    "window", "créneau; franja horaria; time window; delivery window; plage horaire; ventana horaria"
)
_PLACE = (
    _column("lat", "latitude; latitud"),
    _column("lon", "longitude; longitud; lng; long"),
    _column("walk_metres", "marche (m); a pie (m); walk (m); walk meters"),
)

REQUESTS = (
    _column("area", _AREA, required=True),
    _DATE,
    _column("earliest", _EARLIEST, required=True),
    _column("latest", _LATEST, required=True),
    _MINUTES,
    _VEHICLE,
    _column("max_shift_minutes", "décalage max; desplazamiento máximo; max shift; décalage maximal"),
    _column("goods", "marchandise; mercancía; marchandises; mercancías"),
    _REFERENCE,
    # In English and Spanish, an "order" is as often the customer's.
    _column("sequence", "ordre de passage; orden de parada; stop order; stop number; ordre; secuencia"),
    _column("all_or_none", "tout ou rien; todo o nada; all or nothing"),
    _column("wait", "liste d'attente; lista de espera; waiting list"),
    *_PLACE,
    _WINDOW,
    _column("id", "identifiant; identificador"),
    _column("after", "après; después de; después"),
    _column("status", "statut; estado"),
)

STOPS = (
    _DATE,
    _VEHICLE,
    _column("tour", "tournée; ruta; round; route"),
    _column("area", _AREA),
    _MINUTES,
    _column("earliest", _EARLIEST),
    _column("latest", _LATEST),
    _WINDOW,
    _REFERENCE,
    *_PLACE,
    _column("start_earliest", "départ au plus tôt; salida desde"),
    _column("start_latest", "départ au plus tard; salida hasta"),
    _column("margin_minutes", "marge; margen; margin"),
    _column("optional", "facultatif; opcional; optional stop"),
    _column("fixed_order", "ordre fixe; orden fijo"),
)

DRIVES = (
    _column("from", "de; origen; origin; from area; origine; départ; desde", required=True),
    _column("to", "vers; destino; destination; to area; à; arrivée; hasta", required=True),
    _column(
        "minutes",
        "durée; minutos; travel time; travel minutes; drive; time; duration; temps; temps de trajet; "
        "tiempo; duración",
        required=True,
    ),
)

# What an export of requests adds. It is not worth a note that these go unread.
ANSWERS = frozenset(
    {"start", "end", "shift_minutes", "reason", "booking", "booking_status", "booking_area", "walk_minutes"}
)
