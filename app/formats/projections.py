"""From a named reference system to longitude and latitude."""

import re
from collections.abc import Callable
from functools import lru_cache

from app.core.languages.messages import message
from app.formats.errors import BadFile, quoted
from app.formats.geometry import XY, rounded

WGS84 = 4326
NAMED = {
    "wgs84": WGS84,
    "crs84": WGS84,
    "l93": 2154,
    "lamb93": 2154,
    "lambert93": 2154,
    "rgf93": 2154,
    **{f"cc{zone}": 3900 + zone for zone in range(42, 51)},
    "bng": 27700,
    "osgb": 27700,
    "osgb36": 27700,
    "itm": 2157,
    "lv95": 2056,
    "lambert72": 31370,
}
# Systems are used somewhat beyond their official bounds: all Spain is often given in UTM zone 30.
_MARGIN_DEGREES = 5
_CODE = re.compile(r"(?:.*epsg(?:[:/ ]+[\d.]+(?=[:/]))?[:/ ]*)?(\d{4,5})")


def epsg_code(name: str) -> int:
    """From `EPSG:2154`, `2154`, an OGC name or address, or a name such as `Lambert-93`."""
    plain = name[:200].strip().lower()
    if code := _CODE.fullmatch(plain):
        return int(code[1])
    if (known := NAMED.get(re.sub(r"[\W_]", "", re.split("[:/]", plain)[-1]))) is None:
        raise BadFile(
            message(
                "crs_unknown",
                "{name} is not a known reference system; name one such as EPSG:2154",
                name=quoted(name),
            )
        )
    return known


@lru_cache(maxsize=32)
def converter(code: int) -> tuple[Callable[[float, float], XY], bool]:
    """The function that converts a position, and whether the system is projected."""
    from pyproj import CRS, Transformer
    from pyproj.exceptions import ProjError

    try:
        system = CRS.from_epsg(code)
        transformer = Transformer.from_crs(system, WGS84, always_xy=True)
    except ProjError:
        raise BadFile(
            message(
                "epsg_unknown",
                "EPSG:{code} is not a known reference system; name one such as EPSG:2154",
                code=code,
            )
        ) from None
    if not (system.is_projected or system.is_geographic):
        raise BadFile(
            message(
                "epsg_not_for_maps",
                "EPSG:{code} ({system}) is not a system for maps; name one such as EPSG:2154",
                code=code,
                system=system.name,
            )
        )
    west, south, east, north = system.area_of_use.bounds if system.area_of_use else (-180, -90, 180, 90)
    width = (east - west) % 360 or 360

    def convert(x: float, y: float) -> XY:
        lon, lat = transformer.transform(x, y)
        if not (
            south - _MARGIN_DEGREES <= lat <= north + _MARGIN_DEGREES
            and (lon - west + _MARGIN_DEGREES) % 360 <= width + 2 * _MARGIN_DEGREES
        ):
            raise BadFile(
                message(
                    "outside_crs_region",
                    "{x:.10g}, {y:.10g} lies outside the region of EPSG:{code} ({system}); check the system, "
                    "and that east comes before north",
                    x=x,
                    y=y,
                    code=code,
                    system=system.name,
                )
            )
        return rounded(lon, lat)

    return convert, system.is_projected
