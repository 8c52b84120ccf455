"""A request counts against the quota at the area that it is filed under. A walk must not get round that."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date, datetime
from typing import NamedTuple
from uuid import UUID

from sqlalchemy.orm import Session

from app.booking.bookings.area_limits import dates_of, minutes_at
from app.booking.bookings.area_use import AreaUse, read_use
from app.core.city import DAY, City
from app.council.areas.models import Area
from app.council.quotas.service import quotas_of
from app.engine.joint.problem import Choices, Key, Option


class Walker(NamedTuple):
    """A request, or a stop of a tour, that has a choice of area. Its minutes are without the walk."""

    id: UUID
    carrier_id: UUID
    plate: str | None
    earliest: datetime
    latest: datetime
    minutes: int


def within_quotas(
    db: Session,
    city: City,
    day: date,
    choices: Choices,
    rows: Mapping[Key, Walker],
    areas: Mapping[str, Area],
) -> Choices:
    """Keeps another area as a choice only if the quota holds even when all that may go there do."""
    of_carrier: defaultdict[UUID, list[Key]] = defaultdict(list)
    for key in choices if city.has_quotas else ():
        of_carrier[rows[key].carrier_id].append(key)
    kept = dict(choices)
    for carrier_id, keys in of_carrier.items():
        quotas = [quota for quota in quotas_of(db, carrier_id) if quota.minutes_per_area is not None]
        if not quotas:
            continue
        reached = {areas[option.area].id for key in keys for option in choices[key]}
        span, uses = (city.midnight(day), city.midnight(day + 3 * DAY)), defaultdict[int, list[AreaUse]](list)
        for use in read_use(db, city, carrier_id, reached, span):
            uses[use.area_id].append(use)
        for key in keys:
            row, options = rows[key], list[Option]()
            for option in choices[key]:
                area_id, window = areas[option.area].id, (row.earliest, row.latest)
                new = AreaUse.asked(row.id, row.plate, area_id, window, row.minutes + option.walk)
                after = [*(use for use in uses[area_id] if use.request_id != row.id), new]
                if option.area == key[0] or all(
                    minutes_at(city, quota, new, each, after) <= (quota.minutes_per_area or 0)
                    for quota in quotas
                    for each in dates_of(city, new)
                ):
                    uses[area_id] = after
                    options.append(option)
            kept[key] = tuple(options)
    return kept
