"""Reads what links some areas' sheets: their vehicles, with their orders, other bookings and drives."""

from collections import defaultdict
from collections.abc import Sequence
from uuid import UUID

from sqlalchemy.orm import Session

from app.allocations.sheet import Sheet, Wish
from app.bookings.diary import read_diaries
from app.bookings.in_minutes import drives_of
from app.core.city import City
from app.engine.allocation.problem import MAX_MINUTE
from app.engine.joint.problem import Area, Group, Stop, Vehicle
from app.requests.models import RequestStatus
from app.requests.order import Ties, read_ties


def read_group(db: Session, city: City, sheets: Sequence[Sheet]) -> Group:
    """The sheets are of one date. Their requests count as having no slots; all other bookings are fixed."""
    asked: defaultdict[UUID, list[tuple[Sheet, Wish]]] = defaultdict(list)
    for sheet in sheets:
        for wish in sheet.wishes:
            if wish.vehicle_id:
                asked[wish.vehicle_id].append((sheet, wish))
    areas = tuple(Area(sheet.area.code, sheet.day, sheet.confirming_objective, sheet.cap) for sheet in sheets)
    if not asked:
        return Group(areas)

    minutes, day = sheets[0].minutes, city.date_of(sheets[0].minutes.midnight)
    own_slots = [wish.booking_id for sheet in sheets for wish in sheet.wishes if wish.booking_id]
    diaries, ties = read_diaries(db, asked, city.span_of(day), own_slots), read_ties(db, city, day, asked)
    vehicles = tuple(
        Vehicle(str(vehicle), _stops(wishes, ties[vehicle]), minutes.booked(diaries[vehicle]))
        for vehicle, wishes in asked.items()
    )
    places = {entry.area.code: entry.area for diary in diaries.values() for entry in diary}
    return Group(
        areas,
        vehicles,
        drives_of(db, city, vehicles, places | {each.area.code: each.area for each in sheets}),
    )


def _stops(wishes: Sequence[tuple[Sheet, Wish]], ties: Ties) -> tuple[Stop, ...]:
    placeable = [(sheet, wish) for sheet, wish in wishes if str(wish.id) not in sheet.refused]
    index = {wish.id: place for place, (_, wish) in enumerate(placeable)}
    refused = {wish.id for _, wish in wishes} - index.keys()
    set_is_lost = any(
        tie.all_or_none
        and request not in index
        and (request in refused or tie.status == RequestStatus.DECLINED)
        for request, tie in ties.by_request.items()
    )
    stops = []
    for sheet, wish in placeable:
        since, until = ties.limits(wish.id, ignoring=index)
        first = sheet.minutes.of(since) if since else 0
        last = sheet.minutes.of(until) - wish.minutes if until else MAX_MINUTE
        after = next((index[earlier] for earlier in ties.before(wish.id) if earlier in index), None)
        lost = wish.all_or_none and set_is_lost
        stops.append(
            Stop(sheet.area.code, str(wish.id), after, wish.all_or_none, first, -1 if lost else last)
        )
    return tuple(stops)
