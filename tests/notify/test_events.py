import asyncio
import socket
import ssl
from ipaddress import ip_address
from itertools import pairwise
from uuid import UUID

import httpx
import pytest
import trustme
from standardwebhooks import Webhook

from app.core.db.database import in_transaction, transaction
from app.notify.events import delivery, sending
from app.notify.events.addresses import NotAllowed, addresses_of, check_url, is_public
from app.notify.events.outbox import NewEvent, record_events
from app.notify.events.schemas import WebhookIn
from tests.support.clients import ok, refused

SECRET = "whsec_c2VjcmV0"


@pytest.fixture
def subscribe(configure):
    configure(webhook_allow_private=True, webhook_timeout_seconds=1)
    return lambda carrier, url: ok(carrier.post("/v1/webhooks", {"url": url}), 201)


def push():
    for webhook_id in in_transaction(delivery.webhooks_to_dispatch):
        delivery.deliver(webhook_id)


def send_once(url, secrets, message_id, body, *resolver):
    async def call():
        async with sending.Connection(url, *resolver) as connection:
            return await connection.send(secrets, message_id, body)

    return asyncio.run(call())


def test_a_webhook_carries_the_carriers_own_events_once_each(council, carrier, rival, receivers, subscribe):
    area, receiver = council.area(spots=2), receivers()
    subscribe(carrier, receiver.url)
    path = f"/v1/bookings/{carrier.book(area, '10:00', reference='Café ☕')['id']}"
    rival.book(area, "10:00")
    ok(carrier.patch(path, {"minutes": 25}))
    ok(carrier.delete(path))
    push()
    push()
    events = carrier.all("/v1/events")
    assert [event["type"] for event in events] == [
        "booking.confirmed",
        "booking.changed",
        "booking.cancelled",
    ]
    assert receiver.bodies() == [
        {key: event[key] for key in ("type", "timestamp", "data")} for event in events
    ]
    assert receiver.ids() == [event["id"] for event in events]


def test_failed_calls_are_repeated_ever_more_slowly_under_one_id(
    council, carrier, receivers, subscribe, time
):
    receiver = receivers(statuses=[500, 404, 503])
    subscribe(carrier, receiver.url)
    carrier.book(council.area(), "10:00")
    called_at = []
    for second in range(40):
        push()
        called_at += [second] * (len(receiver.calls) - len(called_at))
        time.advance(seconds=1)
    gaps = [later - earlier for earlier, later in pairwise(called_at)]
    assert len(gaps) == 3
    assert 1 < gaps[0] < gaps[1] < gaps[2]
    assert len(set(receiver.ids())) == 1
    assert carrier.all("/v1/webhooks")[0]["last_error"] is None


def test_a_receiver_that_stays_down_is_given_up_after_days(council, carrier, receivers, subscribe, time):
    receiver = receivers(statuses=[500] * 99)
    subscribe(carrier, receiver.url)
    carrier.book(council.area(), "10:00")
    for _ in range(20):
        push()
        time.advance(days=2)
    assert len(receiver.calls) == 17
    assert carrier.events() == ["booking.confirmed"]


def test_a_redirect_is_not_followed(council, carrier, receivers, subscribe):
    elsewhere = receivers()
    subscribe(carrier, receivers(statuses=[307], location=elsewhere.url).url)
    carrier.book(council.area(), "10:00")
    push()
    assert elsewhere.calls == []
    assert "Redirects are not followed" in carrier.all("/v1/webhooks")[0]["last_error"]


def test_a_receiver_that_drips_or_is_down_is_a_failure(receivers, subscribe):
    assert "in time" in send_once(receivers(drip=True).url, [SECRET], "id", "{}")
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        assert "not be reached" in send_once(
            f"http://127.0.0.1:{deaf.getsockname()[1]}", [SECRET], "id", "{}"
        )


def test_a_webhook_is_tested_alone_and_its_deliveries_say_what_happened(carrier, rival, receivers, subscribe):
    tested, other = receivers(statuses=[500]), receivers()
    path = f"/v1/webhooks/{subscribe(carrier, tested.url)['id']}"
    subscribe(carrier, other.url)
    refused(rival.post(f"{path}/test"), 404, "not_found")
    ok(carrier.post(f"{path}/test"), 202)
    push()
    assert ([body["type"] for body in tested.bodies()], other.calls) == (["webhook.test"], [])
    (sent,) = carrier.all(f"{path}/deliveries")
    assert (sent["status"], sent["attempts"], sent["error"]) == ("pending", 1, "The receiver answered 500.")


def test_events_are_replayed_under_their_first_ids(council, carrier, rival, receivers, subscribe, time):
    area, receiver = council.area(spots=3), receivers()
    for client in carrier, rival, carrier:
        client.book(area, "10:00")
        time.advance(minutes=1)
    path = f"/v1/webhooks/{subscribe(carrier, receiver.url)['id']}/replay"
    first, second = (event["id"] for event in carrier.all("/v1/events"))
    for wanted in {"since": "2027-03-15T12:00"}, {"since": "2027-03-15T12:01"}, {"event": first}:
        ok(carrier.post(path, wanted), 202)
        push()
    assert receiver.ids() == [first, second, second, first]
    refused(carrier.post(path, {"event": rival.all("/v1/events")[0]["id"]}), 422, "unknown_event")


def test_a_rotated_secret_overlaps_with_the_old_one_for_a_day(carrier, receivers, subscribe, time):
    receiver = receivers()
    old = subscribe(carrier, receiver.url)
    path = f"/v1/webhooks/{old['id']}"
    new = ok(carrier.post(f"{path}/rotate"))
    for expected in [new, old], [new]:
        ok(carrier.post(f"{path}/test"), 202)
        push()
        headers, body = receiver.calls[-1]
        signatures = [
            Webhook(each["secret"]).sign(headers["webhook-id"], time.now, body.decode()) for each in expected
        ]
        assert headers["webhook-signature"].split() == signatures
        time.advance(hours=24)


def test_a_removed_webhook_gets_nothing_more(council, carrier, rival, receivers, subscribe):
    receiver, area = receivers(), council.area()
    path = f"/v1/webhooks/{subscribe(carrier, receiver.url)['id']}"
    carrier.book(area, "10:00")
    refused(rival.delete(path), 404, "not_found")
    ok(carrier.delete(path))
    carrier.book(area, "11:00")
    push()
    assert receiver.calls == carrier.all("/v1/webhooks") == []


def test_the_call_goes_to_the_address_resolved_and_tls_checks_the_name(receivers, subscribe, monkeypatch):
    authority, server, client = (
        trustme.CA(),
        ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER),
        ssl.create_default_context(),
    )
    authority.issue_cert("vans.test").configure_cert(server)
    authority.configure_trust(client)
    monkeypatch.setattr(sending, "_tls", lambda: client)
    receiver = receivers(tls=server)

    def send(name):
        return send_once(f"https://{name}:{receiver.port}/", [SECRET], "id", "{}", lambda *_: ["127.0.0.1"])

    assert send("vans.test") is None
    assert "certificate" in send("other.test")
    assert [headers["host"] for headers, _ in receiver.calls] == [f"vans.test:{receiver.port}"]


@pytest.mark.parametrize(
    "url",
    ["http://example.org/", "https://127.0.0.1/", "https://localhost./", "https://[::1]/", "https://10.0.0.1/",
     "https://169.254.169.254/", "https://2130706433/", "https://0x7f.1/", "https://[::ffff:192.168.0.1]/",
     "https://intranet/", "https://db.internal/", "https://me:secret@example.org/", "file:///etc/passwd",
     "https://example.org:99999/", "https://a..b/", "https://[", ""],
)  # fmt: skip
def test_an_address_that_is_plainly_not_allowed(url):
    with pytest.raises(NotAllowed):
        check_url(url, allow_private=False)


def test_such_an_address_is_refused_at_once(carrier, receivers):
    refused(carrier.post("/v1/webhooks", {"url": receivers().url}), 422, "address_not_allowed", "url")
    assert carrier.all("/v1/webhooks") == []


@pytest.mark.parametrize(
    "private",
    ["127.0.0.1", "0.0.0.0", "172.16.0.1", "100.64.0.1", "169.254.169.254", "224.0.0.1", "::",
     "fd00::1", "fe80::1", "::ffff:10.0.0.1", "64:ff9b::a00:1", "2002:7f00:1::", "::127.0.0.1", "fec0::1"],
)  # fmt: skip
def test_a_name_that_resolves_to_a_private_address_is_refused(private):
    url = httpx.URL("https://vans.example.org/")
    assert addresses_of(url, False, lambda *_: ["93.184.216.34"]) == ["93.184.216.34"]
    assert is_public(ip_address("2606:2800:220:1::1"))
    with pytest.raises(NotAllowed, match="private"):
        addresses_of(url, False, lambda *_: ["93.184.216.34", private])


def test_the_address_is_checked_again_at_each_turn(monkeypatch):
    monkeypatch.setattr(sending.Connection, "_post_to", lambda *_: pytest.fail("it connected"))
    assert "private" in send_once("https://vans.example.org/", [SECRET], "id", "{}", lambda *_: ["127.0.0.1"])


def test_a_poller_misses_no_event_that_commits_late(council, carrier):
    with transaction() as slow:
        record_events(slow, [NewEvent(UUID(carrier.id), "written.first", WebhookIn(url=""))])
        carrier.book(council.area(), "10:00")
        (seen,) = carrier.all("/v1/events")
    assert [event["type"] for event in carrier.all("/v1/events", cursor=seen["cursor"])] == ["written.first"]


def test_the_feed_pages_in_order(council, carrier):
    area = council.area()
    booked = [carrier.book(area, f"{hour}:00")["id"] for hour in range(10, 17)]
    assert [event["data"]["id"] for event in carrier.all("/v1/events", limit=2)] == booked


def test_a_reply_that_cannot_be_read_counts_as_a_try(council, carrier, receivers, subscribe):
    receiver, area = receivers(statuses=[302], location="https://xn--/"), council.area()
    subscribe(carrier, receiver.url)
    for start in "10:00", "11:00":
        carrier.book(area, start)
    push()
    push()
    assert receiver.ids() == [event["id"] for event in carrier.all("/v1/events")]
