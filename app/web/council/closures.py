"""An area's closures and temporary spots."""

from uuid import UUID

from app.booking.area_changes.schemas import Confirmation
from app.core.languages.language import _
from app.council.areas import routes
from app.council.areas.schemas import ClosureIn, TemporarySpotsIn
from app.web.council.areas import settled, show_area
from app.web.council.common import area_path, pages_at
from app.web.visit import Done, Visit

pages = pages_at("/areas/at/{code}")


@pages.post("/closures", again=show_area)
def close(visit: Visit, code: str) -> Done:
    made = visit.run(routes.close_area, code=code, query=visit.read(Confirmation), body=visit.read(ClosureIn))
    return settled(code, _("The closure is added."), made)


@pages.post("/closures/{id:uuid}/remove", again=show_area)
def reopen(visit: Visit, code: str, id: UUID) -> Done:
    visit.run(routes.remove_closure, code=code, id=id)
    return Done(area_path(code), _("The closure is removed."))


@pages.post("/temporary-spots", again=show_area)
def add_spots(visit: Visit, code: str) -> Done:
    visit.run(routes.add_temporary_spots, code=code, body=visit.read(TemporarySpotsIn))
    return Done(area_path(code), _("The temporary spots are added."))


@pages.post("/temporary-spots/{id:uuid}/remove", again=show_area)
def remove_spots(visit: Visit, code: str, id: UUID) -> Done:
    removed = visit.run(routes.remove_temporary_spots, code=code, id=id, query=visit.read(Confirmation))
    return settled(code, _("The temporary spots are removed."), removed)
