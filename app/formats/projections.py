"""From a named reference system to longitude and latitude."""

import re
from collections.abc import Callable
from contextlib import suppress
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
# Systems are sought this far from a time zone's own place, which covers all but the widest zones.
_SOUGHT_DEGREES = 20
# A zone of a country's grid is often used for its neighbouring zones' edges too.
_BEYOND_DEGREES = 2
_DATUMS = ("ETRS89 /", "RGF93 v1", "OSGB36", "NAD83 /", "Amersfoort", "CH1903+", "GDA", "SIRGAS", "WGS 84")
_VARIANT = re.compile(r"N-E|N-zE|zE-N")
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


class Unplaced(BadFile):
    """A position whose system is not named, or is not the one that is named."""

    def __init__(self, line: str, point: XY = (0, 0)) -> None:
        super().__init__(line)
        self.point = point


def systems_for(x: float, y: float, near: XY) -> list[tuple[int, str, XY]]:
    """The projected systems in use around a place whose own region holds the position, with where it lands.

    The likelier come first: those on a current datum, and then those with east before north.
    """
    from pyproj import Proj
    from pyproj.aoi import AreaOfInterest
    from pyproj.database import query_crs_info
    from pyproj.enums import PJType
    from pyproj.exceptions import ProjError

    (lon, lat), reach = near, _SOUGHT_DEGREES
    around = AreaOfInterest(
        max(lon - reach, -180), max(lat - reach, -90), min(lon + reach, 180), min(lat + reach, 90)
    )
    found = []
    for system in query_crs_info("EPSG", PJType.PROJECTED_CRS, around):
        with suppress(ProjError):
            # With no change of datum, which takes far longer and moves a position by 200 m at most.
            lands = Proj(f"EPSG:{system.code}")(x, y, inverse=True)
            west, south, east, north = system.area_of_use.bounds if system.area_of_use else (0, 0, 0, 0)
            if west - _BEYOND_DEGREES <= lands[0] <= east + _BEYOND_DEGREES and south <= lands[1] <= north:
                found.append((int(system.code), system.name, lands))
    return sorted(found, key=lambda each: (_datum_rank(each[1]), bool(_VARIANT.search(each[1])), each[0]))


def _datum_rank(name: str) -> int:
    return next((rank for rank, datum in enumerate(_DATUMS) if name.startswith(datum)), len(_DATUMS))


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
            raise Unplaced(
                message(
                    "outside_crs_region",
                    "{x:.10g}, {y:.10g} lies outside the region of EPSG:{code} ({system}); check the system, "
                    "and that east comes before north",
                    x=x,
                    y=y,
                    code=code,
                    system=system.name,
                ),
                (x, y),
            )
        return rounded(lon, lat)

    return convert, system.is_projected
