import pytest

from tests.support.clients import ok, refused


def test_a_request_comes_back_as_it_was_sent(council, carrier):
    area, van = council.nightly(), carrier.vehicle("V1")
    request = carrier.request(
        area, "09:00", "09:40", 16, vehicle=van, max_shift_minutes=0, reference=" <b>7</b> "
    )
    sent = {
        "area": area,
        "latest": "2027-03-16T09:40:00+01:00",
        "minutes": 16,
        "vehicle": "V1",
        "max_shift_minutes": 0,
    }
    waiting = {"reference": " <b>7</b> ", "status": "pending", "booking": None, "reason": None}
    assert (sent | waiting).items() <= request.items()
    assert carrier.answer(request) == request


@pytest.mark.parametrize(
    ("change", "status", "code", "words"),
    [
        ({"latest": "2027-03-16T08:59"}, 422, "invalid", ["latest", "before earliest"]),
        ({"latest": "2027-04-16T09:30"}, 422, "invalid", ["latest", "24 hours"]),
        ({"minutes": 0}, 422, "invalid", ["minutes"]),
        ({"minutes": 61}, 422, "stay_too_long", ["minutes", "60"]),
        ({"max_shift_minutes": -1}, 422, "invalid", ["max_shift_minutes"]),
        ({"earliest": "2027-03-16T20:00", "latest": "2027-03-16T21:00"}, 422, "area_closed", ["08:00-20:00"]),
        ({"earliest": "2027-03-14T09:00", "latest": "2027-03-14T09:30"}, 422, "in_the_past", ["earliest"]),
        ({"earliest": "2027-04-15T09:00", "latest": "2027-04-15T09:30"}, 422, "beyond_horizon", ["30 days"]),
        (
            {"earliest": "2027-03-15T15:00", "latest": "2027-03-15T15:30"},
            409,
            "requests_closed",
            ["03-14 22:00"],
        ),
        ({"area": "NOWHERE"}, 422, "unknown_area", ["area", "NOWHERE"]),
        ({"area": "STREET"}, 422, "not_nightly", ["first come"]),
        ({"vehicle": "ZZ9"}, 422, "unknown_vehicle", ["vehicle", "ZZ9"]),
        ({"weight": 9}, 422, "invalid", ["weight", "no such field"]),
    ],
)
def test_a_bad_request_says_why_and_spoils_its_whole_batch(council, carrier, change, status, code, words):
    council.area(code="STREET")
    good = carrier.wish(council.nightly(hours="08:00-20:00", max_stay_minutes=60), "09:00", "09:30")
    refused(carrier.post("/v1/requests", good | change), status, code, *words)
    refused(
        carrier.post("/v1/requests/batch", {"items": [good, good | change]}), status, code, "items[1]", *words
    )
    assert carrier.all("/v1/requests") == []


def test_a_batch_keeps_its_order_through_the_pages(council, carrier):
    area = council.nightly()
    wishes = [carrier.wish(area, "09:00", reference=str(number)) for number in range(25)]
    made = ok(carrier.post("/v1/requests/batch", {"items": wishes}), 201)["items"]
    assert [request["reference"] for request in made] == [str(number) for number in range(25)]
    assert carrier.all("/v1/requests", date=carrier.day, limit=7) == made
    assert ok(carrier.get("/v1/requests", limit=25))["next"] is None


def test_requests_close_at_the_cutoff_or_when_the_council_allocates(council, carrier, time):
    area, early = council.nightly(), council.nightly()
    council.start_allocation(areas=[early])
    refused(carrier.try_request(early, "09:00"), 409, "requests_closed", "council")
    time.set("2027-03-15T21:59:59")
    carrier.request(area, "09:00")
    time.set("2027-03-15T22:00")
    refused(carrier.try_request(area, "09:00"), 409, "requests_closed", "2027-03-15 22:00")
    carrier.request(area, "2027-03-17T09:00")


def test_a_withdrawn_request_takes_no_part_in_the_night(council, carrier, night):
    request = carrier.request(council.nightly(), "09:00")
    for _ in range(2):
        assert ok(carrier.delete(f"/v1/requests/{request['id']}"))["status"] == "withdrawn"
    night()
    assert carrier.answer(request)["status"] == "withdrawn"
    assert carrier.all("/v1/bookings") == []


def test_withdrawing_a_confirmed_request_cancels_its_booking(council, carrier, rival, night):
    area = council.nightly()
    path = f"/v1/requests/{carrier.request(area, '09:00')['id']}"
    night()
    refused(rival.get(path), 404, "not_found")
    refused(rival.delete(path), 404, "not_found")
    withdrawn = ok(carrier.delete(path))
    assert (withdrawn["status"], withdrawn["booking"]["status"]) == ("withdrawn", "cancelled")
    assert carrier.events() == ["booking.confirmed", "booking.cancelled"]
    rival.book(area, "09:00")
