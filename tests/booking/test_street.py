"""Walks, gaps, caution and forecasts, from request to slot. A step of 0.0003 degrees north is 33 m."""

import pytest
from pytest import approx
from sqlalchemy import func, select, update

from app.booking.allocations import publishing
from app.booking.allocations.digest import write_digests
from app.booking.allocations.models import Run
from app.booking.bookings import ledger
from app.core.db.database import in_transaction, transaction
from app.engine.joint.whole import solve_group
from app.formats.group_file import group_from_json
from app.notify.mail.models import Mail
from tests.support.clients import hhmm, ok, refused

NEXT_DOOR, ROUND_THE_CORNER, FAR = 48.8503, 48.851, 48.86


def slots(carrier):
    bookings = [request["booking"] for request in carrier.all("/v1/requests")]
    return sorted((each["area"], hhmm(each["start"]), each["minutes"]) for each in bookings if each)


@pytest.mark.parametrize("mode", ["nightly", "first_come"])
def test_a_request_walks_to_the_next_area_and_is_told(council, carrier, night, mode):
    here, near = council.nightly(code="A"), council.area(mode=mode, code="B", lat=NEXT_DOOR)
    council.area(code="C", lat=FAR)
    carrier.request(here, "09:00", max_shift_minutes=0)
    walker, third = (
        carrier.request(here, "09:00", max_shift_minutes=0, walk_metres=metres) for metres in (100, 10)
    )
    night()
    assert slots(carrier) == [(here, "09:00", 20), (near, "09:00", 21)]
    answer = carrier.answer(walker)
    assert (answer["area"], answer["walk_minutes"], answer["booking"]["walk_minutes"]) == (here, 1, 1)
    assert "served at Street B" in ok(carrier.get(f"/v1/requests/{walker['id']}/explanation"))["detail"]
    assert carrier.answer(third)["walk_metres"] == 10


def test_a_walk_keeps_every_rule_of_the_other_area(council, carrier, rival, allocate):
    here = council.nightly()
    council.area(lat=NEXT_DOOR, max_stay_minutes=20)
    council.area(lat=NEXT_DOOR, vehicle_kinds=["bike"])
    council.area(lat=NEXT_DOOR, hours="10:00-12:00")
    rival.book(council.area(lat=NEXT_DOOR, gap_minutes=10), "08:35")
    for _ in range(2):
        carrier.request(here, "09:00", max_shift_minutes=0, walk_metres=100)
    assert allocate()["declined"] == 1
    assert "No area within 100 m" in "".join(each["reason"] or "" for each in carrier.all("/v1/requests"))


def test_an_area_that_refuses_the_stay_still_lends_its_place(council, carrier, allocate):
    here, near = council.nightly(max_stay_minutes=10), council.nightly(lat=NEXT_DOOR)
    refused(carrier.try_request(here, "09:00"), 422, "stay_too_long")
    carrier.request(here, "09:00", walk_metres=50)
    allocate()
    assert slots(carrier) == [(near, "09:00", 21)]


@pytest.mark.parametrize("mode", ["nightly", "first_come"])
def test_a_place_stands_in_for_an_area(council, carrier, allocate, mode):
    area = council.area(mode=mode)
    sent = carrier.request(None, "09:00", lat=ROUND_THE_CORNER, lon=2.35)
    assert (sent["area"], sent["walk_metres"]) == (area, 200)
    assert ok(carrier.patch(f"/v1/requests/{sent['id']}", {"minutes": 30}))["lat"] == ROUND_THE_CORNER
    assert allocate()["walk_minutes"] == 3
    assert slots(carrier) == [(area, "09:00", 33)]


def test_a_series_for_a_place(council, carrier, night):
    area = council.nightly()
    rule = {
        "lat": NEXT_DOOR,
        "lon": 2.35,
        "earliest": "09:00",
        "latest": "09:00",
        "minutes": 20,
        "until": "2027-03-17",
    }
    series = ok(carrier.post("/v1/standing-requests", rule), 201)
    assert ok(carrier.patch(f"/v1/standing-requests/{series['id']}", {"walk_metres": 60}))["area"] == area
    night()
    assert slots(carrier) == [(area, "09:00", 21)]


@pytest.mark.parametrize(
    ("change", "code", "word"),
    [
        ({"walk_metres": -1}, "invalid", "walk_metres"),
        ({"walk_metres": 10**6}, "invalid", "walk_metres"),
        ({"lat": 48.85, "lon": 2.35}, "invalid", "either area"),
        ({"area": None, "lat": 48.85}, "invalid", "lon"),
        ({"area": None}, "invalid", "area"),
        ({"area": None, "lat": FAR, "lon": 2.35}, "no_area_in_reach", "walk_metres"),
    ],
)
def test_a_bad_walk_is_refused_whole(council, carrier, change, code, word):
    good = carrier.wish(council.nightly(), "09:00")
    refused(carrier.post("/v1/requests/batch", {"items": [good, good | change]}), 422, code, word)
    assert carrier.all("/v1/requests") == []


@pytest.mark.parametrize(
    ("field", "value"),
    [("caution", -1), ("caution", 1e9), ("gap_minutes", -1), ("gap_minutes", 999), ("method", "x")],
)
def test_absurd_settings_are_refused(council, field, value):
    refused(council.patch(f"/v1/admin/areas/{council.area()}", {field: value}), 422, "invalid", field)


def test_a_waiting_walker_gets_time_that_is_freed_nearby(council, carrier, rival, allocate):
    here, near = council.nightly(), council.area(lat=NEXT_DOOR)
    in_the_way = rival.book(near, "09:00")
    council.close(here, "08:00", "10:00")
    carrier.request(here, "09:00", max_shift_minutes=0, walk_metres=100, wait=True)
    assert allocate()["declined"] == 1
    ok(rival.delete(f"/v1/bookings/{in_the_way['id']}"))
    assert slots(carrier) == [(near, "09:00", 21)]


def test_a_group_with_walks_is_published_in_portions_and_solved_again_alike(
    council, carrier, work, monkeypatch
):
    monkeypatch.setattr(publishing, "REQUESTS_AT_ONCE", 1)
    here, near = council.nightly(code="A"), council.nightly(2, code="B", lat=NEXT_DOOR)
    for area in here, here, near:
        carrier.request(area, "09:00", max_shift_minutes=0, walk_metres=100)
    night = council.start_allocation()
    work()
    assert slots(carrier) == [(here, "09:00", 20), (near, "09:00", 20), (near, "09:00", 21)]
    assert in_transaction(lambda db: db.scalar(select(func.max(Run.restarts)))) == 0
    again = council.start_allocation(dry_run=True)
    work()
    assert [each["declined"] for each in council.allocation(again)["areas"]] == [0, 0]
    group, seed = group_from_json(ok(council.get(f"/v1/admin/allocations/{night['id']}/areas/A/group")))
    assert solve_group(group, seed=seed).rank == (0, 0, 1)


def test_a_walk_whose_time_is_booked_meanwhile_is_planned_again(
    council, carrier, rival, allocate, monkeypatch
):
    here, near, further = council.nightly(), council.area(lat=NEXT_DOOR), council.area(lat=ROUND_THE_CORNER)
    council.close(here, "08:00", "10:00")
    carrier.request(here, "09:00", max_shift_minutes=0, walk_metres=200)
    publish, races = publishing.publish, [lambda: rival.book(near, "09:00")]

    def overtaken(planned):
        if (planned := list(planned)) and races and planned[0].size:
            races.pop()()
        publish(planned)

    monkeypatch.setattr(publishing, "publish", overtaken)
    allocate()
    assert slots(carrier) == [(further, "09:00", 23)]


def test_every_way_of_booking_keeps_the_gap(council, carrier, rival):
    area = council.area(gap_minutes=10, hours="08:00-12:00")
    first = rival.book(area, "09:00")
    assert carrier.windows(area) == [("08:00", "08:50"), ("09:30", "12:00")]
    for start in "08:31", "09:29":
        offers = refused(carrier.try_booking(area, start), 409, "area_full", "10 minutes clear")[
            "alternatives"
        ]
        assert {hhmm(offer["start"]) for offer in offers} == {"08:30", "09:30"}
    carrier.book(area, "11:40")
    assert carrier.wait(area, "09:20", max_shift_minutes=15)["booking"]["start"][11:16] == "09:30"
    refused(rival.try_tap(first, "extend", minutes=1), 409, "area_full")
    tour = ok(
        carrier.post("/v1/tours", {"date": carrier.day, "stops": [{"area": area, "minutes": 30}] * 2}), 201
    )
    assert tour["duration_minutes"] == 70


def test_bookings_stand_when_a_gap_comes(council, carrier):
    area = council.area()
    first = carrier.book(area, "09:00")
    carrier.book(area, "09:20")
    assert (
        ok(council.patch(f"/v1/admin/areas/{area}", {"gap_minutes": 15, "hours": "08:00-20:00"}))["bookings"]
        == []
    )
    ok(carrier.patch(f"/v1/bookings/{first['id']}", {"minutes": 15}))


def test_the_night_keeps_gaps_and_margins(council, carrier, allocate):
    council.city(margin_minutes=7)
    one, other = council.nightly(gap_minutes=10, code="A"), council.nightly(code="B")
    council.drives({(one, other): 5, (other, one): 5})
    van = carrier.vehicle("AB1")
    carrier.request(one, "08:30", max_shift_minutes=0)
    carrier.request(one, "08:50", vehicle=van, max_shift_minutes=10)
    carrier.request(other, "09:20", vehicle=van)
    allocate()
    assert [start for _, start, _ in slots(carrier)] == ["08:30", "09:00", "09:32"]


@pytest.mark.parametrize("method", ["auto", "cbc", "heuristic"])
def test_the_scheduled_night_is_spread_by_any_method(council, carrier, night, method):
    council.city(method=method)
    area, own = council.nightly(code="A"), council.nightly(code="B", method="cbc")
    for _ in range(2):
        carrier.request(area, "09:00", "10:00")
    night()
    assert [start for _, start, _ in slots(carrier)] == ["09:00", "10:00"]
    first, second = council.all("/v1/admin/allocations", date=council.day)[0]["areas"]
    assert (first["method"], first["status"], second["area"], second["method"]) == (
        method,
        "optimal",
        own,
        "cbc",
    )
    assert first["expected_blocked"] < 0.05


def test_tight_slots_say_so_and_caution_loosens_them(council, carrier, allocate):
    area = council.nightly()
    requests = [carrier.request(area, start) for start in ("09:00", "09:20")]
    curve = allocate(dry_run=True, question="caution")["answer"]["plans"]
    assert curve[0]["shift_minutes"] == 0 < curve[-1]["shift_minutes"]
    assert curve[0]["expected_blocked"] == approx(0.5, abs=0.08)
    assert curve[-1]["expected_blocked"] < 0.2
    assert allocate()["expected_blocked"] == approx(0.5, abs=0.08)
    assert [carrier.answer(each)["booking"]["tight"] for each in requests] == [False, True]

    cautious = council.nightly(caution=200)
    requests = [carrier.request(cautious, start) for start in ("09:00", "09:20")]
    assert allocate(areas=[cautious])["status"] == "feasible"
    assert "caution" in {
        ok(carrier.get(f"/v1/requests/{each['id']}/explanation"))["cause"] for each in requests
    }


@pytest.mark.parametrize("named", [False, True])
def test_a_dry_run_plays_the_day_beside_one_with_no_booking(council, carrier, allocate, named):
    area = council.nightly()
    for number in range(3):
        carrier.request(area, "09:00", "11:00", vehicle=carrier.vehicle(f"V{number}") if named else None)
    played = allocate(dry_run=True, question="street", unbooked_share=0)["answer"]
    assert played["blocked_share"] < 0.03 < 0.1 < played["blocked_share_without_booking"]
    wild = allocate(dry_run=True, question="street", unbooked_share=1)["answer"]
    assert wild["blocked_share"] == approx(wild["blocked_share_without_booking"], abs=0.03)


def test_among_equals_first_come_and_tours_take_the_safer_time(council, carrier, rival):
    area = council.area()
    rival.book(area, "09:00")
    rival.book(area, "08:15")
    assert (
        hhmm(refused(carrier.try_booking(area, "09:00"), 409, "area_full")["alternatives"][0]["start"])
        == "09:20"
    )
    body = {"date": carrier.day, "stops": [{"area": area, "minutes": 20, "earliest": carrier.at("09:10")}]}
    assert hhmm(ok(carrier.post("/v1/tours/plan", body))["start"]) == "09:40"


def test_a_window_over_midnight_is_used_whole(council, carrier, allocate):
    area = council.nightly(hours="22:00-06:00")
    requests = [carrier.request(area, "23:00", "2027-03-17T04:00", 60) for _ in range(3)]
    next_date = carrier.request(area, "2027-03-17T04:00", minutes=60, max_shift_minutes=0)
    assert allocate()["total_shift"] == 0
    starts = sorted(carrier.answer(each)["booking"]["start"] for each in requests)
    assert "2027-03-16T23:00" <= starts[0] < starts[2] < "2027-03-17T03:01"
    allocate(date="2027-03-17")
    assert carrier.answer(next_date)["shift_minutes"] == 0


def test_a_night_keeps_clear_of_the_vans_stays_on_the_next_date(council, carrier, allocate):
    area, other, van = council.nightly(hours="00:00-06:00"), council.area(), carrier.vehicle("AB1")
    for start in "00:00", "01:00", "02:00":
        carrier.book(other, f"2027-03-17T{start}", 50, vehicle=van)
    request = carrier.request(area, "23:30", "2027-03-17T02:50", vehicle=van, max_shift_minutes=0)
    allocate()
    assert carrier.answer(request)["booking"]["start"].startswith("2027-03-17T02:50")


def test_an_area_that_cannot_be_written_keeps_no_other_out(council, carrier, night, monkeypatch):
    bad, good, van = council.nightly(code="BAD"), council.nightly(code="GOOD"), carrier.vehicle("AB1")
    carrier.request(bad, "09:00", vehicle=van)
    carrier.request(good, "10:00", vehicle=van)
    write = ledger.write
    monkeypatch.setattr(
        ledger,
        "write",
        lambda db, city, stays, *under: (
            1 / 0 if any(stay.area == bad for stay in stays) else write(db, city, stays, *under)
        ),
    )
    night()
    assert slots(carrier) == [(good, "10:00", 20)]
    with transaction() as db:
        db.execute(update(Run).where(Run.due_at.is_not(None)).values(state="failed"))
        write_digests(db)
    assert "Not answered yet\n- Street BAD" in in_transaction(lambda db: db.scalar(select(Mail.body)))
