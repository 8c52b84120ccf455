"""Files on their way in and out. Slow and vanishing callers are played through ASGI, which a client hides."""

import anyio
import pytest
from sqlalchemy.exc import OperationalError

from app.core.db.database import engine
from app.core.http import downloads
from app.core.limits import body_limit
from app.exchange.exports import files
from tests.support.clients import eventually, ok, refused
from tests.support.files import download, upload

UPLOAD, EXPORT = "/v1/uploads/requests", "/v1/exports/bookings"
TEXT = b"area,date,earliest,latest,minutes\nA,2027-03-16,8:30,9:00,20\n"
CHUNK = b"x" * downloads.CHUNK_BYTES


class Caller:
    """Sends the parts of a body, and then takes nothing of the reply's until it hangs up."""

    def __init__(self, client, method, path, parts=(b"",), *, whole=True):
        self.portal, self.status, self.stalled = client.http.portal, None, False
        self.parts, self.whole, self.gone = list(parts), whole, self.portal.call(anyio.Event)
        headers = [(b"authorization", f"Bearer {client.key}".encode())]
        scope = {"type": "http", "method": method, "path": path, "query_string": b"", "headers": headers}
        self.call = self.portal.start_task_soon(
            client.http.app, scope | {"scheme": "http"}, self.receive, self.send
        )

    async def receive(self):
        if self.parts:
            body = self.parts.pop(0)
            return {"type": "http.request", "body": body, "more_body": bool(self.parts) or not self.whole}
        await self.gone.wait()
        return {"type": "http.disconnect"}

    async def send(self, message):
        self.status = message.get("status", self.status)
        if message.get("more_body"):
            self.stalled = True
            await self.gone.wait()

    def hang_up(self):
        self.portal.call(self.gone.set)
        self.call.result()


@pytest.fixture
def exports_hold(monkeypatch):
    return lambda chunks: monkeypatch.setattr(files, "table_chunks", lambda *_: chunks())


def test_slow_callers_hold_no_connection_and_too_many_are_told_to_wait(carrier, exports_hold):
    exports_hold(lambda: iter([CHUNK] * 3))
    callers = [Caller(carrier, "GET", EXPORT) for _ in range(downloads.OPEN_AT_ONCE)]
    try:
        eventually(lambda: all(each.stalled for each in callers) and not engine().pool.checkedout())
        assert len(callers) > engine().pool.size()
        ok(carrier.get("/v1/bookings"))
        refused(carrier.get(EXPORT), 503, "busy")
    finally:
        for caller in callers:
            caller.hang_up()
    assert download(carrier, EXPORT) == CHUNK * 3


def test_hanging_up_stops_the_reading_and_frees_the_connection(carrier, exports_hold):
    exports_hold(lambda: (b"x" * 8 for _ in iter(int, 1)))
    caller = Caller(carrier, "GET", EXPORT)
    eventually(lambda: caller.stalled)
    assert engine().pool.checkedout() == 1
    caller.hang_up()
    assert engine().pool.checkedout() == 0


def test_a_caller_who_takes_nothing_is_given_up(carrier, monkeypatch):
    monkeypatch.setattr(downloads, "STALL_SECONDS", 0.01)
    caller = Caller(carrier, "GET", EXPORT)
    caller.call.result()
    assert (caller.stalled, engine().pool.checkedout()) == (True, 0)


def test_a_failure_before_the_first_byte_is_a_problem_document(carrier, exports_hold):
    def failing():
        yield b"id"
        raise OperationalError("SELECT", None, Exception("gone"))

    exports_hold(failing)
    refused(carrier.get(EXPORT), 503, "unavailable")


def test_a_download_is_named_and_typed(carrier):
    headers = carrier.get(EXPORT).headers
    assert headers["content-type"] == "text/csv; charset=utf-8"
    assert headers["content-disposition"] == "attachment; filename*=UTF-8''bookings.csv"


def test_half_an_upload_stores_nothing(council, carrier):
    council.nightly(code="A")
    caller = Caller(carrier, "POST", UPLOAD, [TEXT], whole=False)
    caller.hang_up()
    assert (caller.status, carrier.all("/v1/requests")) == (400, [])


def test_a_file_of_undeclared_length_is_refused_as_it_passes_the_limit(carrier):
    caller = Caller(carrier, "POST", UPLOAD, [b"x" * 1_000_000] * 80)
    caller.call.result()
    assert (caller.status, len(caller.parts)) == (413, 80 - 51)


def test_a_file_may_be_larger_than_other_bodies(council, carrier):
    council.nightly(code="A")
    assert ok(upload(carrier, UPLOAD, TEXT + (b" " * 999 + b"\n") * 9000))["created"] == 1
    declared = {"Content-Length": str(body_limit.MAX_FILE_BYTES + 1)}
    refused(upload(carrier, UPLOAD, TEXT, declared), 413, "body_too_large", "50 MB")


def test_a_form_carries_one_file_and_no_option(council, carrier):
    council.nightly(code="A")
    headers = {"Authorization": f"Bearer {carrier.key}", "Idempotency-Key": "one"}

    def post(**form):
        return carrier.http.post(UPLOAD, headers=headers, **form)

    refused(post(files={"file": TEXT}, data={"dry_run": "true"}), 422, "invalid", "dry_run", "query")
    refused(post(files={"one": TEXT, "two": TEXT}), 400, "unreadable_body", "form")
    refused(
        upload(carrier, UPLOAD, TEXT, {"Content-Type": "multipart/form-data"}), 400, "unreadable_body", "form"
    )
    # Each form has a boundary of its own, which must not make it another call.
    assert ok(post(files={"file": TEXT})) == ok(post(files={"file": TEXT}))
    assert len(carrier.all("/v1/requests")) == 1
