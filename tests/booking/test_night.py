from concurrent.futures import ThreadPoolExecutor
from uuid import UUID

import pytest

from app.booking.allocations import running, schedule, solving
from app.booking.requests.schemas import RequestIn
from app.booking.requests.service import send_one
from app.core.city import read_city
from app.core.db.database import in_transaction, transaction
from tests.support.clients import at_once, eventually, hhmm, ok, refused


def starts(carrier):
    return [hhmm(booking["start"]) for booking in carrier.all("/v1/bookings", status="confirmed")]


def outcomes(council):
    return [run for each in council.all("/v1/admin/allocations", date=council.day) for run in each["areas"]]


@pytest.fixture
def while_solving(monkeypatch):
    """Has something happen once, after the solver has read the day and before its plan is stored."""

    def arrange(happen):
        solve, left = solving.solve_area, [happen]

        def interrupted(city, sheet, *options):
            if sheet.requests and left:
                left.pop()()
            return solve(city, sheet, *options)

        monkeypatch.setattr(solving, "solve_area", interrupted)

    return arrange


def test_the_cutoff_answers_every_request_and_opens_the_day(council, carrier, rival, time, work):
    """Three stays of 20 minutes wish for 09:00 at one spot: one goes 20 before, and one 20 after."""
    area = council.nightly()
    requests = [carrier.request(area, "09:00") for _ in range(3)]
    time.set("2027-03-15T21:59")
    work()
    assert starts(carrier) == []
    assert not rival.availability(area)["bookable"]
    refused(rival.try_booking(area, "15:00"), 409, "not_open_yet", "2027-03-15 22:00")

    time.set("2027-03-15T22:00")
    work()
    assert starts(carrier) == ["08:40", "09:00", "09:20"]
    assert sorted(carrier.answer(request)["shift_minutes"] for request in requests) == [0, 20, 20]
    expected = {"status": "optimal", "value": 40, "bound": 40, "confirmed": 3, "moved": 2, "declined": 0}
    assert [expected.items() <= outcome.items() for outcome in outcomes(council)] == [True]
    assert carrier.events() == ["booking.confirmed"] * 3
    assert rival.availability(area)["bookable"]
    rival.book(area, "09:40")


def test_a_cutoff_moved_into_the_past_starts_the_night(council, carrier, work):
    carrier.request(council.nightly(), "09:00")
    council.city(cutoff="11:00")
    work()
    assert starts(carrier) == ["09:00"]


def test_the_night_works_around_hours_closures_and_bookings(council, carrier, rival, night):
    area = council.area(spots=2, hours="09:00-12:00")
    rival.book(area, "09:00", 30)
    council.close(area, "09:00", "09:50", 1)
    council.close(area, "09:45", "10:00")
    ok(council.patch(f"/v1/admin/areas/{area}", {"mode": "nightly"}))
    carrier.request(area, "08:30", "09:10", 15)
    carrier.request(area, "08:30", "09:10", 20)
    night()
    assert starts(carrier) == ["09:30", "10:00"]


@pytest.mark.parametrize(
    ("area", "wish", "words"),
    [
        (
            {},
            {"max_shift_minutes": 5},
            ["no spot left", "between 08:55 and 09:05", "to be moved by 5"],
        ),
        ({"objective": "on_time"}, {}, ["20 minutes starting at 09:00", "does not move"]),
        ({"objective": "capped_shift", "cap_minutes": 9}, {}, ["by 9 minutes at most"]),
        ({"hours": "09:00-09:30"}, {}, ["no spot left", "any time of the day"]),
    ],
)
def test_a_declined_request_is_told_why(council, carrier, night, area, wish, words):
    code = council.nightly(**area)
    for _ in range(2):
        carrier.request(code, "09:00", **wish)
    night()
    (declined,) = carrier.all("/v1/requests", status="declined")
    assert [word for word in words if word not in declined["reason"]] == []
    assert [event["data"] for event in carrier.all("/v1/events") if event["type"] == "request.declined"] == [
        declined
    ]


def test_rules_that_change_after_a_request_is_sent_decline_it_with_the_cause(council, carrier, night):
    shortened, closed = council.nightly(), council.nightly()
    long, shut_out = carrier.request(shortened, "09:00", minutes=45), carrier.request(closed, "09:00")
    ok(council.patch(f"/v1/admin/areas/{shortened}", {"max_stay_minutes": 30}))
    council.close(closed, "00:00", "2027-03-17T00:00")
    night()
    assert "up to 30 minutes; this one is 45" in carrier.answer(long)["reason"]
    assert "is not open" in carrier.answer(shut_out)["reason"]


def test_requests_are_answered_although_their_area_has_become_first_come(council, carrier, night):
    area = council.nightly()
    carrier.request(area, "09:00")
    ok(council.patch(f"/v1/admin/areas/{area}", {"mode": "first_come"}))
    night()
    assert starts(carrier) == ["09:00"]


def test_allocating_again_moves_nothing(council, carrier, allocate, night):
    area = council.nightly()
    for _ in range(2):
        carrier.request(area, "09:00")
    first, bookings = allocate(), carrier.all("/v1/bookings")
    assert allocate(objective="on_time") == first
    night()
    assert carrier.all("/v1/bookings") == bookings
    assert len(carrier.events()) == 2


def test_two_schedulers_and_repeated_tasks_allocate_once(council, carrier, time):
    carrier.request(council.nightly(), "09:00")
    time.set("2027-03-15T22:00")
    at_once([lambda: in_transaction(schedule.start_due_days)] * 4)
    for run_id in in_transaction(schedule.runs_to_dispatch):
        at_once([lambda run_id=run_id: running.execute(run_id)] * 3)
        running.execute(run_id)
    assert len(outcomes(council)) == 1
    assert carrier.events() == ["booking.confirmed"]


def test_a_stored_plan_is_published_by_the_next_worker(council, carrier, time, work, monkeypatch):
    carrier.request(council.nightly(), "09:00")
    started = council.start_allocation()
    (run_id,) = in_transaction(schedule.runs_to_dispatch)
    running.make_plan(run_id)
    assert council.allocation(started)["areas"][0]["state"] == "planned"
    assert starts(carrier) == in_transaction(schedule.runs_to_dispatch) == []

    time.advance(seconds=15)
    monkeypatch.setattr(solving, "solve_area", None)
    work()
    assert starts(carrier) == ["09:00"]


def test_a_scheduler_that_was_down_gives_no_slot_in_the_past(council, carrier, time, work):
    area = council.nightly()
    missed, late = carrier.request(area, "09:00"), carrier.request(area, "2027-03-17T09:00")
    time.set("2027-03-17T09:30")
    work()
    assert "date passed" in carrier.answer(missed)["reason"]
    assert hhmm(carrier.answer(late)["booking"]["start"]) == "09:30"


@pytest.mark.parametrize("eve", ["2027-03-28", "2027-10-31"])
def test_a_cutoff_in_the_hour_that_the_clocks_change_passes_once(council, carrier, time, work, eve):
    council.city(cutoff="02:30", horizon_days=366)
    council.day = carrier.day = {"2027-03-28": "2027-03-29", "2027-10-31": "2027-11-01"}[eve]
    carrier.request(council.nightly(), "09:00")
    time.set(f"{eve}T01:00")
    seen = []
    for _ in range(8):
        work()
        seen.append(len(outcomes(council)))
        time.advance(minutes=30)
    assert seen == [0, 0, 0, 1, 1, 1, 1, 1]


def test_a_closure_during_the_solve_makes_the_plan_stale(council, carrier, night, while_solving):
    area = council.nightly()
    carrier.request(area, "09:00")
    while_solving(lambda: council.close(area, "08:00", "09:10"))
    night()
    assert starts(carrier) == ["09:10"]


def test_a_cut_in_spots_during_the_solve_makes_the_plan_stale(council, carrier, night, while_solving):
    area = council.nightly(spots=2, hours="09:00-12:00")
    for _ in range(2):
        carrier.request(area, "09:00")
    while_solving(lambda: ok(council.patch(f"/v1/admin/areas/{area}", {"spots": 1})))
    night()
    assert starts(carrier) == ["09:00", "09:20"]
    assert [outcome["error"] for outcome in outcomes(council)] == [None]


def test_a_withdrawal_during_the_solve_wins(council, carrier, rival, night, while_solving):
    area = council.nightly(hours="09:00-12:00")
    leaving, _ = rival.request(area, "09:00", minutes=5), carrier.request(area, "09:00")
    while_solving(lambda: ok(rival.delete(f"/v1/requests/{leaving['id']}")))
    night()
    assert (starts(carrier), starts(rival)) == (["09:00"], [])


def test_a_slow_batch_holds_up_no_booking_and_the_night_does_not_miss_it(
    council, carrier, rival, allocate, work
):
    area = council.nightly()
    allocate(date="2027-03-17")
    with ThreadPoolExecutor(1) as pool, transaction() as slow:
        send_one(slow, read_city(slow), UUID(carrier.id), RequestIn(**carrier.wish(area, "09:00")))
        rival.book(area, "2027-03-17T09:00")
        started = council.start_allocation()
        night = pool.submit(work)
        eventually(lambda: council.allocation(started)["areas"][0]["state"] == "planned")
    night.result()
    assert starts(carrier) == ["09:00"]


def test_a_failing_area_is_reported_and_tried_again_and_holds_up_no_other(
    council, carrier, time, work, monkeypatch
):
    broken, sound = council.nightly(spots=2, code="BROKEN"), council.nightly(code="SOUND")
    carrier.request(broken, "08:00")
    carrier.request(sound, "09:00")
    started, solve = council.start_allocation(), solving.solve_area
    with monkeypatch.context() as fault:
        fault.setattr(solving, "solve_area", lambda *day: 1 / 0 if day[1].day.spots == 2 else solve(*day))
        for _ in range(3):
            work()
            time.advance(minutes=1)
    report = council.allocation(started)
    assert (report["status"], starts(carrier)) == ("failed", ["09:00"])
    assert "ZeroDivisionError" in report["areas"][0]["error"]
    work()
    assert (council.allocation(started)["status"], starts(carrier)) == ("done", ["08:00", "09:00"])


@pytest.mark.parametrize(
    ("order", "code"),
    [
        ({"date": "2027-03-14"}, "in_the_past"),
        ({"date": "2027-05-01"}, "beyond_horizon"),
        ({"areas": ["NOWHERE"]}, "unknown_area"),
        ({"areas": ["STREET"]}, "not_nightly"),
        ({"objective": "fastest"}, "invalid"),
        ({"spots": 9}, "invalid"),
    ],
)
def test_a_bad_order_to_allocate_starts_nothing(council, order, code):
    council.area(code="STREET")
    refused(council.post("/v1/admin/allocations", {"date": council.day} | order), 422, code, *order)
    assert council.all("/v1/admin/allocations") == []


def test_a_dry_run_that_was_handed_out_gives_way_to_the_night(council, carrier, work):
    carrier.request(council.nightly(), "09:00")
    dry = council.start_allocation(dry_run=True)
    (dry_run,) = in_transaction(schedule.runs_to_dispatch)
    council.start_allocation()
    running.execute(dry_run)
    assert council.allocation(dry)["status"] == "queued"
    work()
    assert council.allocation(dry)["status"] == "done"
