"""A made-up town that has used every feature, so that every table has rows."""

from datetime import UTC, datetime
from pathlib import Path

from app.access.accounts import applications, drafts, people, sessions
from app.access.accounts.schemas import ApplicationIn, Person
from app.booking.allocations import digest, running, schedule
from app.booking.allocations.models import GroupPart
from app.core.db.database import in_transaction, new_id, transaction
from app.core.identity.auth import Role, issue_key
from app.core.telemetry import counters
from app.core.time import clock
from app.exchange.area_files import remembering
from app.notify.events.expiry import expire_events
from app.planning.study_jobs.models import Study
from tests.support import cds
from tests.support.clients import Council, ok

# 09:00 in Paris.
NOW = datetime(2027, 3, 15, 8, tzinfo=UTC)
TODAY, TOMORROW = "2027-03-15", "2027-03-16"
# What a careless copy would mangle.
AWKWARD = "Rua Áurea 2 \\N 'n' \"half\" \\. 🚚"
STUDY = Path(__file__).parents[2] / "examples" / "studies" / "consolidation.json"


def fill(http):
    """Returns a key of each role that has lists."""
    with transaction() as db:
        council = Council(http, issue_key(db, Role.ADMIN, "Sample")[1], TOMORROW)
    council.city(name="Sampleton", time_zone="Europe/Paris")
    carrier = council.carrier()
    _street(council)
    _last_month(council, carrier)
    ok(carrier.post("/v1/webhooks", {"url": "https://dispatch.example.org/baybook"}), 201)
    _night(council, carrier)
    _day(council, carrier)
    _changes(council, carrier)
    _office()
    carrier.events()
    return {"admin": council.key, "carrier": carrier.key}


def _street(council):
    council.area(code="BRIDGE", name=AWKWARD, hours="06:00-21:00", lat=48.8512345678901)
    council.area(code="MILL", spots=2)
    for code in "MARKET", "HARBOUR":
        council.nightly(code=code)
    council.drives({("MARKET", "HARBOUR"): 4, ("BRIDGE", "MILL"): 3})
    council.close("MILL", "18:00", "19:00")
    more = {"start": council.at("06:00"), "end": council.at("07:00"), "reason": "Market day", "spots": 1}
    ok(council.post("/v1/admin/areas/MILL/temporary-spots", more), 201)
    council.quotas({"per": "vehicle", "minutes_per_day": 600})
    ok(council.put("/v1/admin/priorities", {"items": [{"goods": "medicine", "weight": 3}]}))
    cds.draw("MILL", "LineString", [[2.35, 48.85], [2.3502, 48.85]])


def _last_month(council, carrier):
    """A stay that is charged, is on a statement, and whose events have expired."""
    tariffs = {"currency": "EUR", "items": [{"areas": ["MILL"], "free_minutes": 5, "per_minute": 2}]}
    ok(council.put("/v1/admin/tariffs", tariffs))
    now = clock.source
    clock.source = lambda: datetime(2027, 2, 10, 8, tzinfo=UTC)
    carrier.book("MILL", "2027-02-10T10:00")
    clock.source = now
    assert council.post("/v1/admin/statements", {"month": "2027-02"}).is_success
    council.city(event_days=14)
    expire_events()


def _changes(council, carrier):
    """A slot that a closure took, and a stay that was given up after it began."""
    carrier.book("BRIDGE", "19:00")
    council.close("BRIDGE", "19:00", "19:30", confirm=True)
    begun = carrier.book("MILL", f"{TODAY}T08:57", minutes=10)
    ok(carrier.delete(f"/v1/bookings/{begun['id']}"))


def _night(council, carrier):
    van = carrier.vehicle("SAMPLE1", kind="van", length_metres=5.9)
    for area in "MARKET", "HARBOUR":
        carrier.request(area, "09:00", vehicle=van)
    for _ in range(2):
        carrier.request("MARKET", "12:00", max_shift_minutes=0)
    weekly = {"area": "MARKET", "earliest": "07:00", "latest": "07:30", "minutes": 20, "weekdays": ["We"]}
    ok(carrier.post("/v1/standing-requests", weekly | {"until": "2027-03-25"}), 201)
    carrier.request("HARBOUR", "15:00", walk_metres=200)
    stops = [{"area": area, "minutes": 10} for area in ("MARKET", "HARBOUR")]
    start = {"earliest": carrier.at("16:00"), "latest": carrier.at("17:00")}
    ok(
        carrier.post("/v1/tour-requests", {"date": TOMORROW, "vehicle": van, "stops": stops, "start": start}),
        201,
    )
    ok(carrier.post("/v1/standing-tours", {"stops": stops, "weekdays": ["Th"], "until": "2027-03-25"}), 201)
    council.start_allocation(seed=1, seconds=1)
    while run_ids := in_transaction(schedule.runs_to_dispatch):
        for run_id in run_ids:
            running.execute(run_id)
    in_transaction(digest.write_digests)


def _day(council, carrier):
    van = carrier.vehicle("SAMPLE2")
    stay = {"area": "BRIDGE", "start": carrier.at("10:00"), "minutes": 20, "reference": AWKWARD}
    ok(carrier.post("/v1/bookings", stay, headers={"Idempotency-Key": "sample"}), 201)
    assert carrier.try_booking("BRIDGE", "10:00").status_code == 409
    carrier.wait("BRIDGE", "10:00")
    ok(carrier.delete(f"/v1/bookings/{carrier.book('MILL', '16:00')['id']}"))
    stops = [{"area": area, "minutes": 10, "earliest": carrier.at("14:00")} for area in ("BRIDGE", "MILL")]
    ok(carrier.post("/v1/tours", {"date": TOMORROW, "vehicle": van, "stops": stops}), 201)
    ok(carrier.post("/v1/calendars", {"vehicle": van}), 201)
    carrier.tap(carrier.book("MILL", f"{TODAY}T09:00", vehicle=van), "check-in")
    assert carrier.try_tap(carrier.book("BRIDGE", f"{TODAY}T09:00"), "spot-taken", plate="SAMPLE9").is_success
    ok(council.warden().post("/v1/enforcement/violations", {"plate": "SAMPLE9", "area": "BRIDGE"}), 201)
    sighting = cds.sighting("park_start", cds.zone_of(council, "MILL"), van)
    assert cds.push(cds.new_sensor(council), sighting).is_success


def _office():
    with transaction() as db:
        person = Person(name="Sample clerk", email="clerk@example.org")
        account = people.add(db, person, Role.ADMIN, None, "https://kerb.example.org")
        sessions.begin(db, account, "Sample browser", account.address)
        drafts.keep(db, account, bytes(range(256)))
        asked = ApplicationIn(name="Sample applicant", email="new@example.org", company="Sample Linen")
        applications.apply(db, asked, "192.0.2.1")
        remembering.remember(db, remembering.key_of(["Bay", "Kind"]), {"keep": ["Kind:Loading"]})
        db.add(
            GroupPart(
                id=new_id(),
                group_id=new_id(),
                plan={"plans": [], "served_at": [], "bound": 0},
                later=0,
                ends_at=NOW,
            )
        )
        db.add(Study(kind="consolidation", options={}, language="en", file=STUDY.read_bytes()))
    counters.save()


def lists(http, keys):
    """What each role is shown by every list that needs no input."""
    found = {}
    for path, operations in http.app.openapi()["paths"].items():
        if "get" in operations and path.startswith("/v1/") and "{" not in path:
            for role, key in keys.items():
                reply = http.get(path, headers={"Authorization": f"Bearer {key}"})
                if reply.headers["content-type"] == "application/json" and reply.json().get("items"):
                    found[f"{role} {path}"] = reply.json()["items"]
    return found
