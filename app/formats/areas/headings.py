"""The headings that councils give their columns, and which field each one feeds."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import product

from app.core.languages.messages import joined, message
from app.formats.errors import BadFile, did_you_mean, quoted
from app.formats.projections import NAMED
from app.formats.tables import heading_key

# Fields that only our own files have.
SETTINGS = (
    "objective",
    "cap_minutes",
    "hire_cost",
    "gap_minutes",
    "caution",
    "method",
    "max_vehicle_length_metres",
    "vehicle_kinds",
    "check_in_required",
    "no_return_minutes",
    "held_back_percent",
    "max_stay_by_kind",
)


def _every(*parts: str) -> str:
    """All headings made of one word from each part. A dash stands for no word."""
    return " ".join(map("".join, product(*map(str.split, parts))))


def _about(english: str, romance: str) -> str:
    """Such as "loading bay name" and "nom de l'aire"."""
    return " ".join(
        (
            _every("- loading", "area bay zone site", english),
            _every(romance, "- de del dela", "aire zone zona emplacement reserva", "- delivraison"),
        )
    )


_COUNTS = _every(
    "nb nbr nbre nombre num numero n no number total",
    "- de of d",
    "places place plazas spaces bays spots emplacements",
    "- reelles",
)
_LIMITS = " ".join(
    (
        _every("max maximum", "stay duration time wait dwell"),
        _every(
            "duree temps tiempo duracion estancia",
            "max maxi maximum maximale maximo maxima",
            "- arret stationnement autorisee estancia",
        ),
    )
)
# Each field's own name is its first heading. Where a file has several, the earlier counts.
_HEADINGS = {
    "code": f"""user_zone_id codigo codi {_about("code", "code codigo cod")} id identifiant identificador
        identifier unique_identifier unique_id ident {_about("id", "id identifiant")} ref reference referencia
        {_about("ref reference number no", "ref num numero")} asset_id cod""",
    # Ids that count only if no two rows share one, since they may number something else.
    "serial": "gid objectid fid ogc_fid gml_id feature_id no",
    "name": f"""nom nombre {_about("name", "nom nombre")} denominacion libelle designation emprise_designation
        label title intitule""",
    "address": """full_address street_address adresse adresse_complete direccion adreca domicilio location
        location_description ubicacion emplazamiento localizacion lieu emplacement""",
    "street": """street_name road road_name rue nom_rue voie nom_voie libelle_voie calle nombre_calle via
        nombre_via nom_via vial carrer description descripcion localisation""",
    "street_type": "",
    "town": "",
    "postcode": "",
    "house_number": "address_number street_number number numero num num_voie numero_voie num_finca portal",
    "spots": f"""spaces parking_spaces bays places plazas {_COUNTS} space_count bay_count plarel capacity
        capacite capacidad""",
    "length": """bay_length parking_bay_length kerb_length curb_length zone_length longueur emprise_longueur
        longueur_reelle lineaire largo longitud_zona longitud_reserva""",
    "lat": "latitude latitud lat_wgs84 latitude_wgs84 wgs84_lat ylat lat_dd",
    "lon": "longitude longitud lng long lon_wgs84 long_wgs84 longitude_wgs84 wgs84_lon xlong lon_dd",
    "x": """coord_x x_coord x_coordinate coordonnee_x coordenada_x point_x gis_x utm_x x_utm x_etrs89
        easting eastings""",
    "y": """coord_y y_coord y_coordinate coordonnee_y coordenada_y point_y gis_y utm_y y_utm y_etrs89
        northing northings""",
    "lat_lon": """geo_point_2d geo_point lat_long lat_lng coordinates coordonnees coordonnees_gps
        coordonnees_geographiques coordenadas gps position""",
    "lon_lat": "long_lat lng_lat geom_xy xy coordonnees_xy",
    "shape": """geometry geom the_geom wkt geom_wkt wkt_geom geometry_wkt geo_shape geojson geometrie
        geometria well_known_text epsg_4326_well_known_text_geometry""",
    "crs": "epsg srid",
    "hours": """opening_hours temporalite_osm temporalite_cds interv_jh jh operating_hours hours_of_operation
        times_of_operation operating_times operational_hours loading_hours loading_times restriction_times
        times horaires horaire horaires_livraison heures plage_horaire plages_horaires horario horarios horari
        franja_horaria""",
    "days": "days_of_operation operating_days days_of_week jours dias",
    "opens": """start_time time_from from_time open_time opening_time h_debut heure_debut heure_de_debut
        hora_inicio hora_de_inicio hora_desde open start from debut ouverture inicio desde apertura""",
    "closes": """end_time time_to to_time close_time closing_time h_fin heure_fin heure_de_fin hora_fin
        hora_de_fin hora_hasta close end to fin fermeture hasta cierre""",
    "max_stay_minutes": f"{_LIMITS} time_limit stay_limit longest_stay interv_duree limite_tiempo duree",
    "mode": "booking_mode modo",
    "active": "is_active enabled actif activo activa en_service status statut etat estado",
    "use": """type usage category bay_type restriction_type restriction zone_type categorie type_aire regime
        regime_acces regime_prioritaire regpri tipo uso categoria tipo_reserva tipo_de_reserva tipo_zona
        tipo_plaza""",
    **dict.fromkeys(SETTINGS, ""),
}
FIELDS = tuple(field for field in _HEADINGS if field != "serial")
_UNITS = {
    "length": {
        "m": "m metres meters metros en_m en_metres ml",
        "cm": "cm centimetres en_cm",
        "mm": "mm",
        "km": "km",
        "ft": "ft feet",
    },
    "max_stay_minutes": {
        "minutes": "min mins minutes minutos mn en_minutes",
        "hours": "h hrs hours heures horas",
    },
}
_SYSTEMS = NAMED | {
    f"{prefix}{code}": code
    for code in (*NAMED.values(), 3857, 23030, 25829, 25830, 25831)
    for prefix in ("", "epsg")
}
_SYSTEMS |= {
    f"etrs89{utm}{zone}{n}": 25800 + zone for utm in ("utm", "h") for zone in (29, 30, 31) for n in ("", "n")
}
# Headings that only version 1 of the French national schema has. Its lengths are in centimetres.
_NATIONAL = frozenset({"temporaliteosm", "temporalitecds", "arrpresent", "paritetrottoir", "dureecontrole"})


class NoAreas(Exception):
    """No column gives a name, an address or a position. Each format's reader words the refusal."""


@dataclass(frozen=True, slots=True)
class Source:
    """A column. `unit` is what its heading says of it: a unit, or the code of a reference system."""

    heading: str
    unit: str = ""


def _known() -> dict[str, tuple[str, int, str]]:
    known: dict[str, tuple[str, int, str]] = {}

    def add(heading: str, field: str, unit: str = "") -> None:
        known.setdefault(heading_key(heading), (field, len(known), unit))

    for field, headings in _HEADINGS.items():
        for heading in field, *headings.split():
            add(heading, field)
            for unit, endings in _UNITS.get(field, {}).items():
                for ending in endings.split():
                    add(heading + ending, field, unit)
    # In Spanish one word is both longitude and length.
    for heading in "longitud_m", "longitud_metros", "long_m", "metros", "metros_lineales", "metres", "ml":
        add(heading, "length", "m")
    for name, code in _SYSTEMS.items():
        for axis, word in ("x", "easting"), ("y", "northing"):
            for heading in axis + name, name + axis, f"coord{axis}{name}", word + name, name + word:
                add(heading, axis, str(code))
    return known


_KNOWN = _known()


@dataclass(frozen=True, slots=True)
class Layout:
    sources: dict[str, list[Source]]
    is_national: bool

    def __getitem__(self, field: str) -> list[Source]:
        return self.sources.get(field, [])

    @property
    def headings(self) -> list[str]:
        return list(dict.fromkeys(source.heading for sources in self.sources.values() for source in sources))

    @property
    def lists_areas(self) -> bool:
        """An id alone could be that of anything."""
        placing = {"name", "address", "street", "lat", "x", "lat_lon", "lon_lat", "shape"}
        return bool(placing & self.sources.keys()) or (self.is_ours("code") and len(self.sources) > 1)

    def is_ours(self, field: str) -> bool:
        """Whether it has our own heading in a file with our `code`. Such cells are read to the letter."""
        return all(
            self[name] and heading_key(self[name][0].heading) == heading_key(name) for name in ("code", field)
        )


def recognise(headings: Iterable[str], chosen: Mapping[str, str]) -> Layout:
    """`chosen` headings that the file lacks are ignored here: see `check_chosen`."""
    by_key = {key: heading for heading in headings if (key := heading_key(heading))}
    taken = {heading_key(heading): field for field, heading in chosen.items()}
    sources: dict[str, list[Source]] = {}
    for (field, _, unit), key in sorted((_KNOWN[key], key) for key in by_key if key in _KNOWN):
        if key not in taken and ("code" if field == "serial" else field) not in chosen:
            sources.setdefault(field, []).append(Source(by_key[key], unit))
    _settle_longitude(sources, chosen)
    for field, heading in chosen.items():
        if (key := heading_key(heading)) in by_key:
            usual, _, unit = _KNOWN.get(key, ("", 0, ""))
            sources[field] = [Source(by_key[key], unit if usual == field else "")]
    is_serial = "street" not in sources and "house_number" not in chosen
    if is_serial and (numbers := sources.pop("house_number", None)) and "code" not in chosen:
        sources.setdefault("serial", []).extend(numbers if "address" not in sources else [])
    return Layout(
        {field: found for field, found in sources.items() if found}, bool(_NATIONAL & by_key.keys())
    )


def _settle_longitude(sources: dict[str, list[Source]], chosen: Mapping[str, str]) -> None:
    """`longitud` and `long` are a length where there is no latitude, or another longitude."""
    found = sources.get("lon", [])
    for source in list(found):
        in_doubt = heading_key(source.heading) in ("longitud", "long")
        if in_doubt and (len(found) > 1 or not ("lat" in sources or chosen.get("lat"))):
            found.remove(source)
            if "length" not in chosen:
                sources.setdefault("length", []).append(source)


def check_chosen(headings: list[str], chosen: Mapping[str, str]) -> None:
    keys = set(map(heading_key, headings))
    for field, heading in chosen.items():
        if heading and heading_key(heading) not in keys:
            similar = get_close_matches(heading, headings[:1000], 1)
            fault = message(
                "mapped_column_missing",
                "there is no column {heading} to give {field}",
                heading=quoted(heading),
                field=field,
            )
            raise BadFile(joined([fault, *map(did_you_mean, similar)], "; "))
