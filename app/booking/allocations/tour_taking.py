"""Which tour requests an allocation answers, and which area's run lists each."""

from collections.abc import Sequence
from datetime import date

from sqlalchemy import select
from sqlalchemy.orm import Session, lazyload

from app.booking.requests.models import RequestStatus
from app.booking.tour_requests.models import PENDING_TOUR, TourRequest
from app.core.city import City
from app.council.areas.models import IN_SERVICE, Area, AreaDay, Mode

UNTAKEN = PENDING_TOUR & ~TourRequest.taken


def take_tours(
    db: Session, city: City, day: date, area_ids: Sequence[int], *, of_all_areas: bool, dry_run: bool = False
) -> dict[int, list[TourRequest]]:
    """The tours that wait for no other area, by the area whose run is to list them.

    That is the first of theirs to be published, so none opens to first come before the tour is booked.
    An allocation `of_all_areas` also takes those that have none of its areas, each with a further run.
    """
    rows = select(TourRequest).where(TourRequest.day == day).options(lazyload(TourRequest.tour))
    if dry_run:
        rows = rows.where(TourRequest.status != RequestStatus.WITHDRAWN)
    else:
        rows = rows.where(UNTAKEN).with_for_update(of=TourRequest, key_share=True)
    if not (requests := db.scalars(rows.order_by(TourRequest.id)).all()):
        return {}
    own, anchors = set(area_ids), dict[int, list[TourRequest]]()
    nightly = set(db.scalars(select(Area.id).where(Area.mode == Mode.NIGHTLY, IN_SERVICE)))
    allocated = select(AreaDay.area_id).where(AreaDay.day == day, AreaDay.allocated_at.is_not(None))
    awaited = nightly - own - set(db.scalars(allocated)) if day >= city.today() else set()
    for request in requests:
        mine = own.intersection(request.area_ids)
        if awaited.isdisjoint(request.area_ids) and (mine or of_all_areas):
            anchor = min(mine or set(request.area_ids) - nightly or request.area_ids)
            anchors.setdefault(anchor, []).append(request)
            request.taken |= not dry_run
    return anchors
