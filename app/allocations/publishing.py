"""Turns a stored plan into bookings, answers and events, all in one transaction."""

from sqlalchemy import update
from sqlalchemy.orm import Session

from app.allocations.models import Run
from app.allocations.reasons import why_declined
from app.allocations.sheet import Sheet
from app.areas.models import AreaDay
from app.bookings import ledger
from app.bookings.stay import Stay
from app.core import clock
from app.core.city import City
from app.events.outbox import News, tell
from app.requests.models import RequestStatus
from app.requests.schemas import RequestOut


def publish(db: Session, city: City, run: Run, sheet: Sheet) -> None:
    """The area must be locked, and the sheet read under that lock."""
    starts = run.starts or {}
    wishes = {wish.id: wish for wish in sheet.day.requests}
    stays, declined = [], []
    for request in sheet.requests:
        key = str(request.id)
        if (start := starts[key]) is None:
            request.status = RequestStatus.DECLINED
            request.reason = sheet.refused.get(key) or why_declined(city, sheet, run.area.name, wishes[key])
            declined.append(request)
        else:
            request.status, request.shift_minutes = RequestStatus.CONFIRMED, wishes[key].shift(start)
            slot = run.area.code, sheet.instant(start), request.minutes
            stays.append(Stay(request.carrier_id, *slot, request.plate, request.reference, request.id))
    ledger.write(db, city, stays, first_come=False)
    tell(db, (News(each.carrier_id, "request.declined", RequestOut.of(each, city)) for each in declined))
    area_day = update(AreaDay).where(AreaDay.area_id == run.area_id, AreaDay.day == run.day)
    db.execute(area_day.values(allocated_at=clock.now()))
