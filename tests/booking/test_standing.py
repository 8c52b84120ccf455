import pytest

from tests.support.clients import hhmm, ok, refused

PATH = "/v1/standing-requests"


@pytest.fixture
def rule(council):
    return {
        "area": council.nightly(),
        "earliest": "07:00",
        "latest": "07:30",
        "minutes": 20,
        "until": "2027-03-19",
    }


def pending(carrier):
    requests = sorted(carrier.all("/v1/requests", status="pending"), key=lambda request: request["date"])
    return {request["date"][5:]: request for request in requests}


def test_every_weekday_until_june_keeps_local_time_and_skips_holidays(carrier, rule, night):
    """The clocks change on 28 March. Easter Monday, Ascension and Whit Monday are holidays."""
    series = ok(carrier.post(PATH, rule | {"until": "2027-06-01", "exceptions": ["2027-04-12"]}), 201)
    assert [each["date"] for each in series["skipped"]] == ["2027-03-29", "2027-05-06", "2027-05-17"]
    requests = pending(carrier)
    assert len(requests) == 11 * 5 + 1 - 3 - 1
    assert [requests[day]["earliest"] for day in ("03-26", "03-30")] == [
        "2027-03-26T07:00:00+01:00",
        "2027-03-30T07:00:00+02:00",
    ]
    night()
    assert [booking["start"][:10] for booking in carrier.all("/v1/bookings")] == ["2027-03-16"]
    assert carrier.all(PATH) == [series]


def test_a_time_that_the_clocks_skip_is_an_hour_later_that_day(carrier, rule):
    sundays = {
        "earliest": "02:30",
        "latest": "02:30",
        "weekdays": ["su"],
        "until": "2027-04-04",
        "on_holidays": True,
    }
    ok(carrier.post(PATH, rule | sundays), 201)
    assert [hhmm(request["earliest"]) for request in pending(carrier).values()] == ["02:30", "03:30", "02:30"]


def test_one_occurrence_or_the_whole_series_is_changed(carrier, rival, rule, night):
    path = f"{PATH}/{ok(carrier.post(PATH, rule), 201)['id']}"
    before = pending(carrier)
    ok(carrier.patch(f"/v1/requests/{before['03-17']['id']}", {"minutes": 5}))
    ok(carrier.delete(f"/v1/requests/{before['03-18']['id']}"))
    night()
    refused(carrier.patch(f"/v1/requests/{before['03-16']['id']}", {"minutes": 5}), 409, "requests_closed")
    refused(
        carrier.patch(f"/v1/requests/{before['03-19']['id']}", {"latest": "2027-03-19T06:00"}),
        422,
        "invalid",
        "latest",
    )

    ok(carrier.patch(path, {"minutes": 30, "until": "2027-03-22"}))
    assert {day: each["minutes"] for day, each in pending(carrier).items()} == {
        "03-17": 5,
        "03-19": 30,
        "03-22": 30,
    }
    assert pending(carrier)["03-19"]["id"] == before["03-19"]["id"]
    ok(carrier.patch(path, {"exceptions": ["2027-03-19"]}))
    assert list(pending(carrier)) == ["03-17", "03-22"]
    ok(carrier.patch(path, {"exceptions": []}))
    assert list(pending(carrier)) == ["03-17", "03-19", "03-22"]

    refused(rival.delete(path), 404, "not_found")
    assert ok(carrier.delete(path))["status"] == "ended"
    assert (
        pending(carrier),
        [each["minutes"] for each in carrier.all("/v1/bookings", status="confirmed")],
    ) == ({}, [20])
    refused(carrier.patch(path, {"minutes": 5}), 409, "series_ended")


def test_dates_on_which_the_area_is_closed_are_listed(council, carrier, rule):
    series = ok(carrier.post(PATH, rule | {"area": council.nightly(hours="Mo-We 06:00-12:00")}), 201)
    assert [each["date"] for each in series["skipped"]] == ["2027-03-18", "2027-03-19"]
    refused(
        carrier.patch(f"{PATH}/{series['id']}", {"earliest": "13:00", "latest": "13:00"}),
        422,
        "empty_series",
        "closed",
    )
    assert list(pending(carrier)) == ["03-16", "03-17"]


@pytest.mark.parametrize(
    ("change", "code", "words"),
    [
        ({"until": None}, "invalid", "needs an end"),
        ({"until": "2099-01-01"}, "invalid", "400 days"),
        ({"since": "2027-04-01"}, "invalid", "before since"),
        ({"until": "2027-03-01"}, "empty_series", "no request"),
        ({"weekdays": ["Sa"]}, "empty_series", "weekdays"),
        ({"weekdays": []}, "invalid", "weekdays"),
        ({"since": "2027-03-29", "until": "2027-03-29"}, "empty_series", "holiday"),
        ({"latest": "06:00"}, "invalid", "before earliest"),
        ({"vehicle": "NONE"}, "unknown_vehicle", "NONE"),
        ({"minutes": 2000}, "stay_too_long", "2000"),
    ],
)
def test_an_endless_or_impossible_series_is_refused_with_the_cause(carrier, rule, change, code, words):
    refused(carrier.post(PATH, rule | change), 422, code, words)
    assert carrier.all(PATH) == carrier.all("/v1/requests") == []
