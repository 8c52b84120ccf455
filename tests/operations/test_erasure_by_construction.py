"""Every column is declared, and a marker in every input that takes text is gone after erasure or retention.

The inputs are found in the OpenAPI document, so a new field is filled without a change here.
"""

import json
import re
from uuid import uuid4

import pytest
from sqlalchemy import Column, Text, text

from app.booking.allocations.digest import write_digests
from app.core.db import schema
from app.core.db.database import connect, in_transaction, transaction
from app.operations.privacy.columns import TABLES
from app.operations.privacy.declarations import Holds
from app.operations.privacy.retention import apply_retention
from app.operations.tables import metadata
from tests.support import cds
from tests.support.clients import ok
from tests.support.databases import contents, opened, sample_database
from tests.support.pages import Visitor
from tests.support.studies import example, run_studies, send

MARK = "qzmark"
DOOR = {"lat": 48.8500123, "lon": 2.35, "walk_metres": 100}
PHONE = "020 7946 0999"
ANYHOW = f"{MARK}|{PHONE}|{DOOR['lat']}|{MARK.encode().hex()}"
# Text that has to name something, or follow a syntax.
NOT_FREE = {"area", "areas", "code", "from", "to", "hours", "language", "time_zone", "country", "currency"}
SHAPED = {
    "email": f"{MARK}@example.org",
    "phone": PHONE,
    "url": f"https://{MARK}.example.org/",
    "vehicle": f"{MARK}1",
    "plate": f"{MARK}1",
}
# These describe the streets and the city, which the council publishes.
PUBLISHED = {"add_area", "change_area", "change_areas", "change_city", "set_tariffs"}
# Their reasons are about a street, so only retention removes them.
STREET_CHANGES = {"close_area", "close_areas", "change_closure", "add_temporary_spots"}


def undeclared():
    stored = {(table.name, column.name) for table in metadata.tables.values() for column in table.columns}
    return stored ^ {(name, column) for name, table in TABLES.items() for column in table.columns}


def test_every_column_says_what_it_can_hold():
    assert undeclared() == set(), "Bring app/operations/privacy/columns.py up to date"


def test_a_new_column_that_says_nothing_is_noticed(monkeypatch):
    with_more = metadata.tables["refusals"].to_metadata(type(metadata)())
    with_more.append_column(Column("driver", Text))
    monkeypatch.setattr(metadata, "tables", dict(metadata.tables) | {"refusals": with_more})
    assert undeclared() == {("refusals", "driver")}


def test_whatever_is_private_has_an_end():
    for name, table in TABLES.items():
        if any(column.is_private for column in table.columns.values()):
            assert table.old or table.otherwise, name
            assert table.of_carrier or "carrier_id" not in table.columns, name


def marked():
    """The columns that hold the marker."""
    with transaction() as db:
        return {
            (table.name, column.name)
            for table in metadata.tables.values()
            for column in table.columns
            if db.scalar(
                text(f"SELECT true FROM {table.name} AS t WHERE t.{column.name}::text ~* '{ANYHOW}' LIMIT 1")
            )
        }


class Marker:
    """Sends each body with the marker in all of its text fields."""

    def __init__(self, document):
        self.schemas, self.sent = document["components"]["schemas"], set()
        self.bodies = {
            operation["operationId"]: (method.upper(), path, body["schema"])
            for path, methods in document["paths"].items()
            for method, operation in methods.items()
            if path.startswith("/v1/")
            and (body := operation.get("requestBody", {}).get("content", {}).get("application/json"))
        }

    def resolved(self, shape):
        shape = shape.get("anyOf", [shape])[0]
        return self.schemas[shape["$ref"].rpartition("/")[2]] if "$ref" in shape else shape

    def filled(self, shape, given, name=""):
        shape = self.resolved(shape)
        if "properties" in shape:
            parts = {
                key: self.filled(each, (given or {}).get(key), key)
                for key, each in shape["properties"].items()
            }
            return {key: part for key, part in parts.items() if part is not None}
        if "items" in shape and given:
            return [self.filled(shape["items"], each, name) for each in given]
        is_free = "maxLength" in shape and name not in NOT_FREE
        return SHAPED.get(name, f"{MARK} {name}") if is_free and given is None else given

    def takes_text(self, shape, name=""):
        shape = self.resolved(shape)
        inner = shape.get("properties") or ({name: shape["items"]} if "items" in shape else {})
        return ("maxLength" in shape and name not in NOT_FREE) or any(
            self.takes_text(each, key) for key, each in inner.items()
        )

    def __call__(self, client, operation, about=None, query=None, **given):
        method, path, shape = self.bodies[operation]
        self.sent.add(operation)
        once = {"Idempotency-Key": f"{MARK} {uuid4()}"}
        reply = client.call(
            method, re.sub(r"\{\w+\}", str(about), path), self.filled(shape, given), once, **query or {}
        )
        assert reply.is_success, (operation, reply.text)
        return reply.json()


@pytest.fixture
def marked_carrier(http, council, rival, warden, time, work, configure):
    """It has used every route that takes text, and the council and a warden have written about it."""
    configure(solve_seconds=1)
    mark, day, van = Marker(http.app.openapi()), council.day, SHAPED["plate"]
    made = mark(council, "add_carrier")
    own = type(rival)(http, made["api_key"], day)
    own.id, street, nightly, other = made["id"], council.area(), council.nightly(), council.nightly()
    mark(council, "change_carrier", own.id)
    mark(own, "change_my_details")
    mark(council, "issue_key", role="carrier", carrier=own.id)
    mark(council, "set_priorities", items=[{"carrier": own.id, "weight": 2}])
    (
        mark(own, "add_vehicle"),
        mark(own, "change_vehicle", van),
        mark(own, "add_webhook"),
        mark(own, "add_calendar"),
    )

    request = mark(own, "send_request", **own.wish(nightly, "09:00", max_shift_minutes=0, wait=True))
    mark(own, "change_request", request["id"])
    mark(own, "send_requests", items=[own.wish(other, "09:00", max_shift_minutes=0)])
    rule = {"area": nightly, "earliest": "07:00", "latest": "07:00", "minutes": 20, "until": day}
    at_the_door = {"area": None} | DOOR
    mark(own, "send_request", **own.wish(nightly, "16:00") | at_the_door)
    mark(own, "set_up_standing_request", **rule | at_the_door | {"earliest": "05:00", "latest": "05:00"})
    mark(own, "change_standing_request", mark(own, "set_up_standing_request", **rule)["id"])
    booking = mark(own, "book_a_stay", area=street, start=own.at("12:00"), minutes=20)
    mark(own, "change_booking", booking["id"])
    tour = {"date": day, "stops": [{"area": street, "minutes": 5}], "start": {"earliest": own.at("17:00")}}
    mark(own, "plan_tour", **tour), mark(own, "book_tour", **tour)
    tour = {"date": day, "stops": [{"area": other, "minutes": 5, "earliest": own.at("19:00")}]}
    mark(own, "ask_for_tour", **tour)
    mark(own, "change_tour_request", mark(own, "send_tour_request", **tour)["id"], stops=tour["stops"])
    mark(
        own, "send_tour_request", date=day, stops=[at_the_door | {"minutes": 5, "earliest": own.at("21:00")}]
    )
    rule = {"stops": [at_the_door | {"minutes": 5, "earliest": "20:00"}], "until": day}
    mark(own, "change_standing_tour", mark(own, "set_up_standing_tour", **rule)["id"])
    rival.book(street, "15:00")
    mark(own, "join_waiting_list", area=street, start=own.at("15:00"), minutes=20)
    time.set("2027-03-15T22:00")
    work()
    in_transaction(write_digests)

    time.set(f"{day}T12:00")
    own.tap(booking, "link")
    mark(own, "report_spot_taken", booking["id"])
    mark(warden, "record_violation", area=street)
    camera = cds.new_sensor(council)
    cds.push(camera, cds.sighting("park_start", cds.zone_of(council, street), van, vehicle_company_name=MARK))
    time.set(f"{day}T13:00")
    ok(council.put("/v1/admin/tariffs", {"currency": "EUR", "items": [{"per_minute": 1}]}))
    mark(own, "book_now", area=street, minutes=5)
    given = mark(council, "book_for_carrier", carrier=own.id, area=street, start=own.at("18:00"), minutes=5)
    mark(council, "change_for_carrier", given["id"], minutes=10)
    mark(council, "cancel_carriers_stays", query={"confirm": True}, carrier=own.id, keep_requests=True)
    mark(council, "credit_charge", own.all("/v1/charges")[0]["id"])
    mark(council, "limit_carrier", own.id, until=f"{day}T23:00")
    assert {
        operation for operation, (*_, shape) in mark.bodies.items() if mark.takes_text(shape)
    } - mark.sent == PUBLISHED | STREET_CHANGES, "Send each of these above"

    person = {"name": MARK, "email": f"{MARK}2@example.org"}
    Visitor(http).signed_in("admin").get(f"/council/carriers/{own.id}").press("Send the invitation", **person)
    Visitor(http).signed_in("carrier", own.id, MARK).get("/people").press("Send", **person)
    Visitor(http).get("/apply").press("Send", company=MARK, note=MARK, **person)
    ok(council.post("/v1/admin/keys", {"role": "viewer", "name": f"For {made['name']}"}), 201)
    ok(send(council, "sharing", example("sharing").replace(b"North", made["name"].encode()), seconds=1), 202)
    ok(send(council, "two-tier", name=f"With {made['name']}", seconds=1), 202)
    ok(send(council, "consolidation", name="Unrelated"), 202)
    run_studies()
    own.mark, own.street = mark, street
    return own


def test_erasure_leaves_the_marker_only_in_the_councils_violations(council, marked_carrier):
    before = marked()
    assert len(before) > 35
    assert [(table, column) for table, column in before if not TABLES[table].columns[column].is_private] == []

    export = marked_carrier.get("/v1/export").json()
    for name in "reference", "goods", "note", "kind", "reason", "name", "vehicle_kind":
        assert f"{MARK} {name}" in json.dumps(export)
    with transaction() as db:
        for name, table in TABLES.items():
            for column in (column for column, each in table.columns.items() if each.holds is Holds.SECRET):
                secrets = db.scalars(text(f"SELECT {column}::text FROM {name} WHERE {column} IS NOT NULL"))
                assert not any(secret in json.dumps(export) for secret in secrets), (name, column)

    ok(council.delete(f"/v1/admin/carriers/{marked_carrier.id}", confirm=True))
    assert marked() == {
        ("violations", "plate"),
        ("violations", "note"),
        ("stored_replies", "key"),
        ("stored_replies", "body"),
    }
    with transaction() as db:
        (reply,) = db.scalars(text(f"SELECT body FROM stored_replies WHERE body ~* '{MARK}'"))
    assert "verdict" in json.loads(reply)
    assert [study["name"] for study in council.all("/v1/admin/studies")] == ["Unrelated"]
    for path in "bookings", "requests", "waiting-list", "audit", f"carriers/{marked_carrier.id}/export":
        ok(council.get(f"/v1/admin/{path}"))


def test_retention_leaves_it_only_in_what_is_in_use_and_then_nowhere(council, marked_carrier, time):
    council.city(retention_days=7)
    hours = {"start": council.at("20:00"), "end": council.at("21:00"), "spots": 1}
    for operation in "close_area", "add_temporary_spots":
        marked_carrier.mark(council, operation, marked_carrier.street, **hours)
    time.advance(days=12)
    apply_retention()
    assert marked() == {
        *(("carriers", "name"), ("carriers", "email"), ("carriers", "phone")),
        *(("vehicles", "plate"), ("vehicles", "kind")),
        *(("api_keys", "name"), ("accounts", "email"), ("webhooks", "url")),
        *(("priorities", "goods"), ("priorities", "vehicle_kind")),
    }
    for path in "events", "standing-requests", "tours", "requests", "export":
        ok(marked_carrier.get(f"/v1/{path}"))
    ok(council.delete(f"/v1/admin/carriers/{marked_carrier.id}/grants"))
    ok(council.delete(f"/v1/admin/keys/{council.all('/v1/admin/keys')[-1]['id']}"))
    time.advance(days=8)
    apply_retention()
    assert marked() == set()


@pytest.mark.parametrize("erased", [False, True])
def test_the_upgrade_takes_a_carriers_free_text_out_of_the_trail(sockets, erased):
    with opened(url := sample_database(sockets)) as db:
        db.execute("UPDATE carriers SET erased_at = now() WHERE %s", [erased])
        db.execute(
            """INSERT INTO audit (at, actor, carrier_id, action, subject, detail)
            SELECT now(), 'admin', NULL, 'limit_carrier', id::text, %s::jsonb FROM carriers UNION ALL
            SELECT now(), 'carrier', id, 'send_requests', NULL, %s::jsonb FROM carriers""",
            [json.dumps({"reason": MARK, "suspend": True}), json.dumps({"items": [{"goods": MARK}]})],
        )
    schema.migrate(own := connect(url))
    own.dispose()
    after = contents(url)
    assert MARK not in str(after["audit"])
    assert {"reason": "(withheld)", "suspend": True} in [entry["detail"] for entry in after["audit"]]
    notes = sorted((note["detail"] for note in after["audit_notes"]), key=str)
    assert notes == ([] if erased else [{"items": [{"goods": MARK}]}, {"reason": MARK}])
