"""What the processes have counted, summed in Postgres."""

import json
from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate

from prometheus_client.core import CounterMetricFamily, HistogramMetricFamily, Metric
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.core.http.call_log import BUCKET_NAMES
from app.core.telemetry.counters import Total


def totals(db: Session) -> Iterator[Metric]:
    counted: defaultdict[str, dict[tuple[str, ...], float]] = defaultdict(dict)
    for series, value in db.execute(select(Total.series, Total.value).order_by(Total.series)):
        name, *labels = json.loads(series)
        counted[name][tuple(labels)] = value

    calls = CounterMetricFamily("baybook_http_requests", "Calls.", labels=["method", "route", "status"])
    for call, value in counted["calls"].items():
        calls.add_metric(call, value)
    yield calls

    latency = HistogramMetricFamily(
        "baybook_http_request_duration_seconds", "Time to the reply's end.", labels=["method", "route"]
    )
    for route, seconds in counted["call_seconds"].items():
        within = accumulate(counted["call_bucket"].get((*route, bucket), 0) for bucket in BUCKET_NAMES)
        latency.add_metric(route, list(zip(BUCKET_NAMES, within, strict=True)), seconds)
    yield latency

    for name, meaning in (
        ("webhook_calls", "Calls to receivers."),
        ("webhook_failures", "Calls that a receiver did not take."),
        ("webhook_given_up", "Events that a receiver never took."),
    ):
        yield CounterMetricFamily(f"baybook_{name}", meaning, counted[name].get((), 0))
