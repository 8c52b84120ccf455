"""What the rows say now. No worker reports these, so they are right when the workers are down too."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

from prometheus_client.core import GaugeMetricFamily, Metric
from sqlalchemy import Float, Select, exists, func, select
from sqlalchemy.orm import Session

from app.booking.allocations.models import Allocation, Run, State
from app.booking.requests.models import PENDING, Request
from app.core.city import DAY, City
from app.core.time import clock
from app.notify.events.models import Delivery, Webhook
from app.notify.mail.models import Mail
from app.planning.study_jobs.models import Study


def _age(since: datetime | None) -> float:
    return max((clock.now() - since).total_seconds(), 0) if since else 0


def queues(db: Session) -> Iterator[Metric]:
    waiting: dict[str, Select[int, Any]] = {
        "solve": select(func.count(), func.min(Allocation.created_at))
        .join_from(Run, Allocation, Run.allocation_id == Allocation.id)
        .where(Run.due_at.is_not(None)),
        # A failing receiver's backlog says nothing of our workers.
        "push": select(func.count(), func.min(Delivery.due_at))
        .join_from(Delivery, Webhook)
        .where(Delivery.due_at <= clock.now(), Webhook.last_error.is_(None), Webhook.removed_at.is_(None)),
        "mail": select(func.count(), func.min(Mail.created_at)).where(Mail.due_at.is_not(None)),
        "study": select(func.count(), func.min(Study.created_at)).where(Study.due_at.is_not(None)),
    }
    length = GaugeMetricFamily("baybook_queue_length", "Unfinished pieces of work.", labels=["queue"])
    age = GaugeMetricFamily("baybook_queue_age_seconds", "The age of the oldest.", labels=["queue"])
    for queue, rows in waiting.items():
        count, oldest = db.execute(rows).one()
        length.add_metric([queue], count)
        age.add_metric([queue], _age(oldest))
    yield from (length, age)
    failing = select(func.count()).where(
        Webhook.last_error.is_not(None), Webhook.removed_at.is_(None), Webhook.disabled_at.is_(None)
    )
    yield GaugeMetricFamily(
        "baybook_webhooks_failing", "Webhooks whose latest call failed.", db.scalars(failing).one()
    )


def days_overdue(db: Session, city: City) -> int:
    """Dates with a request that is still unanswered after its results were due."""
    oldest = db.scalar(select(func.min(Request.earliest)).where(PENDING))
    day, overdue = city.date_of(oldest) if oldest else city.today(), 0
    while city.cutoff_for(day) + city.night_length(day) <= clock.now():
        start, end = city.span_of(day)
        unanswered = exists().where(PENDING, Request.earliest >= start, Request.earliest < end)
        overdue += bool(db.scalar(select(unanswered)))
        day += DAY
    return overdue


def night(db: Session, city: City) -> Iterator[Metric]:
    yield GaugeMetricFamily(
        "baybook_days_overdue", "Dates with requests unanswered past their due time.", days_overdue(db, city)
    )
    failed = select(func.count()).where(Run.due_at.is_not(None), Run.state == State.FAILED)
    yield GaugeMetricFamily("baybook_runs_failing", "Runs that keep failing.", db.scalars(failed).one())

    done = (Run.state == State.DONE) & ~Run.dry_run
    latest = select(Run.day).where(done, Run.day <= city.last_closed_date() + DAY).order_by(Run.day.desc())
    value, bound = (Run.outcome[name].as_float() for name in ("value", "bound"))
    gap = func.coalesce(func.greatest(value - bound, 0) / func.nullif(value, 0, type_=Float), 0)
    unproven = func.count().filter(Run.outcome["status"].as_string() == "feasible")
    summary = select(func.count(), unproven, func.max(gap), func.avg(gap))
    areas, feasible, worst, mean = db.execute(
        summary.where(done, Run.day == db.scalar(latest.limit(1)))
    ).one()
    runs = GaugeMetricFamily("baybook_solver_runs", "Runs of the latest allocated date.", labels=["status"])
    runs.add_metric(["optimal"], areas - feasible)
    runs.add_metric(["feasible"], feasible)
    gaps = GaugeMetricFamily("baybook_solver_gap_ratio", "Their (value - bound) / value.", labels=["of"])
    gaps.add_metric(["worst"], worst or 0)
    gaps.add_metric(["mean"], mean or 0)
    yield from (runs, gaps)
