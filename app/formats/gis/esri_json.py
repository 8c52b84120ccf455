"""Esri's own JSON, as an ArcGIS query returns it. GDAL gets only the geometries."""

import json
from typing import Any

from app.core.languages.messages import message
from app.formats.gis.layers import Layers, check_count, read_layer

_KINDS = {"x": "Point", "points": "Multipoint", "paths": "Polyline", "rings": "Polygon"}


def read_esri_json(document: dict[str, Any], *, convert: bool = True) -> Layers | None:
    """None for any other JSON."""
    given = document.get("features")
    features = [each for each in given if isinstance(each, dict)] if isinstance(given, list) else []
    if not any("attributes" in each and "properties" not in each for each in features):
        return None
    check_count(len(features))
    layers, labels = Layers("esri_json"), _labels(document.get("fields"))
    if document.get("exceededTransferLimit"):
        layers.notes.append(
            message(
                "esri_json_cut_short",
                "The server cut this list short, so it lacks some of the layer's features",
            )
        )
    geometries = _geometries(document, features, layers, convert)
    for number, feature in enumerate(features):
        attributes = feature.get("attributes")
        if isinstance(attributes, dict):
            attributes = {name: labels.get((name, str(value)), value) for name, value in attributes.items()}
        layers.features.append(
            {"type": "Feature", "properties": attributes, "geometry": geometries.get(number)}
        )
    return layers


def _labels(fields: Any) -> dict[tuple[str, str], Any]:
    """By field and code, the words that a field's domain gives its codes."""
    labels: dict[tuple[str, str], Any] = {}
    for field in fields if isinstance(fields, list) else ():
        match field:
            case {"name": str(name), "domain": {"codedValues": list(coded)}}:
                labels |= {
                    (name, str(each.get("code"))): each.get("name")
                    for each in coded
                    if isinstance(each, dict)
                }
    return labels


def _geometries(
    document: dict[str, Any], features: list[dict[str, Any]], layers: Layers, convert: bool
) -> dict[int, Any]:
    drawn = {
        number: own for number, each in enumerate(features) if isinstance(own := each.get("geometry"), dict)
    }
    found = {}
    for key, kind in _KINDS.items():
        if not (
            own_kind := {
                number: own for number, own in drawn.items() if own.get(key) not in (None, "NaN", [])
            }
        ):
            continue
        system = document.get("spatialReference") or next(iter(own_kind.values())).get("spatialReference")
        codes = (
            {name: system[name] for name in ("wkid", "latestWkid", "wkt") if name in system}
            if isinstance(system, dict)
            else {}
        )
        # Anything but Well-Known Text could be taken for the name of a file.
        if not str(codes.get("wkt")).startswith(("PROJCS[", "GEOGCS[")):
            codes.pop("wkt", None)
        bare = {
            "geometryType": f"esriGeometry{kind}",
            **({"spatialReference": codes} if codes else {}),
            "fields": [{"name": "number", "type": "esriFieldTypeInteger"}],
            "features": [
                {"attributes": {"number": number}, "geometry": own} for number, own in own_kind.items()
            ],
        }
        for feature in read_layer(json.dumps(bare).encode(), layers.notes, convert=convert):
            found[feature["properties"]["number"]] = feature["geometry"]
    return found
