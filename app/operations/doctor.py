"""The checks of `baybook doctor`. They start no server and change no data, and none shows a password."""

import difflib
import os
import re
import threading
from collections.abc import Callable, Generator, Iterator
from enum import StrEnum
from pathlib import Path
from typing import NamedTuple

from alembic.runtime.migration import MigrationContext
from pydantic import ValidationError
from redis import Redis
from sqlalchemy import text

from app.access.single_sign_on import provider, staff
from app.core.city import read_city
from app.core.db import schema, watchdog
from app.core.db.database import engine, transaction
from app.core.settings import Settings, settings
from app.core.telemetry.redaction import described
from app.core.time import clock
from app.formats.plain_text import counted
from app.operations.metrics.gauges import days_overdue
from app.operations.servers import embedded
from app.operations.servers.server_programs import OLDEST_POSTGRES
from worker.queues import Queue

# baybook follows the database's clock, but a gap means that one of the two is wrong.
CLOCKS_APART_SECONDS = 5
ANSWER_SECONDS = 3


class Verdict(StrEnum):
    OK = "ok"
    WARN = "warn"
    FAIL = "FAIL"


class Finding(NamedTuple):
    verdict: Verdict
    part: str
    detail: str


Findings = Iterator[tuple[Verdict, str]]


def examine(data_dir: Path | None) -> Iterator[Finding]:
    if not (yield from _run("settings", _settings)):
        return
    folder = (data_dir or settings().data_dir).expanduser().resolve()
    answers = yield from _run("database", lambda: _database(folder))
    if answers and (yield from _run("migrations", _migrations)):
        yield from _run("the night", _night)
    if (yield from _run("broker", lambda: _broker(folder))):
        yield from _run("workers", _workers)
    if settings().oidc_issuer:
        yield from _run("sign-on", _single_sign_on)
    yield from _run("solver", _solver)


def _run(part: str, check: Callable[[], Findings]) -> Generator[Finding, None, bool]:
    """Returns whether the part can be relied on by the checks that follow."""
    verdicts = set()
    try:
        for verdict, detail in check():
            verdicts.add(verdict)
            yield Finding(verdict, part, detail)
    except Exception as error:
        yield Finding(Verdict.FAIL, part, described(error, expected=True))
        return False
    return Verdict.OK in verdicts


def _settings() -> Findings:
    names = [f"BAYBOOK_{name.upper()}" for name in Settings.model_fields]
    for name in sorted(os.environ.keys() - names):
        if meant := difflib.get_close_matches(name, names, 1, cutoff=0.9):
            yield Verdict.WARN, f"{name} is not a setting. Is it {meant[0]}?"
    try:
        given = Settings()
    except ValidationError as invalid:
        for error in invalid.errors():
            cause = error["msg"].removeprefix("Value error, ")
            yield Verdict.FAIL, f"BAYBOOK_{str(error['loc'][0]).upper()} is not valid: {cause}."
        return
    yield Verdict.OK, "They are valid."
    proxied = (given.public_url or "").startswith("https:")
    for doubtful, detail in (
        (not given.rate_limit, "BAYBOOK_RATE_LIMIT is 0, so nothing holds back a flood."),
        (given.webhook_allow_private, "BAYBOOK_WEBHOOK_ALLOW_PRIVATE lets carriers call into your network."),
        (not given.smtp_url, "BAYBOOK_SMTP_URL is not set, so mail is only written to a folder."),
        (not proxied, "BAYBOOK_PUBLIC_URL is not an https address. Keys and links need TLS."),
        (proxied and not given.trusted_proxies, "BAYBOOK_TRUSTED_PROXIES does not name your TLS proxy."),
        ("/0," in f"{given.trusted_proxies},", "BAYBOOK_TRUSTED_PROXIES lets anyone claim any address."),
    ):
        if doubtful:
            yield Verdict.WARN, detail


def _embedded(name: str, folder: Path, socket_file: str, url_of: Callable[[Path], str]) -> Findings:
    """Points the setting at a running `serve`, or says why it cannot."""
    sockets = (folder / "sockets").resolve()
    if (sockets / socket_file).exists():
        os.environ[name] = url_of(sockets)
        settings.cache_clear()
    else:
        yield Verdict.FAIL, f"{name} is not set, and no `baybook serve` is running on {folder}."


def _database(folder: Path) -> Findings:
    if settings().database_url is None:
        yield from _embedded("BAYBOOK_DATABASE_URL", folder, ".s.PGSQL.5432", embedded.database_url)
    if settings().database_url is None:
        return
    threading.Thread(target=watchdog.watch, args=[engine(), threading.Event()], daemon=True).start()
    with engine().connect() as db:
        server: dict[str, str] = dict(db.execute(text("SELECT name, setting FROM pg_settings")).all())
        apart = abs(db.scalars(text("SELECT clock_timestamp()")).one() - clock.machine_time()).total_seconds()
    version = int(server["server_version_num"]) // 10_000
    if version < OLDEST_POSTGRES:
        yield Verdict.FAIL, f"It is Postgres {version}. baybook needs {OLDEST_POSTGRES} or newer."
    elif server["server_encoding"] != "UTF8":
        yield Verdict.FAIL, f"Its encoding is {server['server_encoding']}. Create it as UTF8."
    elif server["transaction_read_only"] == "on":
        yield Verdict.FAIL, "It is read-only. Name the primary server."
    else:
        yield Verdict.OK, f"Postgres {version} answers, and takes {server['max_connections']} connections."
    for name in "fsync", "synchronous_commit":
        if server[name] == "off":
            yield Verdict.WARN, f"With {name} off, a power cut can lose confirmed bookings."
    if apart > CLOCKS_APART_SECONDS:
        yield Verdict.WARN, f"Its clock and this machine's are {apart:.0f} s apart."


def _migrations() -> Findings:
    with engine().connect() as db:
        current, known = MigrationContext.configure(db).get_current_revision(), schema.known_revisions()
        disabled = db.scalars(text("SELECT tgname FROM pg_trigger WHERE tgenabled = 'D'")).all()
    if current == known[0]:
        yield Verdict.OK, f"The database is at the latest revision, {current}."
    elif current is None or current in known:
        yield Verdict.FAIL, schema.NOT_MIGRATED
    else:
        yield Verdict.FAIL, f"The database is at revision {current}, from a newer baybook. Upgrade baybook."
    for name in disabled:
        yield Verdict.FAIL, f"The trigger {name} is disabled."


def _night() -> Findings:
    with transaction() as db:
        overdue = days_overdue(db, read_city(db))
    if overdue:
        yield Verdict.FAIL, f"Requests of {counted(overdue, 'date')} are overdue. Is the scheduler running?"
    else:
        yield Verdict.OK, "No date is overdue."


def _broker(folder: Path) -> Findings:
    if settings().broker_url is None:
        yield from _embedded("BAYBOOK_BROKER_URL", folder, "valkey.sock", embedded.broker_url)
    if url := settings().broker_url:
        url = url.replace("redis+socket://", "unix://").replace("virtual_host=", "db=")
        # Celery spells the certificate rule as `CERT_REQUIRED`, and the client as `required`.
        url = re.sub(r"(?<=ssl_cert_reqs=)CERT_(\w+)", lambda rule: rule[1].lower(), url)
        with Redis.from_url(
            url, socket_timeout=ANSWER_SECONDS, socket_connect_timeout=ANSWER_SECONDS
        ) as broker:
            broker.ping()
        yield Verdict.OK, "It answers."


def _workers() -> Findings:
    from worker.celery_app import celery

    served = celery.control.inspect(timeout=ANSWER_SECONDS).active_queues() or {}
    queues = {queue["name"] for each in served.values() for queue in each}
    if missing := [queue for queue in Queue if queue not in queues]:
        yield Verdict.WARN, f"No worker answers for: {', '.join(missing)}. Run `baybook worker`."
    else:
        yield Verdict.OK, f"{counted(len(served), 'worker')} answer, for every queue."


def _single_sign_on() -> Findings:
    """It offers a made-up code. A provider that knows our secret objects only to the code."""
    try:
        staff.roles_by_value()
        provider.signing_keys(about := provider.discover())
        back = f"{settings().public_url or 'http://127.0.0.1:8000'}/login/provider/return"
        provider.redeem(about, provider.Attempt("doctor", back), "doctor")
    except provider.ProviderFault as fault:
        if fault.error == "invalid_grant":
            yield Verdict.OK, "The provider answers, and knows this client."
        elif fault.error in ("invalid_client", "unauthorized_client"):
            yield Verdict.FAIL, "The provider refuses BAYBOOK_OIDC_CLIENT_ID or BAYBOOK_OIDC_CLIENT_SECRET."
        else:
            yield Verdict.FAIL, str(fault)
    else:
        yield Verdict.FAIL, "The provider accepts a made-up code."


def _solver() -> Findings:
    from app.engine.allocation.problem import Day, Method, Request
    from app.engine.allocation.solve import solve

    # Three stays of 10 minutes want one spot at once: one moves 10 minutes forward, and one 10 back.
    day, best = Day(1, tuple(Request(name, 600, 600, 10) for name in "abc"), open=((570, 640),)), 20
    for name, method in ("The built-in solver", Method.AUTO), ("CBC", Method.CBC):
        result = solve(day, method=method, seconds=20)
        if (result.value, result.bound) == (best, best):
            yield Verdict.OK, f"{name} finds and proves the best plan of a known day."
        else:
            found = f"a plan of {result.value} and a bound of {result.bound}"
            yield Verdict.FAIL, f"{name} gives {found} for a day whose best is {best}."
