"""Replies against the Open Mobility Foundation's own schemas."""

from pathlib import Path

import pytest
import yaml
from jsonschema import Draft202012Validator

from tests.support.cds import draw, listed, push, sighting, table, zone_of
from tests.support.clients import ok

SCHEMAS = Path(__file__).parents[3] / "shared/data/cds-1.1"

pytestmark = pytest.mark.skipif(
    not SCHEMAS.is_dir(), reason=f"{SCHEMAS} is absent; see docs/reference/cds.md"
)


def load(path, pointer=""):
    """With its references put in. The published polygon is nested like a line, so RFC 7946 replaces it."""
    if path.name in ("geoJSON_polygon.yaml", "geoJSON_linestring.yaml"):
        position = {"type": "array", "items": {"type": "number"}, "minItems": 2, "maxItems": 3}
        line = {"type": "array", "items": position, "minItems": 2}
        polygon = {"type": "array", "items": line | {"minItems": 4}, "minItems": 1}
        kind, coordinates = ("Polygon", polygon) if "polygon" in path.name else ("LineString", line)
        return {
            "properties": {"type": {"const": kind}, "coordinates": coordinates},
            "required": ["type", "coordinates"],
        }

    def resolved(node):
        if isinstance(node, list):
            return [resolved(part) for part in node]
        if not isinstance(node, dict):
            return node
        if "$ref" in node:
            file, _, inner = node["$ref"].partition("#")
            return load(path.parent / file if file else path, inner)
        return {key: resolved(part) for key, part in node.items()}

    node = yaml.safe_load(path.read_text(encoding="utf-8"))
    for key in pointer.split("/")[1:]:
        node = node[key.replace("~1", "/")]
    return resolved(node)


def validate(instance, schema):
    Draft202012Validator(schema, format_checker=Draft202012Validator.FORMAT_CHECKER).validate(instance)


def check(reply, route, status=200):
    api = SCHEMAS / "APIs" / f"{route.split('/')[1].capitalize()} API.yaml"
    operation = f"/paths/{route.replace('/', '~1')}/{reply.request.method.lower()}"
    validate(ok(reply, status), load(api, f"{operation}/responses/{status}/content/application~1json/schema"))


@pytest.fixture
def street(council, carrier, warden, time):
    limits = {"max_stay_minutes": 60, "vehicle_kinds": ["lorry"], "max_vehicle_length_metres": 8}
    council.area(code="BAY", hours="Mo-Sa 07:00-19:00; PH off; Mar 21 08:00-09:00", **limits)
    draw("BAY", "Polygon", [[[2.35, 48.85], [2.3501, 48.85], [2.3501, 48.85002], [2.35, 48.85]]])
    draw(council.area(hours="Apr-Sep 20:00-06:00"), "LineString", [[2.36, 48.85], [2.3601, 48.85]])
    council.area(hours="off", lat=48.9)
    peak = {"start": "08:00", "end": "10:00", "free_minutes": 5, "per_minute": 4}
    ok(council.put("/v1/admin/tariffs", {"currency": "EUR", "items": [peak, {"vehicle_kinds": ["bike"]}]}))
    council.close("BAY", "15:00", "16:00")
    booking = carrier.book("BAY", "10:00", vehicle=carrier.vehicle("V1", kind="lorry", length_metres=7))
    time.set("2027-03-16T10:00")
    carrier.tap(booking, "check-in")
    time.advance(minutes=10)
    carrier.tap(booking, "check-out")
    ok(warden.post("/v1/enforcement/violations", {"plate": "V1", "area": "BAY"}), 201)
    zone = zone_of(council, "BAY")
    rich = {
        "event_location": {"type": "Point", "coordinates": [2.35, 48.85, 35]},
        "curb_occupants": [{"type": "van", "linear_location": [0, 600]}],
        "vehicle_propulsion_types": ["electric"],
    }
    batch = sighting("park_start", zone, "V2", **rich), sighting("comms_lost")
    check(push(council, *batch), "/events/event", 201)
    check(push(council, *batch, batch[0] | {"event_type": "park_end"}), "/events/event")
    check(push(council, {}), "/events/event", 400)


@pytest.mark.parametrize(
    ("name", "key"), [("zones", "zone"), ("areas", "area"), ("spaces", "space"), ("policies", "policy")]
)
def test_curbs(council, street, name, key):
    check(council.get(f"/cds/curbs/{name}"), f"/curbs/{name}")
    first, *_ = listed(council, f"curbs/{name}")
    check(council.get(f"/cds/curbs/{name}/{first[f'curb_{key}_id']}"), f"/curbs/{name}/{{id}}")


def test_events_and_metrics(council, street):
    for path, count in ("events/events", 5), ("events/status", 1), ("curbs/objects", 0):
        assert len(listed(council, path)) == count
        check(council.get(f"/cds/{path}"), f"/{path}")
    for name, count in ("session", 2), ("aggregate", 5):
        schema, rows = load(SCHEMAS / "Shared Data Models" / f"{name}.yaml"), table(council, f"{name}s")
        readers = {"integer": int, "number": float, "array": lambda cell: cell.split(","), "string": str}
        assert len(rows) == count
        for row in rows:
            kinds = {key: schema["properties"][key]["type"] for key in row}
            validate({key: readers[kinds[key]](cell) for key, cell in row.items() if cell}, schema)
