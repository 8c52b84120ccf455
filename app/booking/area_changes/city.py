"""A change of the city's time zone or holidays is one to the hours of all its areas."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.booking.area_changes.outcome import Outcome
from app.booking.area_changes.schemas import ChangedCity, Confirmation
from app.booking.area_changes.settling import AreaChange, lock_for_change, settle
from app.booking.standing import service as standing
from app.core.city import City
from app.core.languages.messages import message
from app.council.areas.models import Area
from app.council.city import service
from app.council.city.schemas import CityOut, CityPatch


def change_city(db: Session, old: City, patch: CityPatch, order: Confirmation) -> ChangedCity:
    changed = {name for name, value in patch.changes().items() if value != getattr(old, name)}
    areas = db.scalars(select(Area)).all() if changed & {"time_zone", "country", "local_holidays"} else []
    lock_for_change(db, old, areas)
    city = service.change_city(db, patch)
    outcome, reason = (
        Outcome(db, city),
        message("council_changed_holidays", "The city's public holidays have changed."),
    )
    if "time_zone" in changed:
        reason = message("council_changed_zone", "The city's time zone is now {zone}.", zone=city.time_zone)
        outcome.series += standing.keep_local_time(db, old, city)
    affected = settle(outcome, [AreaChange(area, ["hours"], reason) for area in areas], order)
    return ChangedCity(**dict(CityOut.model_validate(city, from_attributes=True)), **dict(affected))
