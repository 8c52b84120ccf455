from datetime import date

from sqlalchemy import select, update
from sqlalchemy.orm import Session

from app.core.city import City, CityRow, read_city
from app.core.languages import language
from app.council.areas.hours import holidays_at
from app.council.areas.models import Area
from app.council.areas.places import position
from app.council.areas.timetable import YEAR
from app.council.city.schemas import CityPatch, HolidayOut


def change_city(db: Session, patch: CityPatch) -> City:
    if changes := patch.changes():
        db.execute(update(CityRow).values(changes))
    return read_city(db)


def holidays_of(db: Session, city: City, year: int | None) -> list[HolidayOut]:
    """Without a country, those where the first area lies."""
    area = db.scalar(select(Area).where(Area.lat.is_not(None)).order_by(Area.id).limit(1))
    first, last = (date(year, 1, 1), date(year, 12, 31)) if year else (city.today(), city.today() + YEAR)
    named = holidays_at(city, position(area) if area else None).between(first, last, language.current())
    return [HolidayOut(date=day, name=name) for day, name in named.items()]
