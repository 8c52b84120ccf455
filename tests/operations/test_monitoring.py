"""The log and the metrics."""

import json
import logging
import re
from pathlib import Path

import pytest
import yaml
from celery import Celery
from fastapi.testclient import TestClient
from prometheus_client.parser import text_string_to_metric_families
from sqlalchemy import text

from app.booking.bookings import service as bookings
from app.core.db.database import transaction
from app.core.telemetry.logs import Lines
from app.core.telemetry.redaction import scrubbed
from app.notify.events import delivery
from tests.support.clients import Client, ok, refused

PLATE = "ZX987QW"


@pytest.fixture
def logged(caplog):
    """The lines so far, as a process would write them."""
    caplog.set_level(logging.INFO)
    caplog.handler.addFilter(lambda record: not record.name.startswith("httpx"))
    usual = caplog.handler.formatter
    caplog.handler.setFormatter(Lines("api", as_json=True))
    yield lambda: [json.loads(line) for line in caplog.text.splitlines()]
    caplog.handler.setFormatter(usual)
    caplog.handler.filters.clear()


def scrape(client):
    reply = client.get("/metrics")
    assert reply.status_code == 200, reply.text
    families = text_string_to_metric_families(reply.text)
    return {(each.name, *each.labels.values()): each.value for family in families for each in family.samples}


def test_a_call_is_logged_under_its_id_and_its_pattern_alone(http, council, carrier, warden, logged):
    area = council.area()
    carrier.vehicle(PLATE)
    calendar = ok(carrier.post("/v1/calendars", {"vehicle": PLATE}), 201)["url"]
    token = calendar.rpartition("/")[2].removesuffix(".ics")
    before = len(logged())
    for path in calendar, f"/stay/{token}", f"/drive/{token}", f"/password/{token}", f"/typo/{token}":
        http.get(path, headers={"X-Request-ID": carrier.key})
    ok(warden.get("/v1/enforcement/check", plate=PLATE, area=area))
    ok(http.get("/healthz"))
    reply = carrier.delete(f"/v1/vehicles/{PLATE}", headers={"X-Request-ID": "proxy-41"})
    lines = logged()[before:]
    assert len({line["request_id"] for line in lines}) == len(lines) == 7
    assert reply.headers["x-request-id"] == lines[-1]["request_id"] == "proxy-41"
    assert (lines[-1]["route"], lines[-1]["status"]) == ("/v1/vehicles/{plate}", 200)
    everything = json.dumps(logged()) + council.get("/metrics").text
    assert [secret for secret in (PLATE, token, carrier.key, warden.key) if secret in everything] == []


def _duplicate():
    with transaction() as db:
        db.execute(text("CREATE TEMPORARY TABLE plates (plate text CONSTRAINT once UNIQUE)"))
        db.execute(text("INSERT INTO plates VALUES (:plate), (:plate)"), {"plate": PLATE})


def _not_a_number():
    with transaction() as db:
        db.execute(text("SELECT CAST(CAST(:plate AS text) AS int)"), {"plate": PLATE})


def _wrapped():
    try:
        {}[PLATE]
    except KeyError as error:
        raise RuntimeError(f"no {PLATE}") from error


@pytest.mark.parametrize(
    ("fault", "said"),
    [(_duplicate, "UniqueViolation: 23505 plates once"), (_not_a_number, "22P02"), (_wrapped, "KeyError")],
)
def test_a_fault_is_logged_with_its_place_and_without_its_data(logged, fault, said):
    with pytest.raises(Exception, match=PLATE) as raised:
        fault()
    logging.getLogger(__name__).error("It failed", exc_info=raised.value)
    Celery(set_as_current=False).task(fault).apply()
    assert len(logged()) == 2
    for line in logged():
        assert said in line["error"] and f"in {fault.__name__}" in line["error"]
        assert PLATE not in json.dumps(line)


@pytest.mark.parametrize(
    "line",
    [
        "key bb_SECRET-x was used",
        "whsec_a+SECRET=",
        "Authorization: Bearer SECRET",
        "POST https://dispatch.example.org/hook?token=SECRET",
        "cannot reach redis://:SECRET@broker:6379/0",
        "GET /stay/SECRET",
        "duplicate key\nDETAIL:  Key (plate)=(SECRET) already exists.",
        "550 no mailbox SECRET@example.org",
    ],
)
def test_a_secret_of_a_known_form_is_taken_out_of_any_message(line):
    assert "SECRET" not in scrubbed(line)


def test_a_500_has_its_id_and_is_counted(http, council, carrier, monkeypatch):
    monkeypatch.setattr(bookings, "book", lambda *_, **__: 1 / 0)
    client = TestClient(http.app, raise_server_exceptions=False)
    client.portal = http.portal
    body = {"area": council.area(), "start": carrier.at("10:00"), "minutes": 20}
    series = "baybook_http_requests_total", "POST", "/v1/bookings", "500"
    before = scrape(council).get(series, 0)
    reply = Client(client, carrier.key).post("/v1/bookings", body)
    refused(reply, 500, "internal_error")
    assert reply.headers["x-request-id"]
    assert scrape(council)[series] == before + 1


def test_metrics_take_an_admins_key_or_their_own_which_opens_nothing_else(http, carrier, configure):
    scraper = Client(http, "a-long-secret-for-prometheus")
    for stranger in scraper, Client(http, ""):
        refused(stranger.get("/metrics"), 401, "unauthorized")
    configure(metrics_key=scraper.key)
    assert scrape(scraper)
    refused(http.get("/metrics"), 401, "unauthorized")
    refused(carrier.get("/metrics"), 403, "forbidden")
    refused(scraper.get("/v1/areas"), 401, "unauthorized")


def test_a_night_that_does_not_happen_shows_as_overdue(council, carrier, time, work):
    area = council.nightly()
    council.city(results_due="23:00")
    for start in "09:00", "09:00", "2027-03-17T09:00":
        carrier.request(area, start)
    for moment, overdue in ("15T22:59", 0), ("15T23:00", 1), ("16T23:00", 2):
        time.set(f"2027-03-{moment}")
        assert scrape(council)["baybook_days_overdue",] == overdue
    work()
    assert scrape(council)["baybook_days_overdue",] == 0


def test_the_queue_ages_until_the_night_is_solved_and_then_its_gaps_show(council, carrier, time, work):
    for area in council.nightly(), council.nightly():
        carrier.request(area, "09:00")
    council.start_allocation()
    time.advance(seconds=90)
    waiting = scrape(council)
    assert (waiting["baybook_queue_length", "solve"], waiting["baybook_queue_age_seconds", "solve"]) == (
        2,
        90,
    )
    work()
    done = scrape(council)
    assert (done["baybook_queue_age_seconds", "solve"], done["baybook_solver_runs", "optimal"]) == (0, 2)
    assert done["baybook_solver_gap_ratio", "worst"] == 0
    with transaction() as db:
        stopped = json.dumps({"status": "feasible", "value": 40, "bound": 30})
        one = "SELECT id FROM runs ORDER BY day DESC LIMIT 1"
        db.execute(text(f"UPDATE runs SET outcome = CAST(:it AS jsonb) WHERE id = ({one})"), {"it": stopped})
    gaps = scrape(council)
    assert [gaps["baybook_solver_gap_ratio", of] for of in ("worst", "mean")] == [0.25, 0.125]
    assert gaps["baybook_solver_runs", "feasible"] == 1


def test_webhook_failures_are_counted(council, carrier, receivers, configure, time):
    configure(webhook_allow_private=True)
    hook = ok(carrier.post("/v1/webhooks", {"url": receivers(statuses=[204, 500, 500]).url}), 201)["id"]
    for _ in range(3):
        ok(carrier.post(f"/v1/webhooks/{hook}/test"), 202)
    time.advance(seconds=7)
    before = scrape(council)
    assert before["baybook_queue_age_seconds", "push"] == 7
    delivery.deliver(hook)
    after = scrape(council)
    counters = ("baybook_webhook_calls_total",), ("baybook_webhook_failures_total",)
    assert [after[name] - before[name] for name in counters] == [3, 2]
    assert after["baybook_webhooks_failing",] == 1


def test_the_alerts_and_the_manual_name_only_metrics_that_exist(council):
    root = Path(__file__).parents[2]
    ok(council.get("/v1/areas"))
    served = {name for name, *_ in scrape(council)}
    (group,) = yaml.safe_load((root / "examples/alerts.yml").read_text())["groups"]
    used = set(re.findall(r"baybook_\w+", " ".join(rule["expr"] for rule in group["rules"])))
    assert used and used <= served
    documented = set(re.findall(r"baybook_\w+", (root / "docs/guides/operator/monitoring.md").read_text()))
    assert documented == {re.sub("_(bucket|count|sum)$", "", name) for name in served}
