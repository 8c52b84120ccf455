import pytest

from app.booking.tours import service
from app.formats.district_file import read_district
from tests.support.clients import hhmm, most_at_once, ok, refused


@pytest.fixture
def areas(council):
    """One spot each, 08:00 to 18:00. Going round A, B, C takes 2 minutes a leg, and 9 the other way."""
    for code in "ABC":
        council.area(code=code, hours="08:00-18:00")
    council.drives(dict.fromkeys(("AB", "BC", "CA"), 2) | dict.fromkeys(map(tuple, ("BA", "CB", "AC")), 9))


def tour(carrier, *stops, start=None, **more):
    body = {
        "date": carrier.day,
        "stops": [{"area": stop, "minutes": 10} if isinstance(stop, str) else stop for stop in stops],
    }
    if start:
        body["start"] = {"earliest": carrier.at(start[0]), "latest": carrier.at(start[-1])}
    return body | more


def plan(carrier, *stops, **more):
    return ok(carrier.post("/v1/tours/plan", tour(carrier, *stops, **more)))


def book(carrier, *stops, **more):
    return ok(carrier.post("/v1/tours", tour(carrier, *stops, **more)), 201)


def route(planned):
    return [(stop["area"], hhmm(stop["start"])) for stop in planned["stops"]]


def test_the_plan_is_the_shortest_and_then_the_earliest_and_books_nothing(carrier, areas):
    planned = plan(carrier, "B", "A")
    assert route(planned) == [("A", "08:00"), ("B", "08:12")]
    assert [stop["stop"] for stop in planned["stops"]] == [1, 0]
    assert {
        "bookable": True,
        "proven": True,
        "duration_minutes": 22,
        "unplaced_minutes": 0,
    }.items() <= planned.items()
    assert carrier.all("/v1/bookings") == []


@pytest.mark.parametrize(
    ("start", "first", "duration"),
    [(["09:00"], "09:30", 52), (["09:00", "09:20"], "09:30", 32), (["09:00", "12:00"], "09:50", 22)],
)
def test_waiting_after_the_start_counts(carrier, rival, areas, start, first, duration):
    rival.book("A", "08:00", 90)
    rival.book("B", "08:00", 100)
    planned = plan(carrier, "A", "B", start=start)
    assert (route(planned)[0], planned["duration_minutes"]) == (("A", first), duration)


def test_clients_windows_and_a_margin_are_kept(council, carrier, areas):
    early = {"area": "B", "minutes": 10, "earliest": carrier.at("08:00"), "latest": carrier.at("08:05")}
    assert route(plan(carrier, "A", early)) == [("B", "08:00"), ("A", "08:19")]
    council.city(margin_minutes=3)
    assert plan(carrier, "A", "B")["duration_minutes"] == 25
    assert plan(carrier, "A", "B", margin_minutes=0)["duration_minutes"] == 22


def test_a_booked_tour_is_listed_and_cancelled_whole(carrier, rival, areas):
    booked = book(carrier, "A", "B", "A", vehicle=carrier.vehicle("V1"), reference="Round 4")
    assert route(booked) == [("A", "08:00"), ("A", "08:10"), ("B", "08:22")]
    assert booked["bookings"] == carrier.all("/v1/bookings", vehicle="V1")
    assert {(booking["tour"], booking["reference"]) for booking in booked["bookings"]} == {
        (booked["id"], "Round 4")
    }
    assert carrier.all("/v1/tours", date=carrier.day, vehicle="v1") == [booked]

    path = f"/v1/tours/{booked['id']}"
    refused(rival.delete(path), 404, "not_found")
    assert ok(carrier.delete(path))["status"] == ok(carrier.delete(path))["status"] == "cancelled"
    assert carrier.events() == ["booking.confirmed"] * 3 + ["booking.cancelled"] * 3
    assert carrier.windows("A") == [("08:00", "18:00")]


def test_a_tour_goes_around_the_vehicles_other_bookings(carrier, areas):
    carrier.book("C", "08:15", 30, vehicle=carrier.vehicle("V1"))
    assert route(book(carrier, "A", "B", vehicle="V1")) == [("A", "08:47"), ("B", "08:59")]


def test_when_nothing_fits_the_advice_names_the_stop_and_is_not_booked(carrier, rival, areas):
    rival.book("B", "08:00", 300)
    rival.book("B", "13:06", 294)
    advice = plan(carrier, "A", "B")
    assert (advice["bookable"], advice["unplaced_minutes"]) == (False, 4)
    assert [(obstacle["stop"], obstacle["area"]) for obstacle in advice["in_the_way"]] == [(1, "B")]
    assert (
        refused(carrier.post("/v1/tours", tour(carrier, "A", "B")), 409, "tour_does_not_fit", "stops[1]")[
            "plan"
        ]
        == advice
    )
    assert carrier.all("/v1/bookings") == carrier.all("/v1/tours") == []


def test_opening_hours_are_never_bent_nor_left_for_the_next_day(carrier, areas):
    advice = plan(carrier, "A", "B", start=["17:45"])
    assert (advice["bookable"], advice["stops"], advice["duration_minutes"]) == (False, [], None)
    assert [obstacle["stop"] for obstacle in advice["in_the_way"]] == [0, 1]


def test_a_late_tour_runs_on_past_midnight(council, carrier):
    area = council.area()
    assert [stop["start"][:16] for stop in book(carrier, area, area, start=["23:55"])["stops"]] == [
        "2027-03-16T23:55",
        "2027-03-17T00:05",
    ]


def test_a_tour_today_starts_no_earlier_than_now(carrier, areas):
    assert route(book(carrier, "A", date="2027-03-15")) == [("A", "12:00")]


def test_a_nightly_area_joins_tours_once_it_is_allocated(council, carrier, night):
    area = council.nightly()
    refused(
        carrier.post("/v1/tours", tour(carrier, area)), 409, "tour_does_not_fit", "not open to first come"
    )
    night()
    book(carrier, area)


def test_a_stop_by_place_takes_the_best_area_within_a_walk(council, carrier, rival):
    """At 75 m a minute, 56 m there and back take 2 minutes, and 167 m take 5."""
    near, further, _ = (council.area(lat=48.85 + step) for step in (0.0005, 0.0015, 0.004))
    place = {"lat": 48.85, "lon": 2.35, "minutes": 10}
    (stop,) = plan(carrier, place, start=["09:00"])["stops"]
    assert (stop["area"], stop["walk_minutes"], hhmm(stop["end"])) == (near, 2, "09:12")
    rival.book(near, "09:00", 60)
    (booking,) = book(carrier, place, start=["09:00"])["bookings"]
    assert (booking["area"], booking["minutes"]) == (further, 15)


@pytest.mark.parametrize("losses", [1, service.UNLOCKED_TRIES])
def test_a_window_lost_while_planning_is_planned_around(carrier, rival, areas, monkeypatch, losses):
    make_plan, left = service.Planner.plan, [None] * losses

    def overtaken(planner):
        planned = make_plan(planner)
        if left:
            left.pop()
            rival.book("B", planned.stops[1].start.isoformat(), 30)
        return planned

    monkeypatch.setattr(service.Planner, "plan", overtaken)
    booked = book(carrier, "A", "B")
    assert booked["duration_minutes"] == 22
    assert len(rival.all("/v1/bookings")) == losses
    assert carrier.all("/v1/bookings") == booked["bookings"]
    assert most_at_once(rival.all("/v1/bookings") + booked["bookings"][1:]) == 1


def test_the_rest_of_a_tour_is_planned_again_under_the_same_ids(carrier, rival, areas):
    booked = book(carrier, "A", "B", "C", start=["09:00"], vehicle=carrier.vehicle("V1"))
    (first, _), (second, _), (third, _) = route(booked)
    rival.book(second, "10:00", 60)
    order = {
        "from_stop": booked["stops"][1]["stop"],
        "start": {"earliest": carrier.at("10:00"), "latest": carrier.at("10:00")},
    }
    again = ok(carrier.post(f"/v1/tours/{booked['id']}/replan", order))
    assert route(again) == [(first, "09:00"), (third, "10:00"), (second, "11:00")]
    assert {booking["id"] for booking in again["bookings"]} == {
        booking["id"] for booking in booked["bookings"]
    }
    assert carrier.events()[3:] == ["booking.changed"] * 2


def test_two_stays_at_one_area_may_move_into_each_others_time(carrier, areas):
    booked = book(carrier, "A", "A", "A", start=["09:00"])
    order = {"from_stop": booked["stops"][0]["stop"], "start": {"earliest": carrier.at("09:05")}}
    again = ok(carrier.post(f"/v1/tours/{booked['id']}/replan", order))
    assert route(again) == [("A", "09:05"), ("A", "09:15"), ("A", "09:25")]


def test_a_rest_that_does_not_fit_changes_nothing(carrier, areas):
    booked = book(carrier, "A", "B")
    path = f"/v1/tours/{booked['id']}"
    refused(
        carrier.post(f"{path}/replan", {"from_stop": 1, "start": {"earliest": carrier.at("17:55")}}),
        409,
        "tour_does_not_fit",
    )
    refused(carrier.post(f"{path}/replan", {"from_stop": 2}), 422, "invalid", "from_stop")
    assert ok(carrier.post(f"{path}/replan", {"from_stop": 1}))["bookings"] == booked["bookings"]


def test_a_tour_over_a_quota_is_not_half_booked(council, carrier, areas):
    council.quotas({"per": "carrier", "open_bookings": 2})
    assert not plan(carrier, *"ABC")["bookable"]
    refused(carrier.post("/v1/tours", tour(carrier, *"ABC")), 409, "quota_exceeded")
    assert carrier.all("/v1/bookings") == []


def test_sixty_stops_are_booked_without_a_proof(carrier, areas):
    booked = book(
        carrier, *({"area": code, "minutes": 5} for code in "ABC" * 20), vehicle=carrier.vehicle("V1")
    )
    assert (len(booked["bookings"]), booked["proven"], booked["duration_minutes"]) == (
        60,
        False,
        60 * 5 + 2 * 2,
    )


@pytest.mark.parametrize(
    ("stop", "code"),
    [
        ({"area": "NOWHERE"}, "unknown_area"),
        ({"area": "A", "earliest": "2027-03-16T10:00", "latest": "2027-03-16T09:00"}, "invalid"),
        ({"area": "A", "latest": "2027-03-15T09:00"}, "invalid"),
        ({"area": "A", "lat": 48.85, "lon": 2.35}, "invalid"),
        ({"lat": 48.85}, "invalid"),
        ({"lat": 40, "lon": 2}, "no_area_in_reach"),
        ({"area": "SHORT"}, "stay_too_long"),
    ],
)
@pytest.mark.parametrize("path", ["/v1/tours", "/v1/tours/plan"])
def test_a_bad_stop_is_named(council, carrier, areas, stop, code, path):
    council.area(code="SHORT", max_stay_minutes=5)
    refused(carrier.post(path, tour(carrier, "B", stop | {"minutes": 10})), 422, code, "stops[1]")
    assert carrier.all("/v1/bookings") == []


@pytest.mark.parametrize("count", [0, 61])
def test_no_stops_or_too_many(carrier, areas, count):
    refused(carrier.post("/v1/tours", tour(carrier, *"A" * count)), 422, "invalid", "stops")


def test_the_councils_district_is_a_file_that_the_study_reads(council, areas, tmp_path):
    reply = council.get("/v1/admin/district", date=council.day, area=["A", "B"])
    assert ok(reply)["areas"][0]["open"] == [[480, 1080]]
    (tmp_path / "district.json").write_bytes(reply.content)
    assert read_district(tmp_path / "district.json", (0, 1440)).travel == ((0, 2), (9, 0))


def test_a_tour_can_be_planned_again_after_its_midnight(council, carrier, time):
    area = council.area()
    late = {"area": area, "minutes": 10, "earliest": "2027-03-17T00:50"}
    booked = book(carrier, area, late, start=["23:30"])
    time.set("2027-03-17T00:08")
    order = {"from_stop": 1, "start": {"earliest": "2027-03-17T01:00"}}
    assert route(ok(carrier.post(f"/v1/tours/{booked['id']}/replan", order)))[1] == (area, "01:00")


def test_planning_again_keeps_what_the_carrier_has_changed(carrier, areas):
    booked = book(carrier, "A", "B", start=["09:00"])
    second, replan = f"/v1/bookings/{booked['bookings'][1]['id']}", f"/v1/tours/{booked['id']}/replan"
    ok(carrier.patch(second, {"area": "C", "minutes": 45}))
    assert route(ok(carrier.post(replan, {"from_stop": 0}))) == [("C", "09:00"), ("A", "09:47")]
    ok(carrier.patch(second, {"vehicle": carrier.vehicle("V2")}))
    refused(carrier.post(replan, {"from_stop": 1}), 409, "mixed_vehicles")
