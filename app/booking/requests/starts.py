"""How far from its window a request's slot may start."""

from app.booking.requests.models import Request
from app.core.city import City
from app.core.http.fields import MAX_STAY_MINUTES
from app.core.time.clock import MINUTE
from app.core.time.spans import Span
from app.engine.allocation.problem import Objective


def starts_allowed(city: City, request: Request, max_shift: int | None = None) -> Span:
    """The first and the last: on its date, or within its window where that passes midnight."""
    if max_shift is None:
        area = request.area
        of_area = {Objective.ON_TIME: 0, Objective.HIRE: 0, Objective.CAPPED_SHIFT: area.cap_minutes}
        max_shift = of_area.get(Objective(area.objective), MAX_STAY_MINUTES)
        max_shift = (
            max_shift if request.max_shift_minutes is None else min(max_shift, request.max_shift_minutes)
        )
    (midnight, next_midnight), reach = city.span_of(city.date_of(request.earliest)), max_shift * MINUTE
    last = max(request.latest, min(request.latest + reach, next_midnight - MINUTE))
    return max(request.earliest - reach, midnight), last
