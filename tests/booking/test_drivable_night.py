import json

import pytest
from typer.testing import CliRunner

from app.booking.allocations import joining, publishing, running, schedule, solving
from app.cli.main import cli
from app.core.db.database import in_transaction
from tests.support.clients import hhmm, ok, refused


@pytest.fixture
def areas(council, carrier):
    """Two nightly areas of one spot, open from 09:00 and ten minutes apart, and the van V1."""
    a, b = (council.nightly(code=code, hours="09:00-18:00") for code in "AB")
    council.drives({(a, b): 10, (b, a): 10})
    carrier.vehicle("V1")
    return a, b


def slots(carrier):
    return [(each["area"], hhmm(each["start"])) for each in carrier.all("/v1/bookings", status="confirmed")]


def night_of(council):
    (allocation,) = council.all("/v1/admin/allocations", date=council.day)
    return allocation


def clash(carrier, **more):
    """The short stay goes first, unless something says otherwise."""
    return [
        carrier.request(area, "09:00", minutes=minutes, vehicle="V1", **more)
        for area, minutes in (("A", 20), ("B", 30))
    ]


@pytest.fixture
def while_joining(monkeypatch):
    def arrange(happen):
        reconcile, left = joining.reconcile, [happen]

        def interrupted(*arguments, **options):
            if left:
                left.pop()()
            return reconcile(*arguments, **options)

        monkeypatch.setattr(joining, "reconcile", interrupted)

    return arrange


def test_one_van_gets_slots_that_it_can_drive(council, carrier, areas, night):
    first, second = clash(carrier)
    assert first["warnings"] == []
    assert "V1 cannot keep both this and its request at Street A" in second["warnings"][0]
    night()
    assert slots(carrier) == [("A", "09:00"), ("B", "09:30")]
    a, b = night_of(council)["areas"]
    assert [(each["status"], each["value"], each["bound"]) for each in (a, b)] == [
        ("optimal", 0, 0),
        ("feasible", 30, 0),
    ]
    assert {"areas": 2, "value": 30, "status": "optimal", "undrivable_alone": 1}.items() <= a["joint"].items()
    why = ok(carrier.get(f"/v1/requests/{second['id']}/explanation"))
    assert (why["cause"], why["full_minutes"]) == ("vehicle_busy", 0)


def test_first_come_bookings_count_too(council, carrier, areas, night):
    street = council.area()
    council.drives({(street, "A"): 7})
    carrier.book(street, "08:50", vehicle="V1")
    assert "its booking" in carrier.request("A", "09:00", vehicle="V1")["warnings"][0]
    night()
    assert slots(carrier) == [(street, "08:50"), ("A", "09:17")]


def test_two_carriers_that_hire_one_plate_do_not_affect_each_other(carrier, rival, areas, night):
    rival.vehicle("V1")
    carrier.request("A", "09:00", vehicle="V1")
    assert rival.request("B", "09:00", vehicle="V1")["warnings"] == []
    night()
    assert slots(carrier) + slots(rival) == [("A", "09:00"), ("B", "09:00")]


def test_a_request_is_declined_only_where_shifting_cannot_help(carrier, areas, night):
    clash(carrier, max_shift_minutes=29)
    night()
    (declined,) = carrier.all("/v1/requests", status="declined")
    assert "V1 could not be at" in declined["reason"]


def test_a_fixed_order_is_kept_also_through_a_withdrawn_request(carrier, areas, night):
    items = [
        carrier.wish("A", "09:00", vehicle="V1", after=1),
        carrier.wish("A", "15:00", vehicle="V1", after=2),
        carrier.wish("B", "09:00", minutes=30, vehicle="V1"),
    ]
    sent = ok(carrier.post("/v1/requests/batch", {"items": items}), 201)["items"]
    assert [each["after"] for each in sent] == [sent[1]["id"], sent[2]["id"], None]
    ok(carrier.delete(f"/v1/requests/{sent[1]['id']}"))
    night()
    assert slots(carrier) == [("B", "09:00"), ("A", "09:40")]


def test_an_order_holds_when_its_areas_are_allocated_apart(carrier, areas, allocate):
    first = carrier.request("A", "12:00", vehicle="V1")
    carrier.request("B", "09:00", vehicle="V1", after=first["id"])
    allocate(areas=["A"])
    allocate(areas=["B"])
    assert slots(carrier) == [("A", "12:00"), ("B", "12:30")]


def test_a_bad_order_is_refused_and_stores_nothing(carrier, rival, areas):
    rival.vehicle("V1")
    carrier.vehicle("V2")
    theirs, mine = rival.request("A", "09:00", vehicle="V1"), carrier.request("A", "09:00", vehicle="V1")
    second = carrier.request("B", "10:00", vehicle="V1", after=mine["id"])
    refused(
        carrier.try_request("B", "10:00", vehicle="V1", after=theirs["id"]), 422, "unknown_request", "after"
    )
    refused(carrier.try_request("B", "10:00", vehicle="V2", after=mine["id"]), 422, "invalid", "V1")
    refused(
        carrier.try_request("B", "2027-03-17T10:00", vehicle="V1", after=mine["id"]), 422, "invalid", "03-16"
    )
    refused(carrier.try_request("B", "10:00", vehicle="V1", after=0), 422, "invalid", "no item 0")
    refused(
        carrier.patch(f"/v1/requests/{mine['id']}", {"after": second["id"]}), 422, "circular_order", "of 2"
    )
    refused(carrier.patch(f"/v1/requests/{mine['id']}", {"after": mine["id"]}), 422, "circular_order", "of 1")
    refused(carrier.patch(f"/v1/requests/{mine['id']}", {"vehicle": "V2"}), 422, "invalid", second["id"])
    for count, last, code in (3, 2, "circular_order"), (101, None, "invalid"):
        items = [
            carrier.wish("A", "09:00", vehicle="V1", after=at - 1 if at else last) for at in range(count)
        ]
        refused(carrier.post("/v1/requests/batch", {"items": items}), 422, code, "after")
    assert carrier.all("/v1/requests") == [mine, second]


def test_all_or_none_gives_the_spots_to_others(carrier, rival, areas, night):
    clash(carrier, max_shift_minutes=0, all_or_none=True)
    rival.request("A", "09:00")
    night()
    assert (slots(carrier), slots(rival)) == ([], [("A", "09:00")])
    assert carrier.events() == ["request.declined"] * 2
    refused(carrier.try_request("A", "2027-03-17T09:00", all_or_none=True), 422, "invalid", "vehicle")


@pytest.mark.parametrize("order", ["AB", "BA"])
def test_all_or_none_holds_when_its_areas_are_allocated_apart(council, carrier, areas, allocate, order):
    clash(carrier, all_or_none=True)
    council.close("B", "00:00", "23:00")
    for code in order:
        allocate(areas=[code])
    assert slots(carrier) == []
    assert (
        "all of this vehicle's requests or none"
        in carrier.all("/v1/requests", status="declined")[0]["reason"]
    )


def test_nothing_is_published_until_the_whole_group_is_solved(council, carrier, areas):
    clash(carrier)
    started = council.start_allocation()
    first, second = in_transaction(schedule.runs_to_dispatch)
    running.execute(first)
    progress = ok(council.get(f"/v1/admin/allocations/{started['id']}/progress"))
    assert (progress["status"], progress["progress"]["solved"], progress["progress"]["queued"]) == (
        "running",
        1,
        1,
    )
    assert slots(carrier) == []
    for repeated in second, first, second:
        running.execute(repeated)
    assert carrier.events() == ["booking.confirmed"] * 2


def test_a_booking_made_during_the_joint_search_makes_the_plan_stale(
    council, carrier, areas, night, while_joining
):
    street = council.area()
    clash(carrier)
    while_joining(lambda: carrier.book(street, "09:00", 60, vehicle="V1"))
    night()
    assert slots(carrier) == [(street, "09:00"), ("A", "10:00"), ("B", "10:30")]


def test_so_does_a_closure(council, carrier, areas, night, while_joining):
    clash(carrier)
    while_joining(lambda: council.close("A", "09:00", "11:00"))
    night()
    assert slots(carrier) == [("B", "09:00"), ("A", "11:00")]


def test_and_a_withdrawal_wins(carrier, areas, night, while_joining):
    first, _ = clash(carrier)
    while_joining(lambda: ok(carrier.delete(f"/v1/requests/{first['id']}")))
    night()
    assert slots(carrier) == [("B", "09:00")]


def test_a_worker_that_dies_while_joining_is_followed_by_another(
    carrier, areas, night, time, work, while_joining
):
    def die():
        raise KeyboardInterrupt

    clash(carrier)
    while_joining(die)
    with pytest.raises(KeyboardInterrupt):
        night()
    time.advance(seconds=15)
    work()
    assert slots(carrier) == [("A", "09:00"), ("B", "09:30")]


def test_a_failing_area_is_left_out_of_its_group_and_fitted_in_later(
    council, carrier, areas, night, time, work, monkeypatch
):
    clash(carrier)
    solve = solving.solve_area
    with monkeypatch.context() as fault:
        fault.setattr(solving, "solve_area", lambda *day: 1 / 0 if day[1].area.code == "A" else solve(*day))
        night()
    assert slots(carrier) == [("B", "09:00")]
    assert "ZeroDivisionError" in night_of(council)["areas"][0]["error"]
    time.advance(seconds=2)
    work()
    assert slots(carrier) == [("B", "09:00"), ("A", "09:40")]


def test_a_group_that_keeps_failing_goes_area_by_area(carrier, areas, night, time, work, monkeypatch):
    clash(carrier)
    reconcile = joining.reconcile
    monkeypatch.setattr(
        joining,
        "reconcile",
        lambda group, *more, **options: 1 / 0 if len(group.areas) > 1 else reconcile(group, *more, **options),
    )
    night()
    for _ in range(2):
        time.advance(seconds=15)
        work()
    assert slots(carrier) in ([("A", "09:00"), ("B", "09:30")], [("B", "09:00"), ("A", "09:40")])


def test_a_large_group_is_published_in_parts(carrier, areas, night, monkeypatch):
    monkeypatch.setattr(publishing, "REQUESTS_AT_ONCE", 1)
    clash(carrier, all_or_none=True)
    night()
    assert slots(carrier) == [("A", "09:00"), ("B", "09:30")]


def test_a_dry_run_is_drivable_too_and_repeats_the_night(council, carrier, areas, night, work):
    clash(carrier)
    night()
    real, started = night_of(council), council.start_allocation(dry_run=True)
    work()
    dry = council.allocation(started)
    assert (dry["seed"], [area["value"] for area in dry["areas"]]) == (real["seed"], [0, 30])


def test_a_stored_run_is_exported_and_solved_again(council, carrier, rival, areas, night, tmp_path):
    clash(carrier)
    for _ in range(3):
        rival.request("A", "14:00")
    night()
    path = f"/v1/admin/allocations/{night_of(council)['id']}/areas/A"
    stored = ok(council.get(path))
    for kind in "day", "group":
        (tmp_path / kind).write_bytes(council.get(f"{path}/{kind}").content)

    def solved(*arguments):
        return json.loads(CliRunner().invoke(cli, [*map(str, arguments), "--json"]).stdout)

    given = {
        slot["request"]: 60 * int(slot["start"][11:13]) + int(slot["start"][14:16])
        for slot in stored["slots"]
    }
    assert solved("solve", tmp_path / "day", "--seed", stored["seed"], "--cores", 1)["starts"] == given
    again = solved("solve-group", tmp_path / "group")
    assert again["value"] == stored["joint"]["value"] == 30 + 40
    assert [area["starts"] for area in again["areas"] if area["area"] == "A"] == [given]


def test_the_time_until_results_are_due_is_shared_out(council, carrier, time, work, configure, monkeypatch):
    """Forty areas that would each search for ever, and one process."""
    configure(solve_processes=1)
    council.city(results_due="22:02")
    for _ in range(40):
        carrier.request(council.nightly(), "09:00")
    solve, given = solving.solve_area, []

    def slow(city, sheet, options, seconds):
        if sheet.requests:
            given.append(seconds)
            time.advance(seconds=seconds)
        return solve(city, sheet, options, seconds)

    monkeypatch.setattr(solving, "solve_area", slow)
    time.set("2027-03-15T22:00")
    work()
    report = night_of(council)
    assert (report["status"], report["due"]) == ("done", "2027-03-15T22:02:00+01:00")
    assert report["finished_at"] < report["due"]
    assert sum(given) > 110
    assert given[0] > 120 / 40 > min(given) > 120 / 40 / 2


def test_a_night_that_starts_after_it_was_due_still_gets_time(council, carrier, time, work):
    carrier.request(council.nightly(), "09:00")
    time.set("2027-03-16T03:00")
    work()
    assert night_of(council)["due"] == "2027-03-16T03:10:00+01:00"
    refused(
        council.post("/v1/admin/allocations", {"date": "2027-03-17", "due": "2027-03-16T02:00"}),
        422,
        "in_the_past",
        "due",
    )
