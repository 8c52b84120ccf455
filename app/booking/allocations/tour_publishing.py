"""Turns the stored plans of tours into ordinary tours. Each is booked whole, with the run that lists it."""

from collections.abc import Sequence

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.booking.allocations.models import Run
from app.booking.allocations.tour_input import Tours
from app.booking.bookings import ledger
from app.booking.bookings.in_minutes import Minutes
from app.booking.bookings.stay import Stay
from app.booking.requests.models import RequestStatus
from app.booking.tour_requests.models import TourRequest
from app.booking.tour_requests.service import announce
from app.booking.tours.models import Tour
from app.core.city import City
from app.core.db.database import Json
from app.core.languages.messages import restored


def answers_of(runs: Sequence[Run]) -> dict[str, Json]:
    return {tour_id: answer for run in runs for tour_id, answer in (run.tours or {}).items()}


def publish_tours(db: Session, city: City, runs: Sequence[Run], tours: Tours) -> None:
    """The tours are as planned, and checked. One without an answer goes back to wait for a later run."""
    answers, minutes, stays, answered = answers_of(runs), Minutes.on(city, runs[0].day), [], []
    for tour in tours.inputs:
        request, body = tour.request, tour.body
        if (answer := answers.get(str(request.id))) is None:
            request.taken = False
            continue
        answered.append(request.id)
        request.status = RequestStatus.CONFIRMED if answer["stays"] else RequestStatus.DECLINED
        request.delay_minutes, request.reason = answer["delay"], restored(answer["reason"], answer["message"])
        if answer["stays"]:
            starts_at = minutes.instant(min(tour.start[1], answer["stays"][0][2]))
            db.add(
                Tour(
                    id=request.id,
                    carrier_id=request.carrier_id,
                    day=request.day,
                    body=request.body,
                    starts_at=starts_at,
                    proven=False,
                )
            )
        stays += [
            Stay(
                request.carrier_id,
                code,
                minutes.instant(start),
                body.stops[number].minutes + walk,
                request.plate,
                body.stops[number].reference or body.reference,
                tour_id=request.id,
                stop=number,
                walk_minutes=walk,
                blocked_percent=blocked,
            )
            for number, code, start, walk, blocked in answer["stays"]
        ]
    ledger.write(db, city, stays, ledger.Rules.KERB)
    if answered:
        db.flush()
        rows = select(TourRequest).where(TourRequest.id.in_(answered)).order_by(TourRequest.id)
        announce(db, city, db.scalars(rows.execution_options(populate_existing=True)).all())
