"""An area's closures and temporary spots."""

from uuid import UUID

from fastapi import Response

from app.booking.area_changes.schemas import Lifting
from app.booking.area_changes.service import alike_to, get_spot_change
from app.core.languages.language import _
from app.council.areas import routes
from app.council.areas.models import Closure
from app.council.areas.schemas import ClosureIn, ClosurePatch, TemporarySpotsIn
from app.council.areas.service import get_area
from app.web.council.areas import settled, show_area
from app.web.council.common import area_path, confirmation, count, pages_at, require, show
from app.web.visit import Done, Visit

pages = pages_at("/areas/at/{code}")


@pages.post("/closures", again=show_area)
def close(visit: Visit, code: str) -> Done:
    made = visit.run(routes.close_area, code=code, query=confirmation(visit), body=visit.read(ClosureIn))
    return settled(code, _("The closure is added."), made)


@pages.get("/closures/{id:uuid}")
def edit_closure(visit: Visit, code: str, id: UUID) -> Response:
    area = get_area(visit.db, code)
    closure = get_spot_change(visit.db, Closure, area, id)
    return show(
        visit, "closure", area=area, closure=closure, alike=count(visit.db, Closure, *alike_to(closure))
    )


@pages.post("/closures/{id:uuid}", again=edit_closure)
def change_closure(visit: Visit, code: str, id: UUID) -> Done:
    get_spot_change(visit.db, Closure, get_area(visit.db, code), id)
    require(visit, "start", "end", "reason")
    patch, order = visit.read(ClosurePatch), confirmation(visit)
    return settled(
        code, _("Saved."), visit.run(routes.change_closure, code=code, id=id, query=order, body=patch)
    )


@pages.post("/closures/{id:uuid}/remove", again=show_area)
def reopen(visit: Visit, code: str, id: UUID) -> Done:
    removed = visit.run(routes.remove_closure, code=code, id=id, query=visit.read(Lifting))
    return settled(code, _("The closure is removed."), removed)


@pages.post("/temporary-spots", again=show_area)
def add_spots(visit: Visit, code: str) -> Done:
    visit.run(routes.add_temporary_spots, code=code, body=visit.read(TemporarySpotsIn))
    return Done(area_path(code), _("The temporary spots are added."))


@pages.post("/temporary-spots/{id:uuid}/remove", again=show_area)
def remove_spots(visit: Visit, code: str, id: UUID) -> Done:
    removed = visit.run(routes.remove_temporary_spots, code=code, id=id, query=confirmation(visit))
    return settled(code, _("The temporary spots are removed."), removed)
