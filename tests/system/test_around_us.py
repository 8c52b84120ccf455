"""The manual's own configurations of nginx, PgBouncer and Prometheus, with the real programs."""

import json
import re
import ssl
import subprocess
import time
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import httpx
import pytest
import trustme
import yaml

from app.core.db.database import connect
from app.operations.servers import embedded
from tests.support.clients import at_once, eventually, ok, refused
from tests.support.databases import new_database, opened
from tests.support.processes import Process, admin_key, council_at_noon, free_port, run
from tests.support.programs import ROOT, listens, program, serving


def from_the_manual(page, language, *changes):
    (block,) = re.findall(
        rf"```{language}\n(.*?)```", (ROOT / "docs/guides/operator" / page).read_text(), re.S
    )
    for old, new in changes:
        assert old in block
        block = block.replace(old, str(new))
    return block


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Open to the user whom the servers run as."""
    (made := tmp_path_factory.mktemp("around")).chmod(0o777)
    return made


@pytest.fixture(scope="module")
def database(sockets):
    """A server whose own settings would all be wrong for baybook."""
    with opened(url := new_database(sockets)) as db:
        for setting in "TimeZone = 'Europe/Paris'", "default_transaction_isolation = 'serializable'":
            db.execute(f"ALTER DATABASE {db.info.dbname} SET {setting}")
    return url


@pytest.fixture(scope="module")
def pooled(database, sockets, folder):
    port, name = free_port(), re.search(r"/(\w+)\?", database)[1]
    (folder / "users.txt").write_text(f'"{embedded.USER}" "hush"\n')
    changes = ("host=127.0.0.1", f"host={sockets}"), ("dbname=baybook", f"dbname={name}"), ("6432", port)
    settings = from_the_manual(
        "deployment.md", "ini", *changes, ("/etc/pgbouncer/userlist.txt", folder / "users.txt")
    )
    (folder / "pgbouncer.ini").write_text(f"{settings}unix_socket_dir =\n")
    with serving(
        [program("pgbouncer"), folder / "pgbouncer.ini"], folder / "pgbouncer.log", lambda: listens(port)
    ):
        yield f"postgresql+psycopg://{embedded.USER}:hush@127.0.0.1:{port}/baybook"


@pytest.fixture(scope="module")
def city(pooled, folder):
    """All of `serve` on PgBouncer, behind nginx with TLS."""
    nginx, port, outer, authority = program("nginx"), free_port(), free_port(), trustme.CA()
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(pem := folder / "kerb.pem")
    changes = [
        ("443", f"127.0.0.1:{outer}"),
        ("8000", port),
        ("/etc/ssl/kerb.pem", pem),
        ("/etc/ssl/kerb.key", pem),
    ]
    server = from_the_manual("deployment.md", "nginx", *changes)
    kinds = "client_body", "proxy", "fastcgi", "uwsgi", "scgi"
    paths = "".join(f"{kind}_temp_path {folder}/{kind}; " for kind in kinds)
    (folder / "nginx.conf").write_text(
        f"daemon off; pid {folder}/nginx.pid; error_log stderr; events {{}} "
        f"http {{ access_log {folder}/access.log; {paths} {server} }}"
    )
    settings = {
        "database_url": pooled,
        "trusted_proxies": "127.0.0.1",
        "rate_limit": 600,
        "address_rate_limit": 20,
    }
    serve = Process(folder / "serve.log", "serve", "--data-dir", folder / "data", "--port", port, **settings)
    try:
        serve.client(port).close()
        command = [nginx, "-e", "stderr", "-c", folder / "nginx.conf"]
        with serving(command, folder / "nginx.log", lambda: listens(outer)):
            authority.configure_trust(tls := ssl.create_default_context())

            def client(address="127.0.0.1"):
                line = httpx.HTTPTransport(verify=tls, local_address=address)
                return httpx.Client(
                    base_url=f"https://127.0.0.1:{outer}", transport=line, timeout=60, trust_env=False
                )

            council = council_at_noon(client(), admin_key(database_url=pooled))
            council.client = client
            yield council
    finally:
        serve.stop()
        print(serve.output())


def test_every_setting_is_in_force_through_pgbouncer(pooled):
    engine = connect(pooled)
    for _ in range(2):
        with engine.connect() as db:
            names = "TimeZone", "transaction_isolation", "lock_timeout", "jit"
            assert [db.exec_driver_sql(f"SHOW {name}").scalar() for name in names] == [
                "UTC",
                "read committed",
                "5s",
                "off",
            ]
        engine.dispose()


def test_a_race_a_night_and_a_backup_through_both(city, pooled, tmp_path):
    area, nightly, carrier = city.area(spots=2), city.nightly(), city.carrier()
    replies = at_once([lambda: carrier.try_booking(area, "10:00")] * 8)
    assert sorted(reply.status_code for reply in replies) == [201] * 2 + [409] * 6
    request = carrier.request(nightly, "09:00")
    city.start_allocation()
    eventually(lambda: time.sleep(0.3) or carrier.answer(request)["status"] == "confirmed")
    assert run("backup", tmp_path / "city.zip", database_url=pooled).returncode == 0


def test_a_stay_over_a_change_of_the_clocks_keeps_its_length(city):
    """Those of the database server's zone."""
    city.city(horizon_days=366)
    hours = (
        datetime.now(UTC).replace(minute=0, second=0, microsecond=0) + timedelta(hours=n)
        for n in range(48, 8700)
    )
    paris, second = ZoneInfo("Europe/Paris"), timedelta(seconds=1)
    change = next(
        at for at in hours if at.astimezone(paris).utcoffset() != (at - second).astimezone(paris).utcoffset()
    )
    carrier = city.carrier()
    made = carrier.book(city.area(), (change - timedelta(minutes=10)).isoformat())
    assert ok(carrier.get(f"/v1/bookings/{made['id']}"))["minutes"] == 20


def test_through_nginx_links_are_https_cookies_secure_and_no_token_is_logged(city, folder):
    carrier = city.carrier()
    link = carrier.tap(carrier.book(city.area(), "10:00"), "link")["url"]
    assert link.startswith(f"{city.http.base_url}/stay/")
    assert city.http.get(link).status_code == 200
    reply = city.client().get("/login")
    assert "Secure" in reply.headers["set-cookie"]
    assert re.fullmatch("[0-9a-f]{32}", reply.headers["x-request-id"])
    assert link.rpartition("/")[2] not in (folder / "access.log").read_text()


def test_through_nginx_each_caller_has_its_own_address_and_cannot_choose_it(city):
    flood, forged = city.client("127.0.0.2"), ({"X-Forwarded-For": f"198.51.100.{n}"} for n in range(21))
    assert [flood.get("/v1/areas", headers=each).status_code for each in forged] == [401] * 20 + [429]
    assert city.client("127.0.0.3").get("/v1/areas").status_code == 401


def test_a_large_file_passes_nginx(city):
    file = b"x" * 2_000_000
    headers = {"Authorization": f"Bearer {city.key}"}
    reply = city.http.post("/v1/admin/studies/two-tier", content=file, headers=headers)
    refused(reply, 422, "bad_file")


def promtool(*arguments, sent=None):
    done = subprocess.run([program("promtool"), *arguments], input=sent, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def test_prometheus_takes_the_manuals_settings_and_the_metrics(city, tmp_path):
    (tmp_path / "key").write_text(city.key)
    changes = ("/etc/prometheus/baybook.key", tmp_path / "key"), ("alerts.yml", ROOT / "examples/alerts.yml")
    (tmp_path / "prometheus.yml").write_text(from_the_manual("monitoring.md", "yaml", *changes))
    promtool("check", "config", tmp_path / "prometheus.yml")
    # Its check of names would take this count of dates for a duration.
    promtool("check", "metrics", sent=city.get("/metrics").text.replace("days_overdue", "dates_overdue"))


_BUCKET = 'baybook_http_request_duration_seconds_bucket{method="POST", route="/v1/bookings", le="%s"}'
# By alert and series: a value for each minute when all is well, and when the alert should fire.
CASES = {
    "BaybookDown": {'up{job="baybook"}': ("1x40", "0x40")},
    "BaybookNightOverdue": {"baybook_days_overdue": ("0x40", "1x40")},
    "BaybookRunFailing": {"baybook_runs_failing": ("0x40", "1x40")},
    "BaybookCallsFailing": {
        'baybook_http_requests_total{status="201"}': ("0+100x40", "0+100x40"),
        'baybook_http_requests_total{status="503"}': ("0+1x40", "0+5x40"),
    },
    "BaybookBookingSlow": {
        _BUCKET % "1.0": ("0+100x40", "0+90x40"),
        _BUCKET % "2.5": ("0+100x40", "0+100x40"),
        _BUCKET % "+Inf": ("0+100x40", "0+100x40"),
    },
    "BaybookPushStalled": {'baybook_queue_age_seconds{queue="push"}': ("5x40", "0+60x40")},
    "BaybookMailStalled": {'baybook_queue_age_seconds{queue="mail"}': ("600x40", "3000+60x40")},
    "BaybookWebhooksFailing": {
        "baybook_webhook_calls_total": ("0+10x40", "0+10x40"),
        "baybook_webhook_failures_total": ("0+9x40", "0+9x40"),
        "baybook_webhooks_failing": ("1x40", "3x40"),
    },
    "BaybookPlansUnproven": {'baybook_solver_gap_ratio{of="mean"}': ("0.01x40", "0.2x40")},
}


def test_each_alert_fires_in_its_own_case_and_in_no_other(tmp_path):
    (group,) = yaml.safe_load((ROOT / "examples/alerts.yml").read_text())["groups"]
    assert [rule["alert"] for rule in group["rules"]] == list(CASES)
    tests = [
        {
            "interval": "1m",
            "input_series": [
                {"series": series, "values": values[alert == firing]}
                for alert, case in CASES.items()
                for series, values in case.items()
            ],
            "alert_rule_test": [
                {
                    "eval_time": "35m",
                    "alertname": rule["alert"],
                    "exp_alerts": [{"exp_labels": rule["labels"], "exp_annotations": rule["annotations"]}]
                    * (rule["alert"] == firing),
                }
                for rule in group["rules"]
            ],
        }
        for firing in (None, *CASES)
    ]
    (file := tmp_path / "cases.yml").write_text(
        json.dumps({"rule_files": [str(ROOT / "examples/alerts.yml")], "tests": tests})
    )
    promtool("test", "rules", file)
