from sqlalchemy import update
from sqlalchemy.orm import Session

from app.core.city import City, CityRow, read_city
from app.council.city.schemas import CityPatch


def change_city(db: Session, patch: CityPatch) -> City:
    if changes := patch.changes():
        db.execute(update(CityRow).values(changes))
    return read_city(db)
