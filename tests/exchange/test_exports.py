from datetime import date, datetime

import pytest

from tests.support.clients import ok, refused
from tests.support.files import table

formats = pytest.mark.parametrize("kind", ["csv", "xlsx"])


def test_a_carrier_exports_its_own_bookings_and_the_council_everyones(council, carrier, rival):
    area = council.area(code="007", spots=2)
    late = carrier.book(area, "23:50", 30, vehicle=carrier.vehicle("V1"), reference="Order 1")
    early, theirs = carrier.book(area, "00:10"), rival.book(area, "10:00")
    first, second = table(carrier, "/v1/exports/bookings")
    assert (first["id"], first["date"], "carrier" in first) == (early["id"], "2027-03-16", False)
    for field in "id", "area", "start", "end", "vehicle", "status", "reference":
        assert second[field] == late[field]
    everyones = table(council, "/v1/admin/exports/bookings", format="xlsx")
    assert [row["carrier"] for row in everyones] == [carrier.id, rival.id, carrier.id]
    assert [everyones[1][field] for field in ("id", "area", "date", "start", "minutes")] == [
        *(theirs["id"], "007", date(2027, 3, 16), datetime.fromisoformat("2027-03-16T10:00"), 20)
    ]


def test_bookings_can_be_narrowed(council, carrier):
    here, there = council.area(), council.area()
    ids = [
        carrier.book(here, "2027-03-16T23:59", vehicle=carrier.vehicle("V1"))["id"],
        carrier.book(there, "2027-03-17T00:00")["id"],
        carrier.book(here, "2027-03-18T09:00")["id"],
    ]
    ok(carrier.delete(f"/v1/bookings/{ids[2]}"))
    for query, expected in [
        ({"date": "2027-03-17"}, [1]),
        ({"first": "2027-03-17"}, [1, 2]),
        ({"last": "2027-03-17"}, [0, 1]),
        ({"area": here}, [0, 2]),
        ({"vehicle": "v-1"}, [0]),
        ({"status": "cancelled"}, [2]),
        ({"date": "2027-01-01"}, []),
    ]:
        assert [ids.index(row["id"]) for row in table(carrier, "/v1/exports/bookings", **query)] == expected
    refused(carrier.get("/v1/exports/bookings", area="X"), 422, "unknown_area")
    refused(carrier.get("/v1/exports/bookings", first="2027-03-17", last="2027-03-16"), 422, "invalid")
    refused(carrier.get("/v1/exports/bookings", format="pdf"), 422, "invalid", "format")


def test_a_carrier_named_like_a_formula_stays_text(council, carrier):
    ok(council.patch(f"/v1/admin/carriers/{carrier.id}", {"name": "=SUM(A1)"}))
    carrier.book(council.area(), "10:00", reference="@x")
    for kind, expected in ("csv", ("'=SUM(A1)", "'@x")), ("xlsx", ("=SUM(A1)", "@x")):
        (row,) = table(council, "/v1/admin/exports/bookings", format=kind)
        assert (row["carrier_name"], row["reference"]) == expected


def test_results_hold_each_answer_and_each_areas_outcome(council, carrier, rival, work):
    area = council.nightly()
    carrier.request(area, "09:00", max_shift_minutes=0)
    carrier.request(area, "09:00", max_shift_minutes=0)
    rival.request(area, "09:15")
    started = council.start_allocation()
    work()
    own = sorted(table(carrier, "/v1/exports/requests"), key=lambda row: row["status"])
    assert [(row["status"], row["start"][11:16], bool(row["reason"])) for row in own] == [
        ("confirmed", "09:00", False),
        ("declined", "", True),
    ]
    moved = table(council, "/v1/admin/exports/requests", status="confirmed")[-1]
    assert (moved["carrier"], moved["start"][11:16], moved["shift_minutes"]) == (rival.id, "09:20", "5")
    (outcome,) = table(council, f"/v1/admin/exports/allocations/{started['id']}", format="xlsx")
    assert [outcome[name] for name in ("area", "confirmed", "moved", "declined")] == [area, 2, 1, 1]
    assert [row["requests"] for row in table(carrier, "/v1/exports/fairness")] == ["2"]


@formats
@pytest.mark.parametrize("report", ["usage", "spots", "fairness"])
def test_a_report_has_the_items_of_its_json(council, carrier, allocate, report, kind):
    carrier.request(council.nightly(), "09:00")
    allocate()
    (item,) = ok(council.get(f"/v1/admin/reports/{report}"))["items"]
    (row,) = table(council, f"/v1/admin/exports/{report}", format=kind)
    assert list(row) == list(item)
    for name, value in item.items():
        assert float(row[name]) == value if isinstance(value, int | float) else str(row[name]) == value


def test_a_carrier_sees_only_violations_that_concern_its_bookings(council, carrier, rival, warden, time):
    here, there = council.area(), council.area()
    carrier.book(here, "2027-03-15T12:00", vehicle=carrier.vehicle("V1"))
    for plate in "V1", "ZZ9":
        ok(warden.post("/v1/enforcement/violations", {"plate": plate, "area": there}), 201)
    time.set("2027-03-15T12:40")
    ok(warden.post("/v1/enforcement/violations", {"plate": "V1", "area": here}), 201)
    everyones = table(council, "/v1/admin/exports/violations")
    assert [(row["plate"], row["verdict"]) for row in everyones] == [
        ("V1", "wrong_area"),
        ("ZZ9", "unregistered"),
        ("V1", "overstay"),
    ]
    assert [row["verdict"] for row in table(carrier, "/v1/exports/violations")] == ["overstay"]
    assert table(rival, "/v1/exports/violations") == []
