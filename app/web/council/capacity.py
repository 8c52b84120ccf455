"""For one area's day: where the kerb is short, the fewest spots, limits on moves, and what planning gains."""

from fastapi import Response

from app.booking.allocations.schemas import RunOut
from app.engine.allocation.questions import Question
from app.web.council import dry_runs
from app.web.council.common import pages_at
from app.web.visit import Done, Visit

pages = pages_at("/nights/spots")

# Every run reports its overload, so that question needs none of its own.
_QUESTIONS = Question.SPOTS, Question.CAPS, Question.GAIN


@pages.get()
def show_capacity(visit: Visit) -> Response:
    runs = [dry_runs.latest_of_area(visit, question) for question in _QUESTIONS]
    spots, caps, gain = map(dry_runs.answer_of, runs)
    overload = RunOut.of(runs[0]).overload if runs[0] else None
    return dry_runs.show_answers(
        visit, "spots", Question.SPOTS, runs, overload=overload, spots=spots, caps=caps, gain=gain
    )


@pages.post(again=show_capacity)
def start_asking(visit: Visit) -> Done:
    return dry_runs.start(visit, _QUESTIONS)
