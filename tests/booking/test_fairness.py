from datetime import date, timedelta

from app.engine.fairness import Record, factors
from tests.support.clients import hhmm, ok, refused


def test_the_lottery_decides_a_tie_and_arrival_does_not(council, carrier, rival, work):
    """A fair coin gives fewer than 8 or more than 32 of 40 once in 23,000 times."""
    for _ in range(40):
        area = council.nightly(objective="on_time")
        carrier.request(area, "09:00")
        rival.request(area, "09:00")
    started = council.start_allocation()
    work()
    assert 8 <= len(carrier.all("/v1/bookings")) <= 32
    assert council.allocation(started)["seed"] != council.start_allocation(date="2027-03-17")["seed"]


def test_only_those_who_bore_more_than_the_mean_are_raised():
    records = {
        "spared": Record(10, 0, 0),
        "usual": Record(10, 100, 0),
        "shifted": Record(10, 200, 0),
        "declined": Record(4, 0, 1),
    }
    assert factors(records, 3) == {"shifted": 3, "declined": 3}
    assert factors({"a": Record(5, 0, 0)}, 3) == {}


def test_with_fairness_on_two_carriers_take_turns(council, carrier, rival, allocate):
    council.city(fairness_factor=3)
    area = council.nightly(hours="09:00-12:00")
    for ahead in range(6):
        council.day = carrier.day = rival.day = str(date(2027, 3, 16) + timedelta(ahead))
        carrier.request(area, "09:00")
        rival.request(area, "09:00")
        allocate()
    report = ok(council.get("/v1/admin/reports/fairness", last=council.day, by="month"))["items"]
    assert [(row["requests"], row["moved"], row["shift_minutes"], row["next_factor"]) for row in report] == [
        (6, 3, 60, 1)
    ] * 2
    own = ok(carrier.get("/v1/reports/fairness", first="2027-03-16", last="2027-03-17", by="day"))["items"]
    assert [(row["period"], row["carrier"]) for row in own] == [
        ("2027-03-16", carrier.id),
        ("2027-03-17", carrier.id),
    ]
    assert sum(row["shift_minutes"] for row in own) == 20
    refused(council.get("/v1/admin/reports/fairness", first="2020-01-01"), 422, "invalid", "366 days")


def test_a_moved_or_declined_request_says_why(council, carrier, rival, night):
    area, near = council.nightly(hours="09:00-12:00"), council.nightly(lat=48.851)
    full = council.nightly(lat=48.8505)
    ok(council.put("/v1/admin/priorities", {"items": [{"carrier": rival.id, "weight": 9}]}))
    rival.request(area, "09:00", minutes=30, max_shift_minutes=0)
    rival.request(full, "09:00", minutes=60)
    moved, declined = (
        carrier.request(area, "09:00", "09:20"),
        carrier.request(area, "09:00", max_shift_minutes=5),
    )
    refused(carrier.get(f"/v1/requests/{moved['id']}/explanation"), 409, "not_allocated")
    night()
    carrier.book(near, "09:00")

    why = ok(carrier.get(f"/v1/requests/{moved['id']}/explanation"))
    assert (why["cause"], why["shift_minutes"], why["full_minutes"]) == ("area_full", 10, 30)
    assert "full for 30 of the 40 minutes" in why["detail"]
    assert [(hhmm(part["start"]), part["free_spots"]) for part in why["load"]] == [("09:00", 0), ("09:30", 1)]
    assert [(each["area"], hhmm(each["start"])) for each in why["had_room"]] == [
        (area, "09:30"),
        (near, "09:00"),
    ]
    why = ok(carrier.get(f"/v1/requests/{declined['id']}/explanation"))
    assert (why["cause"], hhmm(why["had_room"][0]["start"])) == ("area_full", "09:50")
    refused(rival.get(f"/v1/requests/{moved['id']}/explanation"), 404, "not_found")
