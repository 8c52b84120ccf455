"""Hours are read as a person means them, or refused. The week of these tests is 15 to 21 March 2027."""

import random
from datetime import UTC, date, datetime, timedelta

import pytest

from tests.support.cds import allows_loading, listed, zone_of
from tests.support.clients import hhmm, ok, refused

DAY, MORNING, ALL_DAY = "08:00-18:00", "08:00-12:00", "00:00-24:00"
LONDON = {"lat": 51.5, "lon": -0.12}


def try_adding(council, hours, **more):
    area = {"code": "H", "name": "H", "spots": 1, "lat": 48.85, "lon": 2.35, "mode": "first_come"}
    return council.post("/v1/admin/areas", area | {"hours": hours} | more)


def open_on(client, area, day):
    windows = ok(client.get(f"/v1/areas/{area}/availability", date=day))
    return [f"{hhmm(each['start'])}-{hhmm(each['end'])}" for each in windows["windows"]]


@pytest.mark.parametrize(
    ("hours", "week"),
    [
        ("Mo-Fr 08:00-18:00; Sa, Su off", [DAY] * 5 + ["", ""]),
        ("Mo, We, Fr 08:00-12:00", [MORNING, "", MORNING, "", MORNING, "", ""]),
        ("Mo,Tu, We 08:00-12:00, 14:00-15:00", [f"{MORNING} 14:00-15:00"] * 3 + [""] * 4),
        ("Mo-Fr, 08:00-18:00", [DAY] * 5 + ["", ""]),
        ("Mo-Fr 08:00-18:00, Sa, Su 08:00-12:00", [DAY] * 5 + [MORNING] * 2),
        ("08:00-18:00; Mar 16, Mar 17 off", [DAY, "", ""] + [DAY] * 4),
        ("08:00-18:00; Su, Mar 17 off", [DAY, DAY, "", DAY, DAY, DAY, ""]),
        ("08:00-18:00; Su, PH off", [DAY] * 6 + [""]),
        ("Feb, Mar Sa, Su 08:00-12:00", [""] * 5 + [MORNING] * 2),
        ("Mo[3], We[1,3] 08:00-12:00", [MORNING, "", MORNING] + [""] * 4),
        ("Su off; 08:00-18:00", [DAY] * 6 + [""]),
        ("Mo-Su off; Tu 08:00-12:00", ["", MORNING] + [""] * 5),
        ('Mo-Fr 08:00-18:00; Su "emergencies only"', [DAY] * 5 + ["", ""]),
        ('Mo-Fr 08:00-18:00; Sa 08:00-12:00 "permit; ask, or PH"', [DAY] * 5 + ["", ""]),
        ('Mo-Fr 08:00-18:00 || "on request"', [DAY] * 5 + ["", ""]),
        ('Mo-Fr 08:00-18:00 "deliveries"', [DAY] * 5 + ["", ""]),
        ("Mo-Fr 08:00-18:00 || off", [DAY] * 5 + ["", ""]),
        ("Mo-Fr 08:00-18:00; Sa unknown", [DAY] * 5 + ["", ""]),
        ("Mo-Sa; PH off", [ALL_DAY] * 6 + [""]),
        ("Sa 22:00-02:00", [""] * 5 + ["22:00-24:00", "00:00-02:00"]),
    ],
)
def test_hours_are_read_as_meant_and_the_reply_shows_the_week(council, time, hours, week):
    time.set("2027-03-15T21:00")
    made = ok(try_adding(council, hours), 201)
    assert (made["hours"], [" ".join(day["open"]) for day in made["week"]]) == (hours, week)
    for day, times in zip(made["week"][1:], week[1:], strict=True):
        assert " ".join(open_on(council, "H", day["date"])) == times.replace("24:00", "00:00")


def test_an_import_reads_them_alike(council):
    rows = b'code,name,spots,lat,lon,hours\nK,Quay,1,48.85,2.35,"Mo-Fr 08:00-18:00; Sa, Su off"\n'
    ok(
        council.http.post(
            "/v1/admin/areas/import", content=rows, headers={"Authorization": f"Bearer {council.key}"}
        )
    )
    assert [open_on(council, "K", f"2027-03-{day}") for day in (19, 20)] == [[DAY], []]


@pytest.mark.parametrize(
    ("hours", "cause"),
    [
        ("Mo-Fr 08:00-20:00; SH off", "school holidays"),
        ("Mo-Fr 08:00-12:00; 14:00-18:00", "would never hold"),
        ("Mo-Fr 08:00-12:00; Mo-Fr 14:00-18:00", "would never hold"),
        ("Mo-Fr 08:00-18:00; Sa; Su off", "'Sa' has no times"),
        ("Mo-Fr; 08:00-18:00", "'Mo-Fr' has no times"),
        ("Mo-Fr 18:00+", "with an end"),
        ("Mo-Fr 10:00-16:00/01:30", "plain periods"),
        ("08:00-18:00; PH Su off", "could mean"),
        ("08:00-18:00; Feb 30 off; Su 09:00-10:00", "no date 'Feb 30'"),
        ('Su "emergencies only"', "never be open"),
    ],
)
def test_hours_without_one_meaning_are_refused_with_the_cause(council, hours, cause):
    refused(try_adding(council, hours), 422, "invalid", "hours", cause)


def test_holidays_that_are_not_known_open_no_kerb(council, carrier):
    council.city(time_zone="UTC")
    at_sea = {"lat": 0, "lon": 0}
    refused(try_adding(council, "08:00-18:00; PH off", **at_sea), 422, "invalid", "hours", "country")
    council.city(country="FR")
    ok(try_adding(council, "08:00-18:00; PH off", **at_sea), 201)
    council.city(country=None)
    refused(carrier.try_booking("H", "09:00"), 422, "area_closed", "country")


@pytest.mark.parametrize("hours", ["08:00-18:00; PH off", "PH off; Mo-Su 08:00-18:00"])
def test_london_closes_on_its_regions_holidays_and_the_councils_own(council, carrier, hours):
    council.city(time_zone="Europe/London", horizon_days=366)
    area, days = council.nightly(hours=hours, **LONDON), ["2027-06-14", "2027-08-30", "2028-01-01"]
    assert [open_on(council, area, day) for day in days] == [[DAY], [DAY], []]
    city = council.city(country="gb-eng", local_holidays=["2027-06-14"])
    assert (city["country"], [open_on(council, area, day) for day in days]) == ("GB-ENG", [[], [], []])
    year = {each["date"]: each["name"] for each in ok(council.get("/v1/admin/city/holidays"))["items"]}
    assert (year["2027-06-14"], year["2027-03-29"]) == ("Local holiday", "Easter Monday")
    shown = ok(carrier.get(f"/v1/areas/{area}/hours"))["holidays"]
    assert {each["date"]: each["open"] for each in shown} == {day: [] for day in year}
    rule = {"area": area, "earliest": "09:00", "latest": "09:00", "minutes": 5, "weekdays": ["Mo"]}
    series = carrier.post("/v1/standing-requests", rule | {"since": "2027-06-01", "until": "2027-09-01"})
    assert [each["date"] for each in ok(series, 201)["skipped"]] == days[:2]


def test_a_region_that_is_not_known_is_refused_with_those_that_are(council):
    refused(council.patch("/v1/admin/city", {"country": "GB-XYZ"}), 422, "invalid", "GB-ENG, GB-NIR")


def test_the_eve_of_a_holiday_and_a_night_that_begins_on_one(council):
    """Easter Monday is 29 March."""
    eve, night = (
        council.area(hours="08:00-18:00; PH -1 day 08:00-12:00"),
        council.area(hours="PH 22:00-02:00"),
    )
    assert [open_on(council, eve, f"2027-03-{day}") for day in (27, 28, 29)] == [[DAY], [MORNING], [DAY]]
    assert [open_on(council, night, f"2027-03-{day}") for day in (29, 30)] == [
        ["22:00-00:00"],
        ["00:00-02:00"],
    ]


def test_booking_series_the_reply_and_cds_agree_on_any_hours(council, carrier):
    dice = random.Random(15)
    days = [
        "",
        "Mo-Fr ",
        "Sa, Su ",
        "Mo, We ",
        "Fr-Tu ",
        "PH ",
        "Su, PH ",
        "Mar 20-Mar 24 ",
        "Apr ",
        "Tu[1] ",
    ]
    times = ["off", "07:00-12:00", "09:00-11:00, 14:00-19:00", "20:00-10:00", ALL_DAY, '"ask"']
    council.city(country="FR", local_holidays=["2027-03-18"])
    dates, compared = [date(2027, 3, 16) + timedelta(days=ahead) for ahead in range(22)], 0
    for number in range(30):
        rules = [dice.choice(days) + dice.choice(times) for _ in range(dice.randint(1, 3))]
        hours, code = dice.choice(["; ", "; ", ", ", " || "]).join(rules), f"R{number}"
        if (made := try_adding(council, hours, code=code, mode="nightly")).status_code == 422:
            continue
        ids = ",".join(zone_of(council, code)["curb_policy_ids"])
        policies, at_half_past_nine = listed(council, "curbs/policies", ids=ids), set()
        shown = {each["date"]: each["open"] for each in ok(made, 201)["week"] + made.json()["holidays"]}
        for day in map(str, dates):
            windows = carrier.availability(code, date=day)["windows"]
            spans = [[datetime.fromisoformat(each[edge]) for edge in ("start", "end")] for each in windows]
            if day in shown:
                assert [each.replace("24:00", "00:00") for each in shown[day]] == [
                    f"{start:%H:%M}-{end:%H:%M}" for start, end in spans
                ], hours
            for hour in range(22):
                instant = datetime.fromisoformat(day).replace(hour=hour, minute=30, tzinfo=UTC)
                assert allows_loading(policies, instant) == any(a <= instant < b for a, b in spans), hours
            if any(f"{a:%H:%M}" <= "09:30" < f"{b:%H:%M}".replace("00:00", "24") for a, b in spans):
                at_half_past_nine.add(day)
        rule = {"area": code, "earliest": "09:30", "latest": "09:30", "minutes": 1, "on_holidays": True}
        rule |= {"weekdays": ["Mo", "Tu", "We", "Th", "Fr", "Sa", "Su"], "until": str(dates[-1])}
        carrier.post("/v1/standing-requests", rule)
        assert {each["date"] for each in carrier.all("/v1/requests", area=code)} == at_half_past_nine, hours
        compared += 1
    assert compared > 15
