"""No carrier's webhooks wait for another's, and a backlog is cheap to send."""

import asyncio
import socket
import threading
from uuid import UUID

import pytest
from sqlalchemy import event, select

from app.core.db.database import engine, in_transaction, transaction
from app.notify.events import backlog, delivery, senders, sending
from app.notify.events.models import Delivery, Webhook
from app.notify.events.outbox import NewEvent, record_events
from app.notify.events.schemas import WebhookIn
from tests.notify.test_events import SECRET, push, subscribe  # noqa: F401
from tests.support.clients import eventually, ok


@pytest.fixture
def silent(configure, subscribe):  # noqa: F811
    """The address of a receiver that takes connections and never answers."""
    configure(webhook_timeout_seconds=30)
    with socket.create_server(("127.0.0.1", 0), backlog=1024) as server:
        yield f"http://127.0.0.1:{server.getsockname()[1]}/"
        senders.senders.stop()


def announce(carrier, count=1):
    with transaction() as db:
        record_events(db, [NewEvent(UUID(carrier.id), "test", WebhookIn(url=str(n))) for n in range(count)])


def add_webhooks(carrier, url, count, **state):
    with transaction() as db:
        db.add_all(
            Webhook(carrier_id=UUID(carrier.id), url=url, secret=SECRET, **state) for _ in range(count)
        )
    announce(carrier)


def start_all():
    return delivery.start(in_transaction(backlog.webhooks_to_dispatch))


def test_300_silent_receivers_hold_up_nobody(council, carrier, receivers, silent):
    for _ in range(15):
        add_webhooks(council.carrier(), silent, 20)
    waiting, receiver = start_all(), receivers()
    add_webhooks(carrier, receiver.url, 1)
    push()
    assert (len(receiver.calls), len(waiting), any(turn.done() for turn in waiting)) == (1, 300, False)


def test_names_that_never_resolve_hold_up_nobody(receivers, silent):
    answer, receiver = threading.Event(), receivers()

    async def call(*resolver):
        async with sending.Connection(receiver.url, *resolver) as connection:
            return await connection.send([SECRET], "id", "{}")

    async def beside_them():
        stuck = [asyncio.create_task(call(lambda *_: answer.wait() and [])) for _ in range(50)]
        await asyncio.sleep(0)
        try:
            return await call(), any(each.done() for each in stuck)
        finally:
            answer.set()
            await asyncio.wait(stuck)

    assert asyncio.run(beside_them()) == (None, False)


def test_failing_receivers_leave_half_the_room(carrier, rival, receivers, silent, time, monkeypatch):
    monkeypatch.setattr(senders, "MOST_SENDERS", 4)
    receiver = receivers()
    add_webhooks(rival, silent, 2, failing_since=time.now)
    assert len(start_all()) == 2
    add_webhooks(rival, silent, 2, failing_since=time.now)
    add_webhooks(carrier, receiver.url, 1)
    (turn,) = start_all()
    turn.result()
    assert len(receiver.calls) == 1


def test_carriers_take_turns_at_the_pace_of_failing_receivers():
    order = []

    async def paced(carrier):
        await senders.senders.pace(UUID(int=carrier))
        order.append(carrier)

    async def all_at_once():
        await asyncio.gather(*map(paced, [1] * 10 + [2]))

    senders.senders.start(all_at_once()).result()
    assert order.index(2) == 1


def test_a_worker_that_stops_gives_its_webhooks_back_and_loses_nothing(carrier, receivers, silent):
    slow = receivers(drip=True)
    add_webhooks(carrier, slow.url, 1)
    start_all()
    eventually(lambda: slow.calls)
    senders.senders.stop()
    assert len(in_transaction(backlog.webhooks_to_dispatch)) == 1


def test_a_backlog_goes_in_order_and_signed_on_few_statements(carrier, receivers, subscribe, monkeypatch):  # noqa: F811
    monkeypatch.setattr(delivery, "BATCH_SECONDS", 600)
    monkeypatch.setattr(sending, "BODY_SECONDS", 600)
    receiver, statements = receivers(reply=b"thanks"), []
    subscribe(carrier, receiver.url)
    announce(carrier, 300)

    def count(*arguments):
        statements.append(arguments[2])

    event.listen(engine(), "before_cursor_execute", count)
    push()
    event.remove(engine(), "before_cursor_execute", count)
    assert [body["data"]["url"] for body in receiver.bodies()] == [str(n) for n in range(300)]
    assert all("webhook-signature" in headers and "cookie" not in headers for headers, _ in receiver.calls)
    assert (receiver.connections, len(statements) < 40) == (1, True)
    with transaction() as db:
        assert set(db.execute(select(Delivery.attempts, Delivery.due_at))) == {(1, None)}


@pytest.mark.parametrize("behaviour", [{"reply": b"", "hang_up_at": 3}, {"reply": b"x" * 1_000_000}])
def test_a_connection_that_cannot_be_kept_costs_no_try(carrier, receivers, subscribe, behaviour):  # noqa: F811
    receiver = receivers(**behaviour)
    hook = subscribe(carrier, receiver.url)["id"]
    announce(carrier, 5)
    push()
    assert [body["data"]["url"] for body in receiver.bodies()] == list("01234")
    sent = carrier.all(f"/v1/webhooks/{hook}/deliveries")
    assert {(each["status"], each["attempts"]) for each in sent} == {("delivered", 1)}


def test_a_replay_is_not_lost_to_the_record_of_the_call_before_it(carrier, receivers, subscribe, time):  # noqa: F811
    receiver = receivers()
    hook = UUID(subscribe(carrier, receiver.url)["id"])
    announce(carrier)
    (due,) = in_transaction(lambda db: backlog.read_due(db, db.get(Webhook, hook), 9))
    time.advance(seconds=1)
    ok(carrier.post(f"/v1/webhooks/{hook}/replay", {"event": str(due.event_id)}), 202)
    in_transaction(lambda db: backlog.record(db, hook, [backlog.Sent(due, None)]))
    push()
    assert receiver.ids() == [str(due.event_id)]
