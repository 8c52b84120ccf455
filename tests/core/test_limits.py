"""Rates, shares and sizes. Each `create_api()` keeps its own counts, as a process of its own would."""

import json
import re
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from uuid import UUID

import pytest
from fastapi.testclient import TestClient

from app.api import create_api
from app.booking.bookings import service as bookings
from app.booking.requests import intake
from app.core.errors import Problem
from app.core.limits import admission, concurrency_limit, rate_limit
from app.core.limits.json_limits import check_json
from app.notify.events import delivery
from tests.support.clients import Carrier, Client, eventually, ok, refused
from tests.support.pages import Visitor

PROXY = "10.0.0.7"


@pytest.fixture(scope="module")
def apis():
    return create_api(), create_api()


@pytest.fixture
def processes(apis, http):
    """Two that have counted nothing yet, on the tests' one event loop."""
    clients = []
    for api in apis:
        api.middleware_stack = None
        clients.append(TestClient(api, client=(PROXY, 1)))
        clients[-1].portal = http.portal
    return clients


def statuses(call, times):
    return [call().status_code for _ in range(times)]


def test_by_default_a_key_makes_600_calls_a_minute_over_all_processes(
    processes, carrier, rival, time, monkeypatch, configure
):
    monkeypatch.delenv("BAYBOOK_RATE_LIMIT")
    configure()
    trips, ask = [], rate_limit.await_on_side_pool
    monkeypatch.setattr(rate_limit, "await_on_side_pool", lambda *asked: trips.append(1) or ask(*asked))
    both = [Client(http, carrier.key) for http in processes]
    seen = [both[number % 2].get("/v1/nothing").status_code for number in range(610)]
    assert seen[:600] == [404] * 600 and seen[601:] == [429] * 9
    assert len(trips) < 200
    time.advance(seconds=45)
    reply = both[0].get("/v1/vehicles")
    refused(reply, 429, "rate_limited", "600 calls a minute")
    assert reply.headers["retry-after"] == "15"
    ok(Client(processes[0], rival.key).get("/v1/vehicles"))
    time.advance(seconds=15)
    ok(both[1].get("/v1/vehicles"))


@pytest.mark.parametrize("seen_before", [False, True])
def test_a_key_that_one_process_has_used_up_is_refused_by_another(
    processes, carrier, configure, time, seen_before
):
    configure(rate_limit=100)
    first, second = (Client(http, carrier.key) for http in processes)
    if seen_before:
        ok(second.get("/v1/vehicles"))
    assert statuses(lambda: first.get("/v1/nothing"), 101).count(404) == 100 - seen_before
    time.advance(seconds=2)
    refused(second.get("/v1/vehicles"), 429, "rate_limited")


def test_a_refused_call_is_not_the_reply_to_its_idempotency_key(processes, council, carrier, configure, time):
    body = {"area": council.area(), "start": carrier.at("10:00"), "minutes": 20}
    configure(rate_limit=1)
    caller = Client(processes[0], carrier.key)
    ok(caller.get("/v1/vehicles"))
    refused(caller.post("/v1/bookings", body, headers={"Idempotency-Key": "a"}), 429, "rate_limited")
    time.advance(minutes=1)
    ok(caller.post("/v1/bookings", body, headers={"Idempotency-Key": "a"}), 201)


def test_the_limit_per_address_holds_all_who_have_no_valid_key_and_nobody_else(processes, carrier, configure):
    http = processes[0]
    signed_in = Visitor(processes[1]).signed_in("carrier", carrier.id)
    session = dict(signed_in.http.cookies)
    configure(rate_limit=8)
    assert [Client(http, f"guess{number}").get("/v1/areas").status_code for number in range(3)] == [401] * 3
    assert http.get("/login").status_code == 200

    page, cds = http.get("/login", headers={"Accept": "text/html"}), http.get("/cds/curbs/zones")
    assert (page.status_code, page.headers["retry-after"]) == (429, "60")
    assert page.headers["content-type"].startswith("text/html") and "4 calls a minute" in page.text
    assert (cds.status_code, cds.json()["error"], cds.headers["retry-after"]) == (429, "rate_limited", "60")
    refused(Client(processes[1], "guess").get("/v1/areas"), 429, "rate_limited", "address")

    ok(Client(http, carrier.key).get("/v1/vehicles"))
    for path in "/healthz", "/readyz", "/static/leaflet/leaflet.js":
        assert http.get(path).status_code == 200
    http.cookies.clear()
    http.cookies.update(session)
    assert statuses(lambda: http.get("/account"), 9) == [200] * 8 + [429]


@pytest.mark.parametrize(
    ("trusted", "first", "second", "apart"),
    [
        ("", "192.0.2.1", "192.0.2.2", False),
        ("10.9.0.0/16", "192.0.2.1", "192.0.2.2", False),
        (PROXY, "192.0.2.1", "192.0.2.2", True),
        (PROXY, "198.51.100.1, 192.0.2.1", "198.51.100.2, 192.0.2.1", False),
        ("10.0.0.0/8", "192.0.2.1, 10.1.1.1", "192.0.2.2, 10.1.1.1", True),
        (PROXY, "192.0.2.1:4000", "::ffff:192.0.2.1", False),
        (PROXY, "2001:db8::1", "2001:db8::2", False),
        (PROXY, "2001:db8::1", "2001:db8:0:1::1", True),
    ],
)
def test_only_a_trusted_proxy_says_who_is_calling(processes, configure, trusted, first, second, apart):
    configure(rate_limit=600, address_rate_limit=1, trusted_proxies=trusted)
    replies = [processes[0].get("/v1/areas", headers={"X-Forwarded-For": each}) for each in (first, second)]
    assert [reply.status_code for reply in replies] == [401, 401 if apart else 429]


@pytest.mark.parametrize(("peer", "secure"), [(PROXY, True), (f"::ffff:{PROXY}", True), ("10.0.0.8", False)])
def test_only_a_trusted_proxy_says_that_it_was_https(http, configure, peer, secure):
    configure(trusted_proxies=PROXY)
    client = TestClient(http.app, client=(peer, 1))
    client.portal = http.portal
    reply = client.get("/login", headers={"X-Forwarded-Proto": "https"})
    assert ("Secure" in reply.headers["set-cookie"]) == secure


def test_a_flood_of_slow_calls_leaves_room_for_a_rival_and_the_night(
    processes, council, carrier, rival, configure, monkeypatch, allocate
):
    area, nightly = council.area(spots=60), council.nightly()
    rival.request(nightly, "09:00")
    # The solver is compiled before any call is held.
    allocate(dry_run=True)
    configure(rate_limit=600)
    inside, go_on, book = [], threading.Event(), bookings.book

    def stuck(*arguments, **more):
        if carrier.id in repr(arguments):
            inside.append(1)
            go_on.wait(60)
        return book(*arguments, **more)

    monkeypatch.setattr(bookings, "book", stuck)
    flooding, other = (Carrier(processes[0], each.key, each.day) for each in (carrier, rival))
    with ThreadPoolExecutor(50) as pool:
        try:
            flood = [pool.submit(flooding.try_booking, area, "10:00") for _ in range(49)]
            eventually(lambda: len(inside) >= admission.CALLS_AT_ONCE, 30)
            other.book(area, "10:00")
            assert allocate()["confirmed"] == 1
            assert len(inside) == admission.CALLS_AT_ONCE
            monkeypatch.setattr(concurrency_limit, "LONGEST_WAIT_SECONDS", 0.01)
            late = flooding.try_booking(area, "10:00")
            refused(late, 429, "too_many_at_once")
            assert late.headers["retry-after"] == "1"
        finally:
            go_on.set()
    assert {call.result().status_code for call in flood} == {201}


def test_a_flood_of_requests_does_not_shut_a_rival_out(council, carrier, rival, monkeypatch):
    for name, value in {"MAX_REQUESTS_A_DAY": 5, "OWN_SHARE": 2, "RESERVE": 3}.items():
        monkeypatch.setattr(intake, name, value)
    area = council.nightly()
    for caller, taken in (carrier, 5), (rival, 2), (council.carrier(), 1):
        assert statuses(lambda: caller.try_request(area, "09:00"), taken + 1) == [201] * taken + [409]  # noqa: B023


def test_removing_a_busy_webhook_does_not_free_its_place(carrier, receivers, configure, monkeypatch):
    configure(webhook_allow_private=True)
    monkeypatch.setattr("app.notify.events.service.MAX_WEBHOOKS", 1)
    slow = receivers(drip=True)
    hook = ok(carrier.post("/v1/webhooks", {"url": slow.url}), 201)["id"]
    ok(carrier.post(f"/v1/webhooks/{hook}/test"), 202)
    with ThreadPoolExecutor(1) as pool:
        pool.submit(delivery.deliver, hook)
        eventually(lambda: slow.calls)
        ok(carrier.delete(f"/v1/webhooks/{hook}"))
        reply = carrier.post("/v1/webhooks", {"url": slow.url})
        slow.closing.set()
    refused(reply, 409, "too_many_webhooks", "still being called")
    ok(carrier.post("/v1/webhooks", {"url": slow.url}), 201)


def test_a_failing_receivers_backlog_gives_its_turn_up(carrier, receivers, configure, monkeypatch):
    configure(webhook_allow_private=True)
    monkeypatch.setattr(delivery, "FAILURES_A_TURN", 2)
    down = receivers(statuses=[500, 204, 500, 500, 500])
    hook = ok(carrier.post("/v1/webhooks", {"url": down.url}), 201)["id"]
    for _ in range(5):
        ok(carrier.post(f"/v1/webhooks/{hook}/test"), 202)
    delivery.deliver(hook)
    assert len(down.calls) == 4


def test_every_list_in_every_body_has_a_longest_length(http):
    document = http.app.openapi()

    def unbounded(schema, where):
        if "$ref" in schema:
            schema = document["components"]["schemas"][schema["$ref"].rpartition("/")[2]]
        if schema.get("type") == "array" and "maxItems" not in schema:
            yield where
        inner = [*schema.get("anyOf", ()), *schema.get("properties", {}).values(), schema.get("items")]
        for part in filter(None, inner):
            yield from unbounded(part, where)

    bodies = [
        (media["schema"], path)
        for path, methods in document["paths"].items()
        for operation in methods.values()
        for media in operation.get("requestBody", {}).get("content", {}).values()
    ]
    assert len(bodies) > 30
    assert [where for body in bodies for where in unbounded(*body)] == []


def test_every_period_that_is_not_streamed_is_a_year_at_most(http, council, carrier):
    paths = [
        path
        for path, methods in http.app.openapi()["paths"].items()
        if {"first", "last"} <= {each["name"] for each in methods.get("get", {}).get("parameters", ())}
    ]
    paths = [path for path in paths if not re.search("/exports/(bookings|requests|violations)$", path)]
    assert len(paths) > 5
    for path in paths:
        caller = council if "/admin/" in path else carrier
        refused(caller.get(path, first="1980-01-01", last="2199-12-31"), 422, "invalid", "366 days")


BOMBS = {
    "lists": lambda: '{"items":[' + "[]," * 2_600_000 + "[]]}",
    "empty items": lambda: '{"items":[' + "{}," * 2_600_000 + "{}]}",
    "fields": lambda: "{" + "".join(f'"{number:x}":1,' for number in range(700_000)) + '"a":1}',
    "depth": lambda: '{"items":' + "[" * 500 + "]" * 500 + "}",
    "quotes": lambda: '"' * 7_900_000,
}


@pytest.mark.parametrize(
    ("path", "bomb"),
    [
        *(("/v1/bookings", bomb) for bomb in BOMBS),
        ("/v1/requests/batch", "empty items"),
        ("/cds/events/event", "lists"),
        (f"/v1/webhooks/{UUID(int=0)}/test", "lists"),
    ],
)
def test_a_body_that_would_swell_is_refused_in_little_memory(http, council, carrier, path, bomb):
    body, key = BOMBS[bomb]().encode(), (carrier if "/v1/" in path else council).key
    headers = {"Authorization": f"Bearer {key}", "Content-Type": "application/json", "Idempotency-Key": "a"}
    tracemalloc.start()
    try:
        reply = http.post(path, content=body, headers=headers)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert reply.status_code in (400, 422) and " over " in reply.text, reply.text
    assert peak < 50e6


def test_a_large_body_is_not_read_for_a_stranger_nor_past_its_limit(http, carrier):
    async def post(headers):
        read, sent = [], []

        async def receive():
            read.append(1)
            return {"type": "http.request", "body": b" " * 1_000_000, "more_body": True}

        async def send(message):
            sent.append(message)

        raw = [(name.encode(), value.encode()) for name, value in headers.items()]
        scope = {
            "type": "http",
            "method": "POST",
            "path": "/v1/bookings",
            "query_string": b"",
            "headers": raw,
        }
        await http.app(scope, receive, send)
        return sent[0]["status"], len(read)

    key, chunked = {"authorization": f"Bearer {carrier.key}"}, {"transfer-encoding": "chunked"}
    assert http.portal.call(post, chunked) == (401, 0)
    assert http.portal.call(post, key | chunked) == (413, 9)
    assert http.portal.call(post, key | {"content-length": "8000001"}) == (413, 0)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_brackets_and_quotes_in_text_are_not_structure(encoding):
    def nested(depth):
        value = ['\\"[{,' * 300, "\\", "Ģ["]
        for _ in range(depth - 1):
            value = {'"]}\\': value}
        return json.dumps(value, ensure_ascii=False).encode(encoding)

    check_json(nested(32), 40)
    with pytest.raises(Problem, match="32 levels"):
        check_json(nested(33), 40)
