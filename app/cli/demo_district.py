"""The demo's areas, carriers and vans. All are invented, and what is there already is left as it is."""

from uuid import UUID

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.core.settings import SetupError
from app.council.areas.models import Area, Mode
from app.council.areas.schemas import AreaIn
from app.council.areas.service import add_area, areas_by_code
from app.council.carriers.models import Carrier, Vehicle
from app.council.carriers.schemas import VehicleIn
from app.council.carriers.service import add_vehicle
from app.council.quotas import recommended

# Code, name and spots.
NIGHTLY = (
    ("MARKET", "Market Hall", 4),
    ("HARBOUR", "Harbour Road", 3),
    ("STATION", "Station Square", 5),
    ("ARCADE", "The Arcade", 2),
    ("CHAPEL", "Chapel Lane", 2),
)
FIRST_COME = (("BRIDGE", "Bridge Street", 2), ("MILL", "Mill Yard", 1), ("PARK", "Park Gate", 3))
# These are first come too. They never close, so that there are vans on the street at any hour.
ALWAYS_OPEN = (
    ("HOSPITAL", "Hospital Gate", 6),
    ("FERRY", "Ferry Quay", 2),
    ("BAKERS", "Bakers' Row", 2),
    ("HOTEL", "Hotel Court", 2),
)
CARRIERS = ("Parcels", "Grocers", "Brewery", "Pharma", "Linen")
# Each carrier's vans, by number: those left free to try bookings with, those with a round in the overnight
# plan, and one that delivers at all hours.
SPARE_VANS, PLANNED_VANS, ALL_HOURS_VAN = range(1, 4), range(4, 12), 12
# The first carrier also has two that overstay by turns, and the one behind the driver's link.
OVERSTAYING_VANS, DRIVERS_VAN = (13, 14), 15
# From the range that the United Kingdom keeps for fiction.
PHONE = "+44 20 7946 0000"
# The district lies on a grid with about 200 m between areas.
CORNER, GRID_DEGREES = (41.385, 2.165), 0.002


def plate(carrier: int, van: int) -> str:
    """Carriers count from 1."""
    return f"DEMO{carrier}{van}"


def add_areas(db: Session) -> None:
    by_day = {"hours": "06:00-21:00", "max_stay_minutes": 60}
    plan = [
        *((*area, by_day | {"mode": Mode.NIGHTLY}) for area in NIGHTLY),
        *((*area, by_day | {"mode": Mode.FIRST_COME}) for area in FIRST_COME),
        *(
            (*area, {"hours": "24/7", "max_stay_minutes": 90, "mode": Mode.FIRST_COME})
            for area in ALWAYS_OPEN
        ),
    ]
    areas = areas_by_code(db, (code for code, *_ in plan))
    if not db.scalar(select(Area.id).limit(1)):
        recommended.apply(db, dry_run=False)
    elif any(code not in areas for code, _, _ in (*NIGHTLY, *FIRST_COME)):
        raise SetupError("This database holds a city's own areas. Give the demo another --data-dir.")
    for place, (code, name, spots, terms) in enumerate(plan):
        if code not in areas:
            lat, lon = (
                round(edge + step * GRID_DEGREES, 5)
                for edge, step in zip(CORNER, divmod(place, 3), strict=True)
            )
            add_area(db, AreaIn(code=code, name=name, spots=spots, lat=lat, lon=lon, **terms))


def add_carriers(db: Session) -> list[UUID]:
    """Made without keys, since nobody would ever see them."""
    ids = []
    for number, trade in enumerate(CARRIERS, 1):
        email = f"{trade.lower()}@demo.example"
        carrier = db.scalar(select(Carrier).where(Carrier.email == email))
        if carrier is None:
            db.add(carrier := Carrier(name=f"Demo {trade}", email=email))
            db.flush()
        listed = set(db.scalars(select(Vehicle.plate).filter_by(carrier_id=carrier.id)))
        if number == 1 and plate(number, DRIVERS_VAN) not in listed:
            carrier.phone = carrier.phone or PHONE
        for van in range(1, (DRIVERS_VAN if number == 1 else ALL_HOURS_VAN) + 1):
            if plate(number, van) not in listed:
                add_vehicle(
                    db, carrier.id, VehicleIn(plate=plate(number, van), kind="van", length_metres=5.9)
                )
        ids.append(carrier.id)
    return ids
