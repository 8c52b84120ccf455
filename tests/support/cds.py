"""Calls to the CDS routes, and what a program that knows only the specification makes of the replies."""

import csv
from datetime import UTC, datetime
from uuid import uuid4
from zoneinfo import ZoneInfo

from sqlalchemy import select

from app.core.db.database import transaction
from app.core.time import clock
from app.council.areas.models import Area, AreaShape
from tests.support.clients import Client, ok

PARIS = ZoneInfo("Europe/Paris")
CAMERA = "c2a9e6b0-71d3-4f58-8b1e-6a4d5c3b2e10"


def ms(paris_time):
    return int(datetime.fromisoformat(paris_time).replace(tzinfo=PARIS).timestamp() * 1000)


def new_sensor(council):
    made = ok(council.post("/v1/admin/keys", {"role": "sensor", "name": "Test camera"}), 201)
    return Client(council.http, made["api_key"])


def listed(client, path, **query):
    """The items of all pages."""
    page, items = ok(client.get(f"/cds/{path}", **query)), []
    while True:
        items += page["data"][path.split("/")[1]]
        if page["links"]["next"] is None:
            return items
        page = ok(client.get(page["links"]["next"]))


def zone_of(client, code):
    return next(zone for zone in listed(client, "curbs/zones") if zone["user_zone_id"] == code)


def table(client, name, **query):
    reply = client.get(f"/cds/metrics/{name}", **query)
    assert (reply.status_code, reply.headers["content-type"]) == (200, "application/vnd.cds+csv;version=1.1")
    return list(csv.DictReader(reply.text.splitlines()))


def draw(code, kind, coordinates):
    with transaction() as db:
        area_id = db.scalar(select(Area.id).where(Area.code == code))
        db.merge(AreaShape(area_id=area_id, geometry={"type": kind, "coordinates": coordinates}))


def sighting(kind, zone=None, plate=None, at=None, **more):
    now = int(clock.now().timestamp() * 1000)
    event = {
        "event_id": str(uuid4()),
        "event_type": kind,
        "event_time": ms(at) if at else now,
        "event_publication_time": now,
        "data_source_type": "camera",
        "data_source_device_id": CAMERA,
        "curb_zone_id": zone and zone["curb_zone_id"],
        "vehicle_license_plate": plate,
    }
    return {name: value for name, value in (event | more).items() if value is not None}


def push(client, *events, **more):
    return client.post("/cds/events/event", list(events), **more)


def allows_loading(policies, instant):
    """The policy of lowest priority that applies decides. Named periods are not known here."""
    local, stamp = instant.astimezone(PARIS), instant.astimezone(UTC).timestamp() * 1000
    day = local.strftime("%a").lower()

    def applies(span):
        return (
            "designated_period" not in span
            and span.get("start_date", stamp) <= stamp < span.get("end_date", stamp + 1)
            and day in span.get("days_of_week", [day])
            and local.month in span.get("months", [local.month])
            and span.get("time_of_day_start", "00:00") <= f"{local:%H:%M}" < span.get("time_of_day_end", "24")
        )

    in_force = [policy for policy in policies if any(map(applies, policy.get("time_spans", [{}])))]
    first = min(in_force, key=lambda policy: policy["priority"], default=None)
    return first is not None and first["rules"][0]["activity"] == "loading"
