"""What the pages of the planner's questions share. Each question is a dry run, which a worker answers."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any
from urllib.parse import urlencode

from fastapi import Response
from sqlalchemy import ColumnElement, select

from app.booking.allocations import routes
from app.booking.allocations.linking import asked_on
from app.booking.allocations.models import Run, State
from app.booking.allocations.schemas import AllocationIn
from app.booking.requests.models import Request
from app.core.db.database import Json
from app.core.languages.language import _
from app.council.areas.models import IN_SERVICE, Area, Mode
from app.engine.allocation.problem import Objective
from app.engine.allocation.questions import Question
from app.web import filters, places
from app.web.council.common import marking, show
from app.web.forms import FormErrors
from app.web.visit import Done, Visit

# For an area's plan, and again for its answer. Nearly all days are proven far sooner.
SECONDS = 20
# Of the areas that a page links to, because it has their answers.
MOST_ANSWERED = 20

_QUESTION = Run.options["question"].as_string()


def asked_day(visit: Visit) -> date:
    return visit.day(visit.city.last_closed_date())


def _asking(day: date, question: Question) -> list[ColumnElement[bool]]:
    return [Run.day == day, Run.dry_run.is_(True), question == _QUESTION]


def latest(visit: Visit, question: Question) -> Sequence[Run]:
    """The last dry run with that question, for the query's date. With no area, it has all that it ran for."""
    code = visit.query.get("area")
    wanted = [*_asking(asked_day(visit), question), *([Run.area.has(Area.code == code)] if code else [])]
    last = select(Run.allocation_id).where(*wanted).order_by(Run.id.desc()).limit(1).correlate(None)
    return visit.db.scalars(select(Run).where(*wanted, Run.allocation_id == last.scalar_subquery())).all()


def latest_of_area(visit: Visit, question: Question) -> Run | None:
    return next(iter(latest(visit, question)), None) if visit.query.get("area") else None


def answer_of(run: Run | None) -> Json | None:
    return (run.outcome or {}).get("answer") if run and run.state == State.DONE else None


def show_answers(
    visit: Visit, template: str, question: Question, runs: Iterable[Run | None], /, **values: Any
) -> Response:
    """For a template that extends `questions/base.html`."""
    day, runs = asked_day(visit), [run for run in runs if run]
    areas, code = _nightly(visit), visit.query.get("area", "")
    answered = places.area_names(visit.db, Area.id.in_(select(Run.area_id).where(*_asking(day, question))))
    return show(
        visit,
        f"questions/{template}",
        day=day,
        areas=areas,
        code=code if code in areas or code in answered else None,
        answered=answered if len(answered) <= MOST_ANSWERED else {},
        runs=runs,
        finished=sum(run.state in (State.DONE, State.FAILED) for run in runs if run),
        failed=[run for run in runs if run and run.state == State.FAILED],
        **values,
    )


def start(visit: Visit, questions: Iterable[Question], *, may_be_all: bool = False) -> Done:
    """For the form's area, or else all that have requests. One lottery serves every question."""
    code = visit.form.get("area", "").strip()
    if code not in _nightly(visit) and (code or not may_be_all):
        raise FormErrors({"area": _("Choose an area that is planned overnight.")})
    order = visit.read(AllocationIn, areas=[code] if code else None, dry_run=True, seconds=SECONDS)
    asked = Area.id.in_(select(Request.area_id).where(*asked_on(visit.city, order.date, True)))
    modes = dict(visit.db.execute(select(Area.code, Area.mode).where(asked)).all())
    if not modes or (code and code not in modes):
        text = _("There are no requests to plan for %(day)s. Choose another date or area.")
        raise FormErrors({"date": text % {"day": filters.day(order.date)}})
    # A request for a place may be filed under an area that is first come, which an order cannot name.
    if not code and set(modes.values()) == {Mode.NIGHTLY}:
        order.areas = list(modes)
    # `hire` only advises: with hired spots, no plan would move or decline anything.
    if visit.db.scalar(select(Area.objective).where(Area.code == code)) == Objective.HIRE:
        order.objective = Objective.ON_TIME
    for question in questions:
        with marking("date"):
            body = order.model_copy(update={"question": question})
            order.seed = visit.run(routes.start_allocation, body=body).seed
    query = {"date": order.date} | ({"area": code} if code else {})
    return Done(f"{visit.path}?{urlencode(query)}")


def _nightly(visit: Visit) -> dict[str, str]:
    return places.area_names(visit.db, Area.mode == Mode.NIGHTLY, IN_SERVICE)
