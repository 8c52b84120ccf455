from uuid import UUID

from sqlalchemy import select, update
from sqlalchemy.orm import Session

from app.core.city import City, CityRow
from app.core.db.database import new_id
from app.core.errors import invalid
from app.core.languages.messages import message
from app.council.areas.models import Area
from app.council.areas.service import named_areas, unknown_area
from app.council.carriers.service import named_vehicle
from app.council.tariffs.models import TariffVersion
from app.council.tariffs.prices import PriceList
from app.council.tariffs.schemas import PriceOut, PriceQuery, Tariffs

# Bookings that are still open were made under the last few versions.
VERSIONS_KEPT = 16
_read: dict[UUID, PriceList] = {}


def price_list(db: Session, version_id: UUID | None) -> PriceList | None:
    """A version never changes, so a process reads it once."""
    if version_id is None:
        return None
    if (found := _read.get(version_id)) is None:
        if len(_read) >= VERSIONS_KEPT:
            _read.clear()
        content = db.get_one(TariffVersion, version_id).content
        found = _read[version_id] = PriceList(version_id, Tariffs.model_validate(content))
    return found


def current_tariffs(db: Session) -> Tariffs:
    last = price_list(db, db.scalar(select(TariffVersion.id).order_by(TariffVersion.serial.desc()).limit(1)))
    return last.tariffs if last else Tariffs(items=[])


def replace_tariffs(db: Session, tariffs: Tariffs) -> None:
    if tariffs.are_on and tariffs.currency is None:
        raise invalid("currency", message("currency_needed", "Prices need a currency, such as EUR."))
    known = set(db.scalars(select(Area.code)))
    for index, tariff in enumerate(tariffs.items):
        for code in (code for code in tariff.areas or () if code not in known):
            raise unknown_area(code, f"items[{index}].areas")
    prices = PriceList(new_id(), tariffs)
    prices.refuse_contradictions()
    db.add(TariffVersion(id=prices.id, content=tariffs.model_dump(mode="json")))
    db.flush()
    db.execute(update(CityRow).values(tariff_id=prices.id if tariffs.are_on else None))


def quote(db: Session, city: City, carrier_id: UUID, stay: PriceQuery) -> PriceOut:
    (area,), start = named_areas(db, [stay.area], "area"), city.instant(stay.start, "start")
    kind = named_vehicle(db, carrier_id, stay.vehicle).kind if stay.vehicle else None
    if (prices := price_list(db, city.tariff_id)) is None:
        return PriceOut(price=None, currency=None)
    return PriceOut(price=prices.price(city, area.code, kind, start, stay.minutes), currency=prices.currency)
