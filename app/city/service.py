from sqlalchemy import update
from sqlalchemy.orm import Session

from app.city.schemas import CityPatch
from app.core.city import City, CityRow, read_city


def change_city(db: Session, patch: CityPatch) -> City:
    if changes := patch.changes():
        db.execute(update(CityRow).values(changes))
    return read_city(db)
