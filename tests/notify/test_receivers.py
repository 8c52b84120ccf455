"""What a receiver asks of the sender, after Standard Webhooks."""

from uuid import UUID

import pytest
from sqlalchemy import delete

from app.core.db.database import transaction
from app.notify.events.models import Event
from tests.notify.test_events import push, subscribe  # noqa: F401
from tests.support.clients import ok


@pytest.fixture
def hook(council, carrier, receivers, subscribe):  # noqa: F811
    """A receiver with two events due."""

    def make(**behaviour):
        receiver, area = receivers(**behaviour), council.area(spots=9)
        receiver.path = f"/v1/webhooks/{subscribe(carrier, receiver.url)['id']}"
        carrier.book(area, "10:00"), carrier.book(area, "10:00")
        return receiver

    return make


def subjects(council):
    return [mail["subject"] for mail in council.all("/v1/admin/mail")]


def test_a_410_switches_the_webhook_off_until_a_test(council, carrier, hook, time):
    receiver = hook(statuses=[410])
    for _ in range(3):
        push()
        carrier.book(council.area(), "11:00")
        time.advance(hours=1)
    assert (len(receiver.calls), subjects(council)) == (1, ["Your webhook is switched off"])
    assert carrier.all("/v1/webhooks")[0]["disabled"]
    ok(carrier.post(f"{receiver.path}/test"), 202)
    push()
    assert (receiver.bodies()[-1]["type"], carrier.all("/v1/webhooks")[0]["disabled"]) == (
        "webhook.test",
        False,
    )


@pytest.mark.parametrize(
    ("header", "seconds"), [("120", 120), ("Mon, 15 Mar 2027 11:02:00 GMT", 120), ("9" * 30, 86_400)]
)
def test_retry_after_holds_back_every_event(hook, time, header, seconds):
    receiver = hook(statuses=[429], retry_after=header)
    for wait, calls in (0, 1), (seconds - 1, 1), (1, 3):
        time.advance(seconds=wait)
        push()
        assert len(receiver.calls) == calls


def test_a_day_of_failures_is_one_mail(council, hook, time):
    hook(statuses=[500] * 99, retry_after="soon")
    for hours, mails in (0, 0), (23, 0), (1, 1), (24, 1):
        time.advance(hours=hours)
        push()
        assert subjects(council) == ["Your webhook keeps failing"] * mails


def test_a_cursor_from_before_a_restore_gets_all_the_new_events(council, carrier):
    area = council.area(spots=9)
    for _ in range(3):
        carrier.book(area, "10:00")
    _, *lost = carrier.all("/v1/events")
    with transaction() as db:
        db.execute(delete(Event).where(Event.id.in_([UUID(event["id"]) for event in lost])))
    new = [carrier.book(area, "11:00")["id"] for _ in range(4)]
    assert [event["data"]["id"] for event in carrier.all("/v1/events", cursor=lost[-1]["cursor"])] == new
