"""KML's placemarks, by folder.

GDAL gets only their geometries: it would follow a link to another file, and it drops without a word the data
of a placemark whose schema is misplaced, as it is in many published files.
"""

import html
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError, SubElement, fromstring, tostring

from app.core.languages.messages import message
from app.formats.errors import BadFile
from app.formats.gis.layers import Feature, check_count, damaged, read_layer
from app.formats.tables import as_read
from app.formats.text import decode

# More than the largest real file has. Empty ones could otherwise take gigabytes.
MAX_TAGS = 4_000_000

_START = re.compile(r"\s*<.*?(?<=<)(\w+:)?kml[\s>]", re.DOTALL)
_DECLARED = re.compile(rb"""<\?xml[^>]{0,100}encoding=["']([\w-]+)""")
_GEOMETRIES = ("Point", "LineString", "LinearRing", "Polygon", "MultiGeometry")
_PARTS = (*_GEOMETRIES, "outerBoundaryIs", "innerBoundaryIs", "coordinates")
_DEEPEST = 8
# Map programs put a feature's columns into its description, as a table of two cells a row.
_TWO_CELLS = re.compile(r"<tr[^<>]*>\s*<t[dh][^<>]*>([^<]*)</t[dh]>\s*<td[^<>]*>([^<]*)</td>\s*</tr>", re.I)


def is_kml(data: bytes) -> bool:
    return _START.match(data[:2000].replace(b"\0", b"").decode("ascii", "ignore")) is not None


def read_kml(data: bytes, encoding: str | None) -> dict[str, list[Feature]]:
    declared = _DECLARED.match(data)
    text = decode(data, encoding or (declared[1].decode() if declared else None))
    if "<!ENTITY" in text:
        raise damaged("<!ENTITY")
    check_count(text.count("<Placemark"))
    if text.count("<") > MAX_TAGS:
        raise BadFile(
            message("kml_too_many_tags", "the KML has more than {most:,} tags; split it", most=MAX_TAGS)
        )
    try:
        root = fromstring(as_read(text))
    except ParseError as error:
        raise damaged(error) from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    placemarks = list(_placemarks(root))
    if not placemarks and root.find(".//NetworkLink") is not None:
        raise BadFile(
            message("kml_only_links", "the KML only links to another file; export the placemarks themselves")
        )
    geometries = _geometries([placemark for _, placemark in placemarks])
    folders: dict[str, list[Feature]] = {}
    for number, (folder, placemark) in enumerate(placemarks):
        feature = {
            "type": "Feature",
            "properties": _properties(placemark),
            "geometry": geometries.get(str(number)),
        }
        folders.setdefault(folder, []).append(feature)
    return folders


def _placemarks(root: Element) -> Iterator[tuple[str, Element]]:
    waiting = [("", root)]
    while waiting:
        folder, element = waiting.pop()
        if element.tag == "Placemark":
            yield folder, element
        elif element.tag in ("kml", "Document", "Folder"):
            name = (element.findtext("name") or folder).strip()
            waiting += [(name, child) for child in reversed(element)]


def _properties(placemark: Element) -> dict[str, str]:
    description = placemark.findtext("description") or ""
    table = {
        html.unescape(name).strip(): html.unescape(text) for name, text in _TWO_CELLS.findall(description)
    }
    data = {each.get("name", ""): each.findtext("value") or "" for each in placemark.iter("Data")}
    data |= {each.get("name", ""): each.text or "" for each in placemark.iter("SimpleData")}
    words = "" if table else " ".join(html.unescape(re.sub("<[^<>]*>", " ", description)).split())
    own = {
        "name": placemark.findtext("name") or "",
        "description": words,
        "address": placemark.findtext("address") or "",
    }
    return {name: text for name, text in own.items() if text} | table | data


def _geometries(placemarks: list[Element]) -> dict[str, object]:
    """By the number of their placemark."""
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = SubElement(root, "Document")
    for number, placemark in enumerate(placemarks):
        if (drawn := next((child for child in placemark if child.tag in _GEOMETRIES), None)) is not None:
            bare = SubElement(document, "Placemark")
            SubElement(bare, "name").text = str(number)
            _copy(drawn, bare, _DEEPEST)
    features = read_layer(tostring(root), [], convert=False) if len(document) else []
    return {feature["properties"]["Name"]: feature["geometry"] for feature in features}


def _copy(element: Element, parent: Element, depth: int) -> None:
    if element.tag in _PARTS and depth:
        own = SubElement(parent, element.tag)
        own.text = element.text if element.tag == "coordinates" else None
        for child in element:
            _copy(child, own, depth - 1)
