"""What holds for every route. The routes are read from the OpenAPI document, so a new one is covered too."""

import json
import re
from uuid import uuid4

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from jsonschema import Draft202012Validator

from app.api import create_api
from app.core.db.database import engine
from app.core.http.paging import make_cursor
from app.operations import tables
from tests.support.cds import new_sensor, push
from tests.support.clients import Client, ok, refused

DOCUMENT = create_api().openapi()
OPERATIONS = {
    f"{method.upper()} {path}": operation
    for path, methods in DOCUMENT["paths"].items()
    for method, operation in methods.items()
}
GUARDED = [route for route in OPERATIONS if " /v1/" in route]
CDS = [route for route in OPERATIONS if " /cds/" in route]
NASTY = [
    None,
    True,
    -1,
    2**70,
    1e308,
    0.5,
    "",
    "x" * 3000,
    "\x00",
    "\ud800",
    "0001-01-01T00:00+23:59",
    [],
    [[]],
    {},
]


def address(route):
    method, path = route.split()
    return method, path.format(id=uuid4(), grant=uuid4(), code="AUREA-2", plate="AB123CD")


def spoilt(value):
    """The value with each of its parts in turn replaced by each nasty one."""
    yield from NASTY
    if isinstance(value, dict):
        yield value | {"\ud800": 1}
        yield from (value | {key: bad} for key in value for bad in spoilt(value[key]))
    elif isinstance(value, list):
        yield from ([bad] for bad in spoilt(value[-1]))


def test_every_route_checks_the_key_and_the_role_before_anything_else(http, council, carrier, warden):
    assert set(OPERATIONS) - set(GUARDED) - set(CDS) == {"GET /healthz", "GET /readyz"}
    sensor = new_sensor(council)
    for route in GUARDED:
        method, path = address(route)
        allowed = {council} if "/admin/" in path else {carrier}
        if re.match("/v1/(search/)?areas", path):
            allowed = {council, carrier, warden, sensor}
        if "/enforcement/" in path:
            allowed = {council, warden}
        assert refused(http.request(method, path, content=b"{"), 401, "unauthorized")
        assert refused(Client(http, "wrong").call(method, path, {}), 401, "unauthorized")
        callers = {
            client
            for client in (council, carrier, warden, sensor)
            if client.call(method, path, {"x": 1}).status_code != 403
        }
        assert callers == allowed, route


def test_of_cds_only_the_curbs_are_public_and_a_sensor_can_only_push(http, council, carrier, warden):
    sensor = new_sensor(council)
    everyone = {council, carrier, warden, sensor, Client(http, "wrong")}
    for route in CDS:
        method, path = address(route)
        allowed = everyone if "/curbs/" in path else {council, sensor} if method == "POST" else {council}
        callers = {client for client in everyone if client.call(method, path, []).status_code != 401}
        assert callers == allowed, route
        assert (http.request(method, path, content=b"{").status_code == 401) == (allowed != everyone)


@pytest.mark.parametrize("route", CDS)
def test_no_cds_query_gets_a_500(council, route):
    council.area(lat=90, lon=180, hours="sunrise-sunset; PH off")
    council.area(lat=0, lon=0)
    names = [each["name"] for each in OPERATIONS[route].get("parameters", []) if each["in"] == "query"]
    groups = [[name] for name in names]
    if "radius" in names:
        groups += [["lat", "lng", "radius"], ["min_lat", "min_lng", "max_lat", "max_lng"]]
    cursors = [[1e308, str(uuid4())], [5e-324, str(uuid4())], ["0001-01-01T00:00+23:59", 2**62, str(uuid4())]]
    values = "%00", "%ED%A0%80", "", "-1", "0", "90", "5e-324", "9" * 30, "nan", "7258118399999", uuid4()
    method, path = address(route)
    for bad in (*values, "9999-12-31T23", *map(make_cursor, cursors)):
        targets = [f"{path}?{'&'.join(f'{name}={bad}' for name in group)}" for group in groups]
        for target in [*targets, route.split()[1].format(id=bad)]:
            assert council.call(method, target).status_code < 500, target
    if "radius" in names:
        assert council.call(method, f"{path}?lat=-90&lng=-180&radius=1e308").status_code == 200
    assert council.call(method, f"{path}?misspelt=1").status_code == 400


def test_no_pushed_event_gets_a_500(council, time):
    council.area(lat=38.7089, lon=-9.1381)
    (example,) = OPERATIONS["POST /cds/events/event"]["requestBody"]["content"]["application/json"]["example"]
    example = example | {"custom_attributes": {"lane": "2"}, "curb_area_ids": [str(uuid4())]}
    assert ok(push(council, example), 201)["success"] == 1
    headers = {"Authorization": f"Bearer {council.key}"}
    bodies = [json.dumps(body).replace(example["event_id"], str(uuid4())) for body in spoilt([example])]
    for body in [*bodies, b"\xff", "[" * 100_000, "[NaN]", "[1e999]", f"[{'9' * 5000}]", " " * 9_000_000]:
        reply = council.http.post("/cds/events/event", content=body, headers=headers)
        assert reply.status_code in (200, 201) or reply.json()["error_description"], body
        assert reply.status_code < 500


@pytest.mark.parametrize("route", [route for route in OPERATIONS if route not in CDS])
def test_every_route_has_examples_that_fit_its_schemas(route):
    operation = OPERATIONS[route]
    shown = [reply for status, reply in operation["responses"].items() if status.startswith("2")]
    assert len(shown) == 1
    is_file = shown[0]["description"] == "A file."
    for part in filter(None, [None if is_file else shown[0], operation.get("requestBody")]):
        if "application/octet-stream" in part["content"]:
            continue
        media = part["content"]["application/json"]
        Draft202012Validator(media["schema"] | {"components": DOCUMENT["components"]}).validate(
            media["example"]
        )


@pytest.mark.parametrize("route", GUARDED)
def test_no_input_gets_a_500(http, council, carrier, time, route):
    time.set("2027-03-14T12:00")
    council.area(
        code="AUREA-2",
        spots=50,
        lat=38.711,
        lon=-9.137,
        mode="nightly" if "request" in route else "first_come",
    )
    carrier.vehicle("AB123CD")
    (method, path), operation = address(route), OPERATIONS[route]
    headers = {
        "Authorization": f"Bearer {(council if re.search('/admin/|/enforcement/', path) else carrier).key}"
    }
    example = operation.get("requestBody", {}).get("content", {}).get("application/json", {}).get("example")
    replies = [
        http.request(
            method, path, content=json.dumps(body), headers=headers | {"Content-Type": "application/json"}
        )
        for body in (spoilt(example) if example else [])
    ]
    for parameter in operation.get("parameters", []):
        for bad in (
            "%00",
            "%ED%A0%80",
            "-1",
            "9" * 30,
            "nan",
            "0001-01-01",
            "WyJcdTAwMDAiXQ",
            make_cursor([2**40, 1]),
        ):
            template = route.split()[1].replace(f"{{{parameter['name']}}}", bad)
            target = address(f"{method} {template}")[1] + f"?{parameter['name']}={bad}" * (
                parameter["in"] == "query"
            )
            replies.append(http.request(method, target, json=example, headers=headers))
    replies.append(http.request(method, f"{path}?misspelt=1", json=example, headers=headers))
    assert [reply.text for reply in replies if reply.status_code >= 500] == []
    assert replies[-1].status_code == 422


@pytest.mark.parametrize(
    ("content", "media_type", "status", "code", "words"),
    [
        (b'{"plate": ', "application/json", 422, "invalid", "Not JSON"),
        (b'{"plate": "A\\u0000"}', "application/json", 422, "invalid", "NUL"),
        (b'{"plate": "A\\ud800"}', "application/json", 422, "invalid", "surrogate"),
        (b'{"plate": "V1", "length_metres": NaN}', "application/json", 422, "invalid", "length_metres"),
        (b'{"plate": "V1"}', "application/x-www-form-urlencoded", 422, "invalid", "Content-Type"),
        (b"\xff{}", "application/json", 400, "unreadable_body", "UTF-8"),
        (b"[" * 100_000, "application/json", 400, "unreadable_body", "nested"),
        (b" " * 9_000_000, "application/json", 413, "body_too_large", "8 MB"),
    ],
    ids=range(8),
)
def test_an_unreadable_body_says_why(http, carrier, content, media_type, status, code, words):
    headers = {"Authorization": f"Bearer {carrier.key}", "Content-Type": media_type}
    refused(http.post("/v1/vehicles", content=content, headers=headers), status, code, words)


def test_unknown_routes_and_bad_pages_are_problem_documents(carrier):
    refused(carrier.get("/v1/nothing"), 404, "not_found")
    refused(carrier.get("/v1/bookings/12345"), 404, "not_found", "12345")
    refused(carrier.put("/v1/bookings", {}), 405, "method_not_allowed")
    refused(carrier.get("/v1/bookings", limit=1001), 422, "invalid", "limit")
    refused(carrier.get("/v1/bookings", cursor="nonsense"), 422, "invalid", "cursor")


def test_a_revoked_key_stops_working_and_the_list_shows_no_key(council, carrier):
    new = ok(
        council.post("/v1/admin/keys", {"role": "carrier", "name": "Second", "carrier": carrier.id}), 201
    )
    carrier.vehicle("V1")
    second = Client(council.http, new["api_key"])
    assert len(second.all("/v1/vehicles")) == 1
    assert new["api_key"] not in council.get("/v1/admin/keys").text
    assert ok(council.delete(f"/v1/admin/keys/{new['id']}"))["revoked_at"]
    refused(second.get("/v1/vehicles"), 401, "unauthorized")
    ok(carrier.get("/v1/vehicles"))


def test_a_plate_is_one_plate_however_it_is_typed(council, carrier):
    assert carrier.vehicle("ab-123 cd") == "AB123CD"
    refused(carrier.post("/v1/vehicles", {"plate": "AB123CD"}), 409, "vehicle_exists")
    refused(carrier.post("/v1/vehicles", {"plate": " - "}), 422, "invalid", "plate")
    area = council.area()
    booking = carrier.book(area, "10:00", vehicle="ab.123.cd")
    ok(carrier.delete("/v1/vehicles/ab-123-cd"))
    refused(carrier.try_booking(area, "11:00", vehicle="AB123CD"), 422, "unknown_vehicle")
    assert ok(carrier.patch(f"/v1/bookings/{booking['id']}", {"minutes": 5}))["vehicle"] == "AB123CD"
    assert carrier.vehicle("AB123CD") == "AB123CD"


def test_a_carriers_name_stays_text(council):
    for name in "=SUM(A1)", "<b>Ana</b>", "'; DROP TABLE carriers; --":
        made = ok(council.post("/v1/admin/carriers", {"name": name, "email": "a@b.test"}), 201)
        assert ok(council.get(f"/v1/admin/carriers/{made['id']}"))["name"] == name
    refused(
        council.post("/v1/admin/carriers", {"name": "A", "email": "a@b.test\nBcc: c"}),
        422,
        "invalid",
        "email",
    )


def test_the_api_page_loads_nothing_from_another_site(http):
    sources = re.findall(r'(?:src|href)="([^"]+)"', http.get("/docs").text)
    assert len(sources) == 3
    assert [source for source in sources if "//" in source or http.get(source).status_code != 200] == []


def test_the_migrations_give_the_models_schema(http):
    with engine().connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), tables.metadata) == []
    assert ok(http.get("/readyz")) == ok(http.get("/healthz")) == {"status": "ok"}
