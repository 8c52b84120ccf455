"""The council's areas and drives, as the file that `baybook simulate --district` reads."""

from sqlalchemy.orm import Session

from app.booking.tours.schemas import DistrictOut, DistrictQuery
from app.core.city import City
from app.core.errors import invalid
from app.core.languages.messages import plural
from app.core.time.clock import minutes_between
from app.council.areas.hours import opening_spans
from app.council.areas.models import Area
from app.council.areas.service import areas_in_service, named_areas
from app.council.areas.travel import TravelTimes

# Every pair of areas is listed, so the file grows with the square of this.
MAX_AREAS = 200


def export_district(db: Session, city: City, query: DistrictQuery) -> DistrictOut:
    """Areas that are closed all day are left out."""
    everything = areas_in_service().order_by(Area.code).limit(MAX_AREAS + 1)
    areas = named_areas(db, query.area, "area") if query.area else list(db.scalars(everything))
    if len(areas) > MAX_AREAS:
        raise invalid(
            "area",
            plural(
                "district_too_large",
                "A district has at most {count} area. Name them: ?area=A&area=B.",
                "A district has at most {count} areas. Name them: ?area=A&area=B.",
                count=MAX_AREAS,
            ),
        )
    span = city.span_of(query.date)
    hours = {
        area: [[minutes_between(span[0], at) for at in opening] for opening in openings]
        for area in areas
        if (openings := opening_spans(area, city, span))
    }
    travel = TravelTimes(db, city, hours)
    return DistrictOut(
        areas=[
            {"code": area.code, "name": area.name, "spots": area.spots, "open": hours[area]} for area in hours
        ],
        travel_times=[
            {"from": here.code, "to": there.code, "minutes": travel.minutes(here, there)}
            for here in hours
            for there in hours
            if here is not there
        ],
    )
