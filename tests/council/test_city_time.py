import pytest

from tests.support.clients import hhmm, ok, refused


@pytest.mark.parametrize(
    ("day", "offset"),
    [("2027-03-27", "+01:00"), ("2027-03-28", "+02:00"), ("2027-03-29", "+02:00"), ("2027-10-31", "+01:00")],
)
def test_hours_and_slots_keep_local_time_through_clock_changes(council, carrier, allocate, day, offset):
    council.city(horizon_days=366)
    council.day = carrier.day = day
    area = council.nightly(hours="08:00-19:00")
    assert carrier.availability(area)["windows"] == [
        {"start": f"{day}T08:00:00{offset}", "end": f"{day}T19:00:00{offset}"}
    ]
    request = carrier.request(area, "07:00", "08:00")
    allocate()
    assert carrier.answer(request)["booking"]["start"] == f"{day}T08:00:00{offset}"


def test_a_time_that_the_clocks_skip_or_repeat_needs_an_offset(council, carrier):
    council.city(horizon_days=366)
    area = council.area()
    refused(carrier.try_booking(area, "2027-03-28T02:30"), 422, "nonexistent_time", "start", "go forward")
    refused(carrier.try_booking(area, "2027-10-31T02:30"), 422, "ambiguous_time", "go back", "02:30:00+02:00")
    for offset in "+02:00", "+01:00":
        assert carrier.book(area, f"2027-10-31T02:30{offset}")["start"] == f"2027-10-31T02:30:00{offset}"


def test_a_stay_across_a_clock_change_lasts_its_minutes(council, carrier):
    assert carrier.book(council.area(), "2027-03-28T01:50", 20)["end"] == "2027-03-28T03:10:00+02:00"


@pytest.mark.parametrize(("day", "hours"), [("2027-03-28", 23), ("2027-10-31", 25)])
def test_a_day_with_a_clock_change_has_its_own_number_of_hours(council, carrier, allocate, day, hours):
    council.city(horizon_days=366)
    council.day = carrier.day = day
    area = council.nightly()
    for _ in range(26):
        carrier.request(area, "00:00", "23:59", 60)
    assert allocate()["confirmed"] == hours


def test_a_stay_past_midnight_holds_its_spot_against_the_next_days_allocation(
    council, carrier, work, allocate
):
    area = council.nightly()
    work()
    carrier.book(area, "2027-03-15T23:50", 30)
    request = carrier.request(area, "00:00", "00:05")
    assert allocate()["value"] == 15
    assert hhmm(carrier.answer(request)["booking"]["start"]) == "00:20"


def test_a_slot_starts_on_its_date_or_in_its_window_and_may_end_on_the_next(council, carrier, allocate):
    area = council.nightly()
    requests = [carrier.request(area, "23:50", "2027-03-17T00:10", 30) for _ in range(2)]
    allocate()
    assert sorted(carrier.answer(request)["booking"]["start"][:16] for request in requests) == [
        "2027-03-16T23:40",
        "2027-03-17T00:10",
    ]
    assert carrier.windows(area, date="2027-03-17") == [("00:40", "00:00")]


def test_hours_may_run_through_midnight(council, carrier):
    area = council.area(hours="22:00-02:00")
    assert carrier.windows(area) == [("00:00", "02:00"), ("22:00", "00:00")]
    carrier.book(area, "23:30", 150)


def test_public_holidays_are_those_of_the_areas_country_or_the_citys(council, carrier):
    """Easter Monday is a holiday in France, and not in Mexico."""
    area = council.area(hours="08:00-18:00; PH off")
    assert carrier.windows(area, date="2027-03-29") == []
    council.city(country="mx")
    assert carrier.windows(area, date="2027-03-29") == [("08:00", "18:00")]


def test_an_evening_stay_west_of_greenwich_is_listed_under_its_local_date(council, carrier):
    council.city(time_zone="America/Los_Angeles")
    booking, request = carrier.book(council.area(), "21:00"), carrier.request(council.nightly(), "21:00")
    assert booking["start"] == "2027-03-16T21:00:00-07:00"
    assert carrier.all("/v1/bookings", date="2027-03-16") == [booking]
    assert carrier.all("/v1/requests", date="2027-03-16") == [request]
    assert (
        carrier.all("/v1/bookings", date="2027-03-17") == carrier.all("/v1/requests", date="2027-03-17") == []
    )


def test_a_change_of_time_zone_strands_no_request(council, carrier, allocate, work):
    area = council.nightly()
    allocate()
    request = carrier.request(area, "2027-03-17T00:30")
    council.city(time_zone="UTC", cutoff="10:00")
    work()
    assert carrier.answer(request)["booking"]["start"] == "2027-03-16T23:30:00+00:00"


@pytest.mark.parametrize(
    "change",
    [{"time_zone": "Mars/Olympus"}, {"time_zone": "../etc/passwd"}, {"time_zone": "Europe"},
     {"cutoff": "24:30"}, {"cutoff": "22:00+01:00"}, {"horizon_days": 367}, {"country": "ZZ"},
     {"name": " "}],
)  # fmt: skip
def test_a_bad_city_setting_is_refused_by_name(council, change):
    before = ok(council.get("/v1/admin/city"))
    refused(council.patch("/v1/admin/city", {"speed_kmh": 30} | change), 422, "invalid", *change)
    assert ok(council.get("/v1/admin/city")) == before
    assert (before["cutoff"], before["horizon_days"]) == ("22:00", 30)


def test_where_the_clocks_skip_midnight_itself(council, carrier, allocate):
    council.city(time_zone="Atlantic/Azores")
    council.day = carrier.day = "2027-03-27"
    area = council.nightly(hours="20:00-03:00")
    assert carrier.windows(area, date="2027-03-28") == [("01:00", "03:00"), ("20:00", "00:00")]
    request = carrier.request(area, "23:50", minutes=30)
    allocate()
    assert carrier.answer(request)["booking"]["end"] == "2027-03-28T01:20:00+00:00"
