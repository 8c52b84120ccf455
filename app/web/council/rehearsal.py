"""A date's requests tried with late vans: what caution would cost and spare, and the day by the hour."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import date

from fastapi import Response

from app.booking.allocations.models import Run
from app.core.db.database import Json
from app.engine.allocation.questions import Question
from app.engine.street.model import USUAL_UNBOOKED
from app.engine.street.totals import summed_up
from app.web import charts
from app.web.council import dry_runs
from app.web.council.common import pages_at
from app.web.visit import Done, Visit

pages = pages_at("/nights/rehearsal")

_QUESTIONS = Question.CAUTION, Question.STREET


def _answers(runs: Sequence[Run], key: str) -> Iterator[Json]:
    return (row for run in runs for row in (dry_runs.answer_of(run) or {}).get(key, ()))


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
    city, day = visit.city, dry_runs.asked_day(visit)
    cautions, played = (dry_runs.latest(visit, question) for question in _QUESTIONS)
    total = summed_up(_answers(played, "by_hour"))
    options = played[0].options if played else {}
    own_caution = cautions[0].area.caution if cautions and visit.query.get("area") else None
    return dry_runs.show_answers(
        visit,
        "rehearsal",
        Question.CAUTION,
        [*cautions, *played],
        curve=_curve(cautions),
        caution=city.caution if own_caution is None else own_caution,
        total=total,
        lateness=options.get("lateness_minutes", city.lateness_minutes),
        unbooked=options.get("unbooked_share", USUAL_UNBOOKED),
        chart=_chart(visit, day, total["by_hour"]),
    )


@pages.post(again=show_rehearsal)
def start_rehearsal(visit: Visit) -> Done:
    return dry_runs.start(visit, _QUESTIONS, may_be_all=True)
