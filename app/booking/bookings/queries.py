"""What the ledger is about to ask for one stay, so that it can be read ahead.

A query that is missing here costs a round trip, and changes no result. A test counts them.
"""

from collections.abc import Sequence

from app.booking.bookings import area_limits, area_use, diary, locks, quota_checks
from app.booking.bookings.kerb import kerbs_query
from app.booking.bookings.stay import Stay
from app.booking.charges import record
from app.core.city import City
from app.core.db.read_ahead import Query
from app.council.areas.models import Area, Mode
from app.council.areas.service import allocated_query
from app.council.carriers.models import Vehicle
from app.council.quotas.models import Quota


def for_locking(stay: Stay, *, quotas: bool) -> list[Query]:
    """In the order of locks."""
    queries = [locks.areas_query([stay.area])]
    if stay.plate:
        queries.append(locks.vehicles_query([(stay.carrier_id, stay.plate)]))
    if quotas:
        queries.append(locks.quotas_query(stay.carrier_id))
    return queries


def for_checking(
    city: City, stay: Stay, area: Area, vehicle: Vehicle | None, quotas: Sequence[Quota]
) -> list[Query]:
    carrier_id, ignoring = stay.carrier_id, [stay.replaces.id] if stay.replaces else []
    queries = [kerbs_query([area], stay.span, ignoring)]
    if area.mode == Mode.NIGHTLY:
        queries.append(allocated_query([area.id], city.date_of(stay.start)))
    if vehicle:
        queries.append(diary.neighbours_query(vehicle, diary.Entry(area, *stay.span), ignoring))
        if area.no_return_minutes:
            queries.append(area_use.held_query(carrier_id, [area.id], area_limits.span_of_returns([stay])))
    if city.has_limits:
        queries.append(quota_checks.limit_query(carrier_id))
    if quotas:
        queries.append(quota_checks.uses_query(city, [stay], quotas))
    if any(quota.minutes_per_area is not None for quota in quotas):
        queries += area_use.use_queries(city, carrier_id, [area.id], area_limits.span_of_dates(city, [stay]))
    if city.tariff_id:
        queries.append(record.SHARED_LOCK)
    return queries
