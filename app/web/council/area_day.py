"""Who is booked at an area on one date."""

from typing import Any

from app.booking.bookings import routes
from app.booking.bookings.models import Status
from app.booking.bookings.schemas import BookingSearch
from app.booking.requests.models import PENDING, Request
from app.core.time.clock import MINUTE
from app.council.areas.models import Area
from app.council.carriers.models import Carrier
from app.web import charts
from app.web.council.common import carrier_names, count, paged
from app.web.visit import Visit

# The longest page of the list of bookings. A fuller day is read on the bookings page.
MOST_SHOWN = 1000
ROWS_A_PAGE, BAR_HEIGHT = 20, 14
# The others have given their spot up.
_DRAWN = Status.CONFIRMED, Status.CHECKED_IN, Status.COMPLETED


def booked_at(visit: Visit, area: Area) -> dict[str, Any]:
    """For `council/area_day.html`. It takes in a booking that began on the evening before."""
    day = visit.day(visit.city.today())
    start, end = visit.city.span_of(day)
    query = BookingSearch(area=area.code, limit=MOST_SHOWN).model_copy(
        update={"since": start, "until": end - MINUTE}
    )
    found = visit.run(routes.list_all_bookings, query=query)
    bookings = [each for each in found.items if each.status != Status.CANCELLED]
    carriers = carrier_names(visit.db, Carrier.id.in_({each.carrier for each in bookings}))
    bars = [
        charts.Bar(max(each.start, start), min(each.end, end), "stay", each.vehicle or carriers[each.carrier])
        for each in bookings
        if each.status in _DRAWN
    ]
    asked = Request.area_id == area.id, Request.earliest >= start, Request.earliest < end
    return {
        "day": day,
        "listed": paged(visit, bookings, ROWS_A_PAGE),
        "count": len(bookings),
        "is_cut_short": found.next is not None,
        "cancelled": len(found.items) - len(bookings),
        "pending": count(visit.db, Request, PENDING, *asked),
        "carriers": carriers,
        "chart": charts.timeline(visit.city, [charts.Lane("", bars, BAR_HEIGHT)]),
    }
