"""Finds latitudes and longitudes that are swapped although both are in range."""

from collections.abc import Collection, Sequence

from app.core.languages.messages import message
from app.council.areas.places import Point, metres_between
from app.formats.areas.listing import Entry, Listing
from app.formats.areas.locating import SWAPPED
from app.formats.geometry import measure, swapped
from app.formats.time_zones import place_of

# A city is this near to the place that its time zone is named after, even in a wide country.
ZONE_METRES = 2_000_000
# One file's areas are this near to each other, even if it covers a region.
REGION_METRES = 300_000
# A shape is this near to its own point.
SHAPE_METRES = 1000


def mend_swapped_coordinates(
    listing: Listing, zone: str, city: Point | None, settled: Collection[Point]
) -> None:
    """`city` is one of the existing areas. `settled` are positions that areas have already."""
    points = sorted(entry.point[::-1] for entry in listing.entries if entry.point)
    if not points:
        return
    # The existing areas may be the ones that are swapped.
    city = None if city and _in_europe(city[::-1]) and not _in_europe(city) else city
    named_after = place_of(zone)
    anchors = [(city, REGION_METRES), (named_after[::-1] if named_after else None, ZONE_METRES)]
    known = [(place, reach) for place, reach in anchors if place]
    middle = points[len(points) // 2]
    most = 2 * sum(metres_between(point, middle) < REGION_METRES for point in points) > len(points)
    if most and _looks_swapped(middle, known):
        middle = middle[::-1]
    elif not _is_near(middle, known) and _in_europe(middle[::-1]) and not _in_europe(middle):
        listing.note(
            message(
                "import_maybe_swapped",
                "The areas are near latitude {lat:.2f}, longitude {lon:.2f}. If they are in Europe, the "
                "two are swapped: exchange them and import again",
                lat=middle[0],
                lon=middle[1],
            )
        )
    around = [(middle, REGION_METRES)] if most else known
    for entry in listing.entries:
        if entry.point is None or (point := entry.point[::-1]) in settled:
            continue
        if _looks_swapped(point, around):
            entry.point = point
            if entry.shape and entry.point_is_from_shape:
                _swap_shape(entry)
            listing.note(
                message(
                    "import_swapped_positions",
                    "{swapped}; the option keep_axes prevents that",
                    swapped=SWAPPED,
                ),
                entry.place,
            )
        elif most and not _is_near(point, around):
            listing.note(
                message(
                    "import_position_far", "The position is over 300 km from the file's other areas; check it"
                ),
                entry.place,
            )
        if entry.shape and not entry.point_is_from_shape:
            _check_shape(entry, listing)


def _is_near(point: Point, anchors: Sequence[tuple[Point, int]]) -> bool:
    return any(metres_between(point, place) < reach for place, reach in anchors)


def _looks_swapped(point: Point, anchors: Sequence[tuple[Point, int]]) -> bool:
    return abs(point[1]) <= 90 and not _is_near(point, anchors) and _is_near(point[::-1], anchors)


def _in_europe(point: Point) -> bool:
    return 35 < point[0] < 72 and -11 < point[1] < 32


def _swap_shape(entry: Entry) -> None:
    assert entry.shape
    _, drawn = measure(entry.shape)
    entry.shape = swapped(entry.shape)
    if entry.metres == drawn:
        _, entry.metres = measure(entry.shape)


def _check_shape(entry: Entry, listing: Listing) -> None:
    assert entry.shape and entry.point
    point, (middle, _) = entry.point[::-1], measure(entry.shape)
    if _looks_swapped(middle[::-1], [(point, SHAPE_METRES)]):
        _swap_shape(entry)
        listing.note(message("import_swapped_shape", "{swapped}, in the shape", swapped=SWAPPED), entry.place)
    elif metres_between(point, middle[::-1]) > SHAPE_METRES:
        listing.note(
            message("import_shape_far", "The shape is over 1 km from the position; check both"), entry.place
        )
