"""No carrier's webhooks wait for another's, and a backlog is cheap to send."""

import asyncio
import socket
import threading
from uuid import UUID

import pytest
from sqlalchemy import event, select
from standardwebhooks import Webhook as Signer

from app.core.db.database import engine, in_transaction, transaction
from app.core.time import clock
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


def test_the_database_goes_to_carriers_in_turn_and_to_failing_receivers_last(monkeypatch):
    monkeypatch.setattr(senders, "DATABASE_THREADS", 1)
    own, order, queued = senders.Senders(), [], threading.Event()

    def ask(carrier, troubled=False):
        def work(db):
            queued.wait()
            order.append(carrier)

        return own.in_transaction(UUID(int=carrier), work, troubled=troubled)

    async def all_at_once():
        asking = asyncio.gather(ask(0), ask(1, troubled=True), *[ask(2) for _ in range(5)], ask(3))
        await asyncio.sleep(0)
        queued.set()
        await asking

    own.start(all_at_once()).result()
    assert order[:3] == [0, 2, 3]


def test_a_turn_that_has_queued_for_long_still_makes_its_call(carrier, receivers, silent, time, monkeypatch):
    async def long_wait(_):
        time.advance(minutes=5)

    monkeypatch.setattr(senders.senders, "pace", long_wait)
    receiver = receivers()
    add_webhooks(carrier, receiver.url, 1, failing_since=time.now)
    push()
    assert len(receiver.calls) == 1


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


@pytest.fixture
def always_stale(monkeypatch):
    """Each call finds its batch over a second old, as when hundreds of senders share the processor."""
    goes_on = delivery._Turn._goes_on

    def late(turn, webhook):
        turn.stale_at = delivery._last_look.stale_at = 0
        return goes_on(turn, webhook)

    monkeypatch.setattr(delivery._Turn, "_goes_on", late)
    monkeypatch.setattr(delivery, "BATCH_SECONDS", 600)


def test_senders_that_get_few_calls_a_second_still_keep_their_batches(
    carrier,
    receivers,
    subscribe,  # noqa: F811
    always_stale,
    monkeypatch,
):
    receiver, read_due, batches = receivers(), backlog.read_due, []
    monkeypatch.setattr(backlog, "read_due", lambda *asked: batches.append(asked[2]) or read_due(*asked))
    subscribe(carrier, receiver.url)
    announce(carrier, 60)
    push()
    assert [body["data"]["url"] for body in receiver.bodies()] == [str(n) for n in range(60)]
    assert batches == [10, 20, 40]


@pytest.mark.parametrize("change", ["removal", "new secret"])
def test_a_kept_batch_heeds_a_change_to_its_webhook(
    carrier,
    receivers,
    subscribe,  # noqa: F811
    always_stale,
    monkeypatch,
    change,
):
    receiver, send, changed = receivers(), sending.Connection.send, []
    path = f"/v1/webhooks/{subscribe(carrier, receiver.url)['id']}"

    def change_after_three(*arguments):
        if len(receiver.calls) == 2:
            reply = (
                carrier.delete(path)
                if change == "removal"
                else carrier.post(f"{path}/rotate", {"overlap_hours": 0})
            )
            changed.append(reply.json())
        return send(*arguments)

    monkeypatch.setattr(sending.Connection, "send", change_after_three)
    announce(carrier, 8)
    push()
    del receiver.calls[:3]
    assert len(receiver.calls) == (0 if change == "removal" else 5)
    for headers, body in receiver.calls:
        signature = Signer(changed[0]["secret"]).sign(headers["webhook-id"], clock.now(), body.decode())
        assert headers["webhook-signature"] == signature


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
