from app.core.http.routing import Router
from app.core.identity.auth import Call, Role
from app.council.city import service
from app.council.city.schemas import CityOut, CityPatch

council = Router("Council: city", Role.ADMIN, prefix="/v1/admin/city")


@council.get()
def get_city(call: Call) -> CityOut:
    return CityOut.model_validate(call.city, from_attributes=True)


@council.patch()
def change_city(call: Call, body: CityPatch) -> CityOut:
    """A change holds at once: a cutoff moved into the past starts the night."""
    return CityOut.model_validate(service.change_city(call.db, body), from_attributes=True)
