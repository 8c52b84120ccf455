"""Tours that the night plans. Unless a test lists them, drives take no time, as all areas share one place."""

from uuid import UUID

import pytest
from sqlalchemy import select, text

from app.booking.allocations import publishing
from app.booking.allocations.digest import write_digests
from app.core.db.database import in_transaction, transaction
from app.council.carriers.caps import CAPS, Capped
from app.notify.mail.models import Mail
from app.operations.privacy.erasure import erase
from tests.support.clients import hhmm, ok, refused


def stop(carrier, area, earliest=None, latest=None, minutes=20, **more):
    window = {"earliest": carrier.at(earliest), "latest": carrier.at(latest or earliest)} if earliest else {}
    return {"area": area, "minutes": minutes, **window, **more}


def body(carrier, *stops, start="09:00", **more):
    stops = [stop(carrier, each) if isinstance(each, str) else each for each in stops]
    return {
        "date": carrier.day,
        "stops": stops,
        "start": dict.fromkeys(["earliest", "latest"], carrier.at(start)),
        **more,
    }


def send(carrier, *stops, **more):
    return ok(carrier.post("/v1/tour-requests", body(carrier, *stops, **more)), 201)


def answer(carrier, request):
    return ok(carrier.get(f"/v1/tour-requests/{request['id']}"))


def driven(carrier, request):
    return [(each["area"], hhmm(each["start"])) for each in answer(carrier, request)["tour"]["stops"]]


def mails():
    in_transaction(write_digests)
    with transaction() as db:
        return "\n".join(db.scalars(select(Mail.body)))


@pytest.mark.parametrize(
    "modes", [("nightly", "nightly"), ("nightly", "first_come"), ("first_come", "first_come")]
)
@pytest.mark.parametrize("started_by", ["night", "allocate"])
def test_two_vans_drive_a_round_in_opposite_ways(council, carrier, rival, modes, started_by, request):
    a, b = (council.area(mode=mode) for mode in modes)
    council.drives({(a, b): 5, (b, a): 5})
    ours, theirs = send(carrier, a, b, vehicle=carrier.vehicle("AB1")), send(rival, a, b)
    assert (ours["status"], ours["shortest_minutes"], ours["tour"]) == ("pending", 45, None)
    request.getfixturevalue(started_by)()
    rounds = sorted([driven(carrier, ours), driven(rival, theirs)])
    assert rounds == sorted([[(a, "09:00"), (b, "09:25")], [(b, "09:00"), (a, "09:25")]])
    done = answer(carrier, ours)
    assert (done["status"], done["delay_minutes"], done["reason"]) == ("confirmed", 0, None)
    assert done["tour"] == ok(carrier.get(f"/v1/tours/{done['tour']['id']}"))
    assert carrier.events() == ["booking.confirmed", "booking.confirmed", "tour_request.confirmed"]
    refused(rival.get(f"/v1/tour-requests/{ours['id']}"), 404, "not_found")


def test_a_fixed_order_waits_and_is_told_why(council, carrier, rival, night):
    a, b = council.nightly(code="A"), council.nightly(code="B")
    rival.request(a, "09:00", max_shift_minutes=0)
    sent = send(carrier, a, b, fixed_order=True, margin_minutes=3)
    night()
    assert driven(carrier, sent) == [(a, "09:20"), (b, "09:43")]
    reason = "It takes 20 minutes longer than on an empty street. It waits 20 minutes for a spot at Street A."
    assert answer(carrier, sent)["reason"] == reason
    assert f"{reason}\n- 09:20-09:40 Street A" in mails()


@pytest.mark.parametrize("optional", [False, True])
def test_a_tour_is_declined_whole_unless_the_stop_is_optional(council, carrier, rival, night, optional):
    a, b = council.nightly(), council.area(code="B")
    rival.book(b, "10:00")
    sent = send(carrier, a, stop(carrier, b, "10:00", optional=optional))
    night()
    done = answer(carrier, sent)
    if optional:
        assert (driven(carrier, sent), done["left_out"]) == ([(a, "09:00")], [1])
    else:
        assert (done["status"], done["tour"], carrier.all("/v1/bookings")) == ("declined", None, [])
        assert "Street B had no spot left" in done["reason"]
        assert carrier.events() == ["tour_request.declined"]
        assert done["reason"] in mails()


def test_a_place_is_served_where_there_is_room_and_a_gap_is_kept(council, carrier, rival, night):
    near, further = council.area(gap_minutes=30), council.nightly(lat=48.851)
    rival.book(near, "08:30")
    sent = send(carrier, {"lat": 48.85, "lon": 2.35, "minutes": 20})
    night()
    (booking,) = answer(carrier, sent)["tour"]["bookings"]
    assert (booking["area"], hhmm(booking["start"]), booking["minutes"]) == (further, "09:00", 23)


def test_a_vehicle_keeps_its_single_request_and_makes_no_overlong_visit(council, carrier, night):
    a, b, van = council.nightly(2, max_stay_minutes=30), council.nightly(), carrier.vehicle("AB1")
    carrier.request(b, "09:00", vehicle=van, max_shift_minutes=0)
    sent = send(carrier, a, a, vehicle=van)
    night()
    assert driven(carrier, sent) == [(a, "09:20"), (a, "09:41")]


def test_a_round_past_midnight(council, carrier, night):
    a, b = council.nightly(), council.area()
    sent = send(carrier, a, b, start="23:50", fixed_order=True)
    night()
    assert driven(carrier, sent) == [(a, "23:50"), (b, "00:10")]


def test_a_tour_waits_for_the_last_of_its_areas(council, carrier, allocate):
    a, b = council.nightly(), council.nightly()
    sent = send(carrier, a, b)
    allocate(areas=[a])
    assert answer(carrier, sent)["status"] == "pending"
    assert allocate(areas=[b])["tours"] == {"confirmed": 1, "declined": 0, "delay_minutes": 0}
    refused(carrier.post("/v1/tour-requests", body(carrier, a, b)), 409, "requests_closed")


def test_a_dry_run_plans_tours_before_and_after_the_night(council, carrier, allocate):
    a = council.nightly()
    for _ in range(2):
        sent = send(carrier, a)
    figures = {"confirmed": 2, "declined": 0, "delay_minutes": 20}
    assert allocate(dry_run=True)["tours"] == figures
    assert answer(carrier, sent)["status"] == "pending"
    assert allocate()["tours"] == allocate(dry_run=True)["tours"] == figures


def test_tours_are_published_in_portions_without_a_new_plan(council, carrier, night, monkeypatch):
    monkeypatch.setattr(publishing, "REQUESTS_AT_ONCE", 1)
    monkeypatch.setattr(publishing.states, "start_over", lambda run: pytest.fail("It was planned again."))
    a, b, c = (council.nightly() for _ in range(3))
    sent = [send(carrier, a, b), send(carrier, b, c), send(carrier, c, a)]
    carrier.request(c, "12:00")
    night()
    assert [answer(carrier, each)["delay_minutes"] for each in sent] == [0, 0, 0]


@pytest.mark.parametrize("meanwhile", ["taken", "withdrawn"])
def test_what_happens_before_it_is_published_counts(council, carrier, rival, night, monkeypatch, meanwhile):
    a, b = council.nightly(), council.area()
    sent, publish, done = send(carrier, b, a, fixed_order=True), publishing._try_to_publish, []

    def late(run_ids):
        if not done:
            done.append(
                rival.book(b, "09:00")
                if meanwhile == "taken"
                else carrier.delete(f"/v1/tour-requests/{sent['id']}")
            )
        publish(run_ids)

    monkeypatch.setattr(publishing, "_try_to_publish", late)
    night()
    assert [hhmm(each["start"]) for each in carrier.all("/v1/bookings")] == (
        ["09:20", "09:40"] if meanwhile == "taken" else []
    )


def test_it_is_changed_until_the_cutoff_and_withdrawn_with_its_tour(council, carrier, time, work):
    a, b = council.nightly(), council.nightly()
    path = f"/v1/tour-requests/{send(carrier, a)['id']}"
    assert ok(carrier.patch(path, {"stops": [stop(carrier, a), stop(carrier, b)]}))["shortest_minutes"] == 40
    time.set("2027-03-15T22:00")
    refused(carrier.patch(path, {"reference": "late"}), 409, "requests_closed")
    refused(carrier.post("/v1/tour-requests", body(carrier, a)), 409, "requests_closed")
    work()
    gone = ok(carrier.delete(path))
    assert (gone["status"], gone["tour"]["status"]) == ("withdrawn", "cancelled")
    assert len(carrier.all("/v1/tour-requests", date=carrier.day, status="withdrawn")) == 1


def test_bad_rounds_are_refused_when_they_are_sent(council, carrier):
    a, b = council.nightly(max_stay_minutes=30), council.nightly()

    def sending(*stops, **more):
        return carrier.post("/v1/tour-requests", body(carrier, *stops, **more))

    clash = stop(carrier, a, "10:00"), b, stop(carrier, b, "10:10")
    assert (
        "stops[1]" not in refused(sending(*clash), 409, "tour_does_not_fit", "stops[0]", "stops[2]")["detail"]
    )
    backwards = stop(carrier, a, "11:00"), stop(carrier, b, "10:00")
    refused(sending(*backwards, fixed_order=True), 409, "tour_does_not_fit", "stops[0]", "stops[1]")
    refused(sending(b, stop(carrier, a, minutes=31)), 422, "stay_too_long", "stops[1]")
    refused(sending("NOWHERE"), 422, "unknown_area")
    refused(sending(*[b] * 61), 422, "invalid")
    refused(sending(stop(carrier, a, optional=True)), 422, "invalid", "not optional")
    assert carrier.all("/v1/tour-requests") == []


def test_one_way_to_ask(council, carrier, night):
    nightly, first_come = council.nightly(), council.area()

    def ask(*stops, **more):
        return ok(carrier.post("/v1/rounds", body(carrier, *stops, **more)), 201)

    assert ask(first_come)["outcome"] == "booked"
    assert ask(first_come, stop(carrier, nightly, optional=True))["request"]["status"] == "pending"
    night()
    assert len(ask(nightly, first_come, start="15:00")["tour"]["bookings"]) == 2


def test_first_come_leaves_out_only_what_does_not_fit(council, carrier, rival):
    a, b = council.area(), council.area()
    rival.book(b, "10:00")
    stops = stop(carrier, b, "10:00", optional=True), stop(carrier, b, optional=True), a
    tour = ok(carrier.post("/v1/tours", body(carrier, *stops, fixed_order=True)), 201)
    assert ([each["stop"] for each in tour["stops"]], tour["left_out"]) == ([1, 2], [0])


def test_a_standing_tour_follows_its_rule_and_the_street(council, carrier, night):
    a, b, van = council.nightly(), council.nightly(), carrier.vehicle("AB1")
    stops = [{"area": a, "minutes": 20, "latest": "07:05"}, {"area": b, "minutes": 10}]
    rule = {
        "stops": stops,
        "start": {"earliest": "07:00", "latest": "07:00"},
        "until": "2027-03-19",
        "vehicle": van,
    }
    series = ok(carrier.post("/v1/standing-tours", rule), 201)
    path = f"/v1/standing-tours/{series['id']}"

    def pending():
        return {
            each["date"][-2:]: each
            for each in carrier.all("/v1/tour-requests", series=series["id"], status="pending")
        }

    assert sorted(pending()) == ["16", "17", "18", "19"]
    ok(carrier.delete(f"/v1/tour-requests/{pending()['17']['id']}"))
    ok(carrier.patch(f"/v1/tour-requests/{pending()['18']['id']}", {"reference": "own"}))
    ok(carrier.patch(path, {"reference": "all"}))
    assert {day: each["reference"] for day, each in pending().items()} == {
        "16": "all",
        "18": "own",
        "19": "all",
    }
    closure = council.close(a, "2027-03-19T06:00", "2027-03-19T08:00")
    assert [each["date"] for each in closure["tour_series"][0]["skipped"]] == ["2027-03-19"]
    ok(council.delete(f"/v1/admin/areas/{a}/closures/{closure['id']}"))
    first = pending()["16"]
    assert sorted(pending()) == ["16", "18", "19"]
    night()
    assert driven(carrier, first) == [(a, "07:00"), (b, "07:20")]
    ok(carrier.delete(f"/v1/vehicles/{van}"))
    assert (pending(), ok(carrier.get(path))["status"]) == ({}, "ended")


def test_a_change_that_rules_a_tour_out_declines_it_at_once(council, carrier):
    a = council.nightly()
    short, long = send(carrier, stop(carrier, a, minutes=10)), send(carrier, a)
    assert [each["id"] for each in council.change(a, max_stay_minutes=15)["tour_requests"]] == [long["id"]]
    assert [answer(carrier, each)["status"] for each in (short, long)] == ["pending", "declined"]
    assert "Your tour request for 2027-03-16 (No vehicle) is declined." in mails()


def test_erasure_leaves_no_door_and_tours_that_still_open(council, carrier, rival, night):
    a, b = council.nightly(), council.area()
    rival.book(b, "10:00")
    door, van = {"lat": 48.8502, "lon": 2.35, "minutes": 5}, carrier.vehicle("AB1")
    sent = send(carrier, stop(carrier, b, "10:00", optional=True), a, door, vehicle=van, reference="Mrs X")
    ok(carrier.post("/v1/standing-tours", {"stops": [door], "until": "2027-03-17", "vehicle": van}), 201)
    night()
    assert answer(carrier, sent)["left_out"] == [0]
    with transaction() as db:
        erase(db, UUID(carrier.id))
    listed = council.all("/v1/admin/tour-requests")
    assert [each["status"] for each in listed] == ["confirmed", "confirmed", "withdrawn"]
    with transaction() as db:
        rows = [
            db.execute(text(f"SELECT * FROM {name}")).all()
            for name in ("tour_requests", "tour_series", "tours")
        ]
        stored = str([tuple(row) for table in rows for row in table])
    assert not any(secret in stored + str(listed) for secret in ("48.8502", "AB1", "Mrs X"))


def test_a_closure_keeps_a_fixed_order(council, carrier):
    a, b = council.area(), council.area(lat=48.9)
    council.drives({(a, b): 0, (b, a): 0})
    tour = ok(
        carrier.post("/v1/tours", body(carrier, a, b, start="09:00", fixed_order=True) | {"start": None}), 201
    )
    first, second = tour["bookings"]
    ok(carrier.patch(f"/v1/bookings/{second['id']}", {"start": carrier.at("09:20")}))
    ok(carrier.patch(f"/v1/bookings/{first['id']}", {"start": carrier.at("09:00")}))
    # 08:40 would be nearer, but comes before the first stop.
    council.close(b, "09:00", "10:10", confirm=True)
    assert carrier.slot(second) == (b, "10:10")


def test_each_stop_counts_towards_quotas_as_a_request(council, carrier):
    a, b = council.nightly(), council.nightly()
    council.quotas({"per": "carrier", "requests_per_day": 3, "minutes_per_area": 30})
    sent = send(carrier, a, b)
    ok(
        carrier.patch(
            f"/v1/tour-requests/{sent['id']}", {"stops": [stop(carrier, a, minutes=25), stop(carrier, b)]}
        )
    )
    refused(carrier.try_request(a, "15:00", minutes=6), 409, "quota_exceeded", "31")
    refused(carrier.post("/v1/tour-requests", body(carrier, b)), 409, "quota_exceeded", "40")
    carrier.request(a, "15:00", minutes=5)
    refused(
        carrier.post("/v1/tour-requests", body(carrier, stop(carrier, b, minutes=1))),
        409,
        "quota_exceeded",
        "3 requests",
    )


def test_no_return_and_prices_hold_for_the_nights_tours(council, carrier, night):
    a, van = council.nightly(no_return_minutes=60), carrier.vehicle("AB1")
    ok(council.put("/v1/admin/tariffs", {"currency": "EUR", "items": [{"free_minutes": 0, "per_minute": 2}]}))
    refused(carrier.post("/v1/tour-requests", body(carrier, a, a, vehicle=van)), 409, "too_soon_to_return")
    sent = send(carrier, stop(carrier, a, "09:00"), stop(carrier, a, "10:20"), vehicle=van)
    night()
    assert answer(carrier, sent)["tour"]["price"] == 80


@pytest.mark.parametrize("what", [Capped.TOUR_SERIES, Capped.TOUR_REQUESTS])
def test_each_cap_is_one_carriers_own_and_counts_what_is_live(council, carrier, rival, monkeypatch, what):
    monkeypatch.setitem(CAPS, what, 2)
    area = council.nightly()
    path, sent = {
        Capped.TOUR_SERIES: ("/v1/standing-tours", {"stops": [stop(carrier, area)], "until": "2027-03-19"}),
        Capped.TOUR_REQUESTS: ("/v1/tour-requests", body(carrier, area)),
    }[what]
    first, _ = (ok(carrier.post(path, sent), 201) for _ in range(2))
    refused(carrier.post(path, sent), 409, "cap_reached", "at most 2", "rounds")
    assert len(carrier.all(path)) == 2
    ok(rival.post(path, sent), 201)
    ok(carrier.delete(f"{path}/{first['id']}"))
    ok(carrier.post(path, sent), 201)


def test_a_standing_tours_dates_count_as_pending_requests(council, carrier, monkeypatch):
    monkeypatch.setitem(CAPS, Capped.TOUR_REQUESTS, 2)
    rule = {"stops": [stop(carrier, council.nightly())], "until": "2027-03-18"}
    refused(carrier.post("/v1/standing-tours", rule), 409, "cap_reached")
    series = ok(carrier.post("/v1/standing-tours", rule | {"until": "2027-03-17"}), 201)
    refused(carrier.patch(f"/v1/standing-tours/{series['id']}", {"until": "2027-03-18"}), 409, "cap_reached")
    assert len(carrier.all("/v1/tour-requests")) == 2


def test_a_series_that_has_run_out_is_not_renewed_past_the_cap(council, carrier, monkeypatch, time):
    monkeypatch.setitem(CAPS, Capped.TOUR_SERIES, 1)
    rule, later = {"stops": [stop(carrier, council.nightly())]}, {"until": "2027-03-19"}
    old = ok(carrier.post("/v1/standing-tours", rule | {"until": "2027-03-16"}), 201)
    time.advance(days=2)
    ok(carrier.post("/v1/standing-tours", rule | later), 201)
    refused(carrier.patch(f"/v1/standing-tours/{old['id']}", later), 409, "cap_reached")
