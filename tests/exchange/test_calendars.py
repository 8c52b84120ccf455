from datetime import UTC, datetime

from icalendar import Calendar

from tests.support.clients import ok, refused


def events(http, feed):
    reply = http.get(feed["url"])
    assert reply.headers["content-type"] == "text/calendar; charset=utf-8"
    return Calendar.from_ical(reply.content).walk("VEVENT")


def test_a_changed_or_cancelled_booking_keeps_its_uid_with_a_higher_sequence(http, council, carrier):
    path = f"/v1/bookings/{carrier.book(council.area(), '10:00')['id']}"
    feed, seen = ok(carrier.post("/v1/calendars", {}), 201), []
    for act in (
        lambda: None,
        lambda: carrier.patch(path, {"start": carrier.at("11:00")}),
        lambda: carrier.delete(path),
    ):
        act()
        seen += events(http, feed)
    assert len({event["uid"] for event in seen}) == 1
    assert [(event["sequence"], event["status"]) for event in seen] == [
        (0, "CONFIRMED"),
        (1, "CONFIRMED"),
        (2, "CANCELLED"),
    ]
    assert seen[1].start == datetime(2027, 3, 16, 10, tzinfo=UTC)


def test_a_vehicles_feed_has_its_stays_alone_and_can_be_revoked(http, council, carrier, rival, configure):
    area = council.area(spots=3)
    for client in carrier, rival:
        client.book(area, "10:00", vehicle=client.vehicle("V1"))
    carrier.book(area, "10:00")
    feed = ok(carrier.post("/v1/calendars", {"vehicle": "v-1"}), 201)
    assert (len(events(http, feed)), carrier.all("/v1/calendars")) == (1, [feed])
    configure(public_url="https://kerb.test/")
    assert carrier.all("/v1/calendars")[0]["url"].startswith("https://kerb.test/calendar/")
    refused(rival.delete(f"/v1/calendars/{feed['id']}"), 404, "not_found")
    ok(carrier.delete(f"/v1/calendars/{feed['id']}"))
    refused(http.get(feed["url"]), 404, "not_found")


def test_a_line_break_adds_no_field(http, council, carrier):
    nasty = "Ana\r\nATTENDEE:spy\rEND:VEVENT\nX;y,z\\N"
    ok(council.patch(f"/v1/admin/carriers/{carrier.id}", {"name": nasty}))
    carrier.book(council.area(name=nasty), "10:00", reference=nasty)
    feed = ok(carrier.post("/v1/calendars", {}), 201)
    (event,) = events(http, feed)
    assert event["summary"].startswith("Ana ATTENDEE:spy END:VEVENT X;y,z")
    assert [
        line for line in http.get(feed["url"]).text.splitlines() if line.startswith(("ATTENDEE", "X;"))
    ] == []


def test_a_calendar_has_a_component_even_when_empty_and_its_positions_no_exponent(http, council, carrier):
    url = ok(carrier.post("/v1/calendars", {}), 201)["url"]
    assert Calendar.from_ical(http.get(url).content).subcomponents
    carrier.book(council.area(lat=0.00001, lon=-0.00005), "10:00")
    assert "GEO:0.00001;-0.00005" in http.get(url).text.splitlines()
