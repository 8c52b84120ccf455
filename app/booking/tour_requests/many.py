"""Asks for many tours at once. All are planned before any area is locked."""

from collections.abc import Iterator, Sequence
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.booking.bookings.locks import AREAS
from app.booking.bookings.many_locks import lock_many_areas
from app.booking.tour_requests.models import TourRequest
from app.booking.tour_requests.service import needs_the_night, send
from app.booking.tours import service as tours
from app.booking.tours.models import Tour
from app.booking.tours.planning import Unwritten
from app.booking.tours.schemas import TourIn
from app.booking.tours.service import LOST_A_RACE, Draft
from app.core.city import City
from app.core.errors import Problem

Answer = Tour | TourRequest | Problem

# Written together, tours share most statements. If such a write is refused, its tours go one by one.
TOURS_A_WRITE = 20


def ask_for_all(db: Session, city: City, carrier_id: UUID, bodies: Sequence[TourIn]) -> list[Answer]:
    """As if one after another: each is booked around the ones before it, or requested, or refused."""
    answers, drafts, for_the_night = dict[int, Answer](), dict[int, Draft](), []
    unwritten = Unwritten()
    for number, body in enumerate(bodies):
        try:
            # Checking a quota locks the carrier, and the savepoint lets it go again.
            with db.connection().begin_nested() as looking:
                nightly = needs_the_night(db, city, carrier_id, body, unwritten)
                looking.rollback()
            if nightly:
                for_the_night.append(number)
            else:
                drafts[number] = tours.draft_tour(db, city, carrier_id, body, unwritten)
        except Problem as refusal:
            answers[number] = refusal
    # A request's lock on its areas holds up no booking.
    for number in for_the_night:
        try:
            with db.begin_nested():
                answers[number] = send(db, city, carrier_id, bodies[number])
        except Problem as refusal:
            answers[number] = refusal
    lock_many_areas(db, {stay.area for stay in unwritten.stays}, AREAS)
    written = dict(zip(drafts, _write_all(db, city, list(drafts.values())), strict=True))
    ids = [each for each in written.values() if isinstance(each, UUID)]
    stored = select(Tour).where(Tour.id.in_(ids)).execution_options(populate_existing=True)
    booked = {tour.id: tour for tour in db.scalars(stored)}
    answers |= {number: booked[each] if isinstance(each, UUID) else each for number, each in written.items()}
    return [answers[number] for number in range(len(bodies))]


def _write_all(db: Session, city: City, drafts: Sequence[Draft]) -> Iterator[UUID | Problem]:
    for first in range(0, len(drafts), TOURS_A_WRITE):
        some = drafts[first : first + TOURS_A_WRITE]
        if _refusal_of(db, city, some):
            yield from (_write_alone(db, city, draft) for draft in some)
        else:
            yield from (draft.id for draft in some)


def _write_alone(db: Session, city: City, draft: Draft) -> UUID | Problem:
    """One that has lost its time since it was planned is planned again."""
    refusal = _refusal_of(db, city, [draft])
    if refusal is None or refusal.code not in {*LOST_A_RACE, "in_the_past"}:
        return refusal or draft.id
    try:
        with db.begin_nested():
            return tours.book_tour(db, city, draft.tour.carrier_id, draft.body).id
    except Problem as final:
        return final


def _refusal_of(db: Session, city: City, drafts: Sequence[Draft]) -> Problem | None:
    try:
        with db.begin_nested():
            tours.write_drafts(db, city, drafts)
    except Problem as refusal:
        return refusal
    return None
