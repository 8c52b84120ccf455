"""The formats of a GIS office, as GeoJSON features."""

from app.formats.gis.esri_json import read_esri_json
from app.formats.gis.files import read_layers
from app.formats.gis.layers import Layers

__all__ = ["Layers", "read_esri_json", "read_layers"]
