from typing import Annotated

from fastapi import Query

from app.booking.area_changes import city as city_changes
from app.booking.area_changes.schemas import ChangedCity, Confirmation
from app.core.http.paging import Items
from app.core.http.routing import Router
from app.core.identity.auth import Call, Role
from app.council.city import service
from app.council.city.schemas import CityOut, CityPatch, HolidayOut, HolidaysQuery

council = Router("Council: city", Role.ADMIN, prefix="/v1/admin/city")


@council.get()
def get_city(call: Call) -> CityOut:
    return CityOut.model_validate(call.city, from_attributes=True)


@council.patch()
def change_city(call: Call, query: Annotated[Confirmation, Query()], body: CityPatch) -> ChangedCity:
    """A change holds at once: a cutoff moved into the past starts the night.

    Where a new time zone or new holidays would hit bookings, answers 409 `bookings_affected`.
    """
    return city_changes.change_city(call.db, call.city, body, query)


@council.get("/holidays")
def list_holidays(call: Call, query: Annotated[HolidaysQuery, Query()]) -> Items[HolidayOut]:
    """The public holidays of the city's `country`, with its `local_holidays`."""
    return Items(items=service.holidays_of(call.db, call.city, query.year))
