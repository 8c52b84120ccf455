"""A date's requests tried with late vans: what caution would cost and spare, and the day by the hour."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import date

from fastapi import Response
from sqlalchemy import select

from app.booking.allocations import routes
from app.booking.allocations.models import Run, State
from app.booking.allocations.schemas import AllocationIn
from app.core.db.database import Json
from app.core.languages.language import _
from app.council.areas.models import Area, Mode
from app.engine.allocation.questions import Question
from app.engine.street.model import USUAL_UNBOOKED
from app.engine.street.totals import summed_up
from app.web import charts
from app.web.council.common import marking, pages_at, show
from app.web.council.nights import DRY_RUN_SECONDS
from app.web.places import area_names
from app.web.visit import Done, Visit

pages = pages_at("/nights/rehearsal")

_QUESTIONS = Question.CAUTION, Question.STREET


def _latest(visit: Visit, day: date, question: Question) -> Sequence[Run]:
    """The runs of the date's last dry run with that question."""
    asked = select(Run.allocation_id).where(
        Run.day == day, Run.dry_run, Run.options["question"].as_string() == question
    )
    return visit.db.scalars(
        select(Run).where(Run.allocation_id == asked.order_by(Run.id.desc()).limit(1).scalar_subquery())
    ).all()


def _answers(runs: Sequence[Run], key: str) -> Iterator[Json]:
    return (row for run in runs for row in ((run.outcome or {}).get("answer") or {}).get(key, ()))


def _curve(runs: Sequence[Run]) -> list[Json]:
    totals: defaultdict[int, Counter[str]] = defaultdict(Counter)
    for row in _answers(runs, "plans"):
        totals[row["caution"]].update(row)
    return [{**total, "caution": caution} for caution, total in totals.items()]


def _chart(visit: Visit, day: date, by_hour: Sequence[Json]) -> charts.Timeline | None:
    highest = (
        max((row[name] for row in by_hour for name in ("blocked", "blocked_without_booking")), default=0) or 1
    )
    bars = []
    for row in by_hour:
        hour, width = visit.city.midnight(day) + row["hour"] * charts.HOUR, charts.HOUR * 0.4
        bars.append(
            charts.Bar(
                hour + width / 4, hour + width * 1.25, "wish", "", row["blocked_without_booking"] / highest
            )
        )
        bars.append(
            charts.Bar(hour + width * 1.25, hour + width * 2.25, "stay", "", row["blocked"] / highest)
        )
    return charts.timeline(visit.city, [charts.Lane("", bars, 160)])


@pages.get()
def show_rehearsal(visit: Visit) -> Response:
    day = visit.day(visit.city.last_closed_date())
    cautions, played = (_latest(visit, day, question) for question in _QUESTIONS)
    running = any(run.state not in (State.DONE, State.FAILED) for run in (*cautions, *played))
    total = summed_up(_answers(played, "by_hour"))
    return show(
        visit,
        "rehearsal",
        day=day,
        areas=area_names(visit.db, Area.mode == Mode.NIGHTLY),
        tried=cautions or played,
        running=running,
        failed=sum(run.state == State.FAILED for run in (*cautions, *played)),
        curve=_curve(cautions),
        total=total,
        unbooked=played[0].options.get("unbooked_share", USUAL_UNBOOKED) if played else USUAL_UNBOOKED,
        chart=_chart(visit, day, total["by_hour"]),
    )


@pages.post(again=show_rehearsal)
def start_rehearsal(visit: Visit) -> Done:
    code = visit.form.get("area", "").strip()
    order = visit.read(AllocationIn, areas=[code] if code else None, dry_run=True, seconds=DRY_RUN_SECONDS)
    for question in _QUESTIONS:
        with marking("area"):
            order.seed = visit.run(
                routes.start_allocation, body=order.model_copy(update={"question": question})
            ).seed
    return Done(f"{pages.prefix}?date={order.date}", _("The dry runs have started. They change no booking."))
