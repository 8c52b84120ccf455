"""Which reference systems put a file's positions in the city."""

from app.core.languages.messages import Message, joined, message
from app.council.areas.places import Point, metres_between
from app.formats.areas.listing import Listing
from app.formats.errors import BadFile
from app.formats.geometry import XY
from app.formats.projections import systems_for
from app.formats.time_zones import lies_in, place_of

# A position this near to the existing areas is in their city.
CITY_METRES = 60_000
# Systems that differ only in their datum land this near to each other, and the likeliest stands for them all.
_SAME_PLACE_METRES = 2000
_MOST_OFFERED = 8


def check_system(listing: Listing, zone: str, city: Point | None, *, skip_bad_rows: bool) -> None:
    """Refuses a file of which no position can be placed, and warns of one that lands elsewhere."""
    placed = sorted(entry.point for entry in listing.entries if entry.point)
    if listing.unplaced and not placed and not (skip_bad_rows and listing.entries):
        fault = listing.unplaced[0]
        raise BadFile(joined([str(fault), _offers(fault.point, zone, city)], ". "))
    if listing.converted and placed and not _in_city(middle := placed[len(placed) // 2], zone, city):
        code, given = listing.converted
        warning = message(
            "crs_lands_elsewhere",
            "EPSG:{crs} puts the areas near {lat:.2f}, {lon:.2f}, which is not in the city; "
            "check the option crs",
            crs=code,
            lat=middle[1],
            lon=middle[0],
        )
        listing.note(joined([warning, _offers(given, zone, city)], ". "))


def _in_city(point: XY, zone: str, city: Point | None) -> bool:
    """With neither areas nor a zone that is a place, any position may be."""
    if city:
        return metres_between(city, point[::-1]) < CITY_METRES
    return place_of(zone) is None or lies_in(point, zone)


def _offers(given: XY, zone: str, city: Point | None) -> Message:
    if (near := city[::-1] if city else place_of(zone)) is None:
        return message("crs_offers_need_zone", "Set the city's time zone to be offered the systems that fit")
    systems = systems_for(*given, near)
    fitting = [each for each in systems if _in_city(each[2], zone, city)]
    offered: list[tuple[int, str, XY]] = []
    for code, name, lands in fitting or [each for each in systems if lies_in(each[2], zone)]:
        if all(metres_between(lands[::-1], other[::-1]) > _SAME_PLACE_METRES for _, _, other in offered):
            offered.append((code, name, lands))
    if not offered:
        return message(
            "crs_none_fits", "No known system puts it in the city; ask the file's makers for theirs"
        )
    lines = (
        message(
            "crs_offer",
            "EPSG:{code} ({name}) gives {lat:.2f}, {lon:.2f}",
            code=code,
            name=name,
            lat=lat,
            lon=lon,
        )
        for code, name, (lon, lat) in offered[:_MOST_OFFERED]
    )
    return message(
        "crs_offers", "These put it in the city or its time zone: {systems}", systems=joined(lines, "; ")
    )
