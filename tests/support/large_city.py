"""A made-up city of 1,000 areas, written straight into the database."""

import itertools
from typing import NamedTuple

from sqlalchemy import insert

from app.core.db.database import transaction
from app.council.areas.models import Area

TOWNS = {
    "Belleville-sur-Orne": "92110",
    "Châteauneuf": "92220",
    "Saint-Éloi": "92330",
    "Montclair": "92440",
    "Val-d'Ormes": "92550",
}
STREETS = (
    *("Rue de la République", "Avenue Victor Hugo", "Boulevard Jean Jaurès", "Rue de l'Église"),
    *("Place du Marché", "Rue des Écoles", "Avenue de la Gare", "Quai des Tanneurs", "Rue Pasteur"),
    *("Rue du Château", "Allée des Tilleuls", "Rue Émile Zola", "Avenue du Général Leclerc", "Rue Molière"),
    *(
        "Rue des Sœurs",
        "Boulevard Voltaire",
        "Rue du Moulin",
        "Route de Paris",
        "Rue Gambetta",
        "Cours Colbert",
    ),
)


class Place(NamedTuple):
    code: str
    name: str
    town: str
    postcode: str
    lat: float
    lon: float
    mode: str


def places():
    """Every town has the same 20 streets, with 10 areas each, about 45 m apart. No two have one name.

    The last town's areas are nightly, and all others are first come.
    """
    grid = itertools.product(enumerate(TOWNS.items()), enumerate(STREETS), range(10))
    for (town_number, (town, postcode)), (street_number, street), door in grid:
        yield Place(
            code=f"{postcode}{street_number:02}{door}",
            name=f"{1 + town_number + 5 * door} {street}",
            town=town,
            postcode=postcode,
            lat=round(48.82 + 0.0008 * street_number + 0.004 * (town_number % 2), 6),
            lon=round(2.2 + 0.008 * town_number + 0.0006 * door, 6),
            mode="nightly" if town_number == len(TOWNS) - 1 else "first_come",
        )


def add_areas():
    terms = {"spots": 2, "hours": "06:00-20:00", "objective": "total_shift", "cap_minutes": 60}
    made = list(places())
    with transaction() as db:
        db.execute(insert(Area), [place._asdict() | terms | {"hire_cost": []} for place in made])
    return made
