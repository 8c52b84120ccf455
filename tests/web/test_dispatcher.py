"""A dispatcher's requests, bookings and day."""

import pytest

from tests.support.clients import hhmm, ok

DAY = "2027-03-16"
ON_THE_DAY = "/take", "/accept", "/van", "/check-in", "/check-out", "/late"


@pytest.fixture
def van(carrier):
    """The only one, so every form has chosen it."""
    return carrier.vehicle("AB12")


def starts(carrier):
    return [hhmm(each["start"]) for each in carrier.all("/v1/bookings", status="confirmed")]


def test_a_newcomer_sends_changes_and_withdraws_a_request(council, carrier, dispatcher):
    area = council.nightly(code="#1 N?", hours="08:00-12:00")
    vehicles = dispatcher.get("/carrier").shows("Three steps").follow("Add your vans")
    vehicles.press("Add the van", plate="ab-12").shows("AB12 is added")
    form = dispatcher.get("/carrier/requests", area=area, date="2027-03-18")
    page = form.press("Send", earliest="09:00", latest="09:40", vehicle="AB12", goods="Medicine")
    page.shows("The request is sent", "Sent for Thursday 18 March", "09:00\u201309:40")
    page = page.follow("Change").press("Save", latest="10:00", vehicle="?").shows("is changed")
    (sent,) = carrier.all("/v1/requests")
    assert (sent["area"], sent["latest"][:16]) == (area, "2027-03-18T10:00")
    assert (sent["vehicle"], sent["goods"]) == (None, "medicine")
    page.press("Withdraw").shows("is withdrawn")
    assert carrier.answer(sent)["status"] == "withdrawn"


def test_a_refused_request_marks_its_field_in_plain_words(council, carrier, dispatcher, van):
    form = dispatcher.get("/carrier/requests", area=council.nightly(hours="08:00-12:00", max_stay_minutes=30))
    for wrong, name in [
        ({"latest": "08:00"}, "latest"),
        ({"earliest": "13:00", "latest": "13:00"}, "earliest"),
        ({"minutes": "45"}, "minutes"),
        ({"minutes": "ten"}, "minutes"),
        ({"date": "2027-03-15"}, "date"),
        ({"date": "2028-03-15"}, "date"),
        ({"date": ""}, "date"),
        ({"all_or_none": "true", "vehicle": "?"}, "vehicle"),
    ]:
        page = form.press("Send", **{"earliest": "09:00", "latest": "09:40"} | wrong)
        assert page.marked() == {name: wrong[name]}, page.text
    page = form.press("Send", area="NOWHERE", earliest="09:00", latest="09:40")
    assert "/v1" not in page.shows("No area is called “NOWHERE”.", status=422).text
    assert carrier.all("/v1/requests") == []


def test_saving_keeps_what_a_time_input_cannot_show(council, carrier, dispatcher):
    sent = carrier.request(council.nightly(), "23:30", "2027-03-17T00:30", vehicle=carrier.vehicle("OLD"))
    page = dispatcher.get(f"/carrier/requests/{sent['id']}")
    page.press("Save", minutes="25").shows("is changed")
    assert carrier.answer(sent) == sent | {"minutes": 25}
    ok(carrier.delete("/v1/vehicles/OLD"))
    dispatcher.get(page.path).shows("Withdrawn", "removed from your list")


def test_the_day_gives_the_reason_for_each_shift_and_decline(council, carrier, rival, dispatcher, night):
    area = council.nightly(name="Market", hours="09:00-09:40")
    first = rival.request(area, "09:00", max_shift_minutes=0, reference="SECRET")
    carrier.request(area, "09:00", vehicle=carrier.vehicle("AB12"))
    other = council.nightly(name="Quay", hours="09:00-09:20")
    carrier.request(other, "09:00", minutes=30)
    dispatcher.get("/carrier").shows("Requests close on 15 Mar 2027, 22:00")
    night()
    assert rival.answer(first)["status"] == "confirmed"
    declined = carrier.all("/v1/requests", status="declined")[0]
    page = dispatcher.get("/carrier").shows(
        "09:20\u201309:40 Confirmed 20 min later",
        "Market had no spot free for 20 minutes then.",
        declined["reason"],
    )
    assert "SECRET" not in page.reply.text
    page.follow("Change").follow("Its request").shows("were moved by 20 minutes")


def test_a_declined_request_waits_and_is_served(council, carrier, dispatcher, night):
    area = council.nightly()
    for _ in range(2):
        carrier.request(area, "09:00", max_shift_minutes=0)
    night()
    page = dispatcher.get("/carrier").press("Join the waiting list").shows("Declined Waiting")
    page = page.press("Leave the list").shows("You have left").press("Join the waiting list")
    assert not page.html.select(".attention .tag.bad")
    page = page.press("Cancel").shows("The booking is cancelled")
    assert [each["status"] for each in carrier.all("/v1/waiting-list")] == ["withdrawn", "served"]
    assert starts(carrier) == ["09:00"]


def test_a_free_window_is_picked_and_a_double_click_books_once(council, carrier, dispatcher, van):
    area = council.area(2, name="Mill Yard", hours="08:00-10:00,14:00-16:00")
    page = dispatcher.get("/carrier/book", date=DAY).follow("Choose a time").follow("Choose 14:00")
    for _ in range(2):
        page.press("Book").shows("Booked: Mill Yard on Tuesday 16 March, from 14:00 to 14:20.")
    assert starts(carrier) == ["14:00"]
    assert dispatcher.get("/carrier/book", area=area, date=DAY).press("Book", start="12:00").marked() == {
        "start": "12:00"
    }
    dispatcher.get("/carrier/book", area="NOWHERE").shows("No area is called", "Mill Yard", status=422)


def test_a_slot_lost_to_someone_else_shows_the_alternatives(council, carrier, rival, dispatcher, van):
    area = council.area(hours="09:00-12:00")
    council.area(name="Next door", lat=48.851)
    form = dispatcher.get("/carrier/book", area=area, date=DAY)
    rival.book(area, "09:00")
    lost = form.press("Book", reference="Order 7").shows("Take 09:00 at Next door, 111 m away", status=409)
    assert lost.marked() == {"start": "09:00"}
    lost.press("Join the waiting list", max_shift_minutes="5").shows("08:55\u201309:05")
    lost.press("Take 09:20 here").shows("Booked", "Order 7")
    assert starts(carrier) == ["09:20"]


def test_a_booking_is_changed_or_kept(council, carrier, rival, dispatcher, visitor):
    area = council.area(hours="09:00-12:00")
    rival.book(area, "09:00")
    carrier.book(area, "11:00")
    page = dispatcher.get("/carrier").follow("Change")
    assert page.press("Save", start="").marked() == {"start": ""}
    lost = page.press("Save", start="09:10").shows("Free instead", status=409)
    assert starts(carrier) == ["11:00"]
    lost.press("Take 09:20").shows("is now at")
    assert starts(carrier) == ["09:20"]
    page = page.press("Make a link")
    link = page.html.select_one("input[readonly]")["value"]
    visitor().get(link).shows("09:20")
    page.press("Revoke")
    assert visitor().get(link).status == 404


def test_the_repeated_hour_can_be_booked(council, carrier, visitor, time, van):
    time.set("2027-10-30T12:00")
    dispatcher = visitor().signed_in("carrier", carrier.id)
    page = dispatcher.get("/carrier/book", area=council.area(), date="2027-10-31").press(
        "Book", start="02:30"
    )
    assert page.html.select_one("[name=start]")["type"] == "text"
    page.press("Book", start="02:30+01:00").follow("Change").press("Save", minutes="10").shows("is now at")
    assert [each["end"] for each in carrier.all("/v1/bookings")] == ["2027-10-31T02:40:00+01:00"]


def test_no_form_leaves_the_van_out_by_itself(council, carrier, dispatcher):
    book = {"area": council.area(5, hours="09:00-12:00"), "date": DAY}
    first = dispatcher.get("/carrier/book", **book)
    assert first.press("Book").marked() == {"vehicle": ""}
    first.press("Book", vehicle="ab-1").shows("Booked")
    dispatcher.get("/carrier/book", **book).press("Book", start="10:00").shows("Booked")
    carrier.vehicle("AB2")
    times = {"area": council.nightly(), "earliest": "09:00", "latest": "09:30"}
    for path, button, typed in [
        ("/carrier/book", "Book", {}),
        ("/carrier/book", "Join", {}),
        ("/carrier/requests", "Send", times),
        ("/carrier/standing", "Set it up", times),
    ]:
        assert dispatcher.get(path, **book).press(button, **typed).marked() == {"vehicle": ""}, path
    dispatcher.get("/carrier/book", **book).press("Book", vehicle="?", start="11:00").shows("No van")
    assert [each["vehicle"] for each in carrier.all("/v1/bookings")] == ["AB1", "AB1", None]


def test_a_closed_area_says_so_with_its_hours_and_offers_no_form(council, dispatcher):
    area = council.area(hours="Sa 08:00-12:00")
    for query in {}, {"area": area}:
        page = dispatcher.get("/carrier/book", date=DAY, **query).shows("Closed on this date", "08:00")
        assert "aiting list" not in page.text


def test_a_limit_by_the_council_is_shown(council, carrier, dispatcher):
    ok(council.put(f"/v1/admin/carriers/{carrier.id}/limit", {"reason": "Twelve no-shows."}))
    dispatcher.get("/carrier").shows("The council limits you", "Twelve no-shows.")


def test_each_vehicle_has_a_sheet_with_its_code(council, carrier, dispatcher):
    area = council.area(3)
    for plate in "AB1", "AB2", "GONE":
        carrier.book(area, "09:00", vehicle=carrier.vehicle(plate))
    ok(carrier.delete(f"/v1/bookings/{carrier.book(area, '15:00', vehicle='AB1')['id']}"))
    ok(carrier.delete("/v1/vehicles/GONE"))
    day = dispatcher.get("/carrier")
    sheets = day.follow("Sheets for drivers").html.select(".sheet")
    assert [(sheet.h2.text, len(sheet.select(".qr"))) for sheet in sheets] == [
        ("AB1", 1),
        ("AB2", 1),
        ("GONE", 0),
    ]
    one = day.follow("AB1").shows(ok(carrier.post("/v1/vehicles/AB1/link"))["driver_code"], "09:00")
    assert "AB2" not in one.text
    assert "15:00" not in one.text
    assert "GONE" not in day.press("Filter", vehicle="AB2").shows("09:00").text


def test_a_spreadsheet_is_previewed_then_sent(council, carrier, dispatcher):
    area = council.nightly(name="Market")
    form = dispatcher.get("/carrier/requests").follow("Upload")
    form.press("Show").shows("Choose a file", status=422)
    table = f"area;earliest;latest;minutes\n{area};09:00;09:30;20\n{area};10:00;10:30;%s\n"
    bad = form.press("Show", file=(table % "long").encode(), date=DAY).shows("has 1 fault", status=422)
    assert [cell.text for cell in bad.html.select("td")][:2] == ["3", "minutes"]
    preview = bad.press("Show", file=(table % 15).encode()).shows(
        "Market 16 Mar 2027 10:00\u201310:30 15 min"
    )
    assert carrier.all("/v1/requests") == []
    for _ in range(2):
        page = preview.press("Send 2 requests").shows("2 requests are sent")
    assert len(carrier.all("/v1/requests")) == 2
    form.press("Show", file=page.follow("Excel").reply.content).shows("nothing new", "2 rows are stored")
    form.press("Show", file=form.follow("CSV").reply.content).shows("Send 1 request")


def test_a_standing_request_is_set_up_changed_and_ended(council, carrier, dispatcher, van):
    def pending():
        return sorted(each["date"][-2:] for each in carrier.all("/v1/requests", status="pending"))

    rule = {"area": council.nightly(), "earliest": "07:00", "latest": "07:30", "until": "2027-03-26"}
    form = dispatcher.get("/carrier/standing")
    for wrong in {"until": ""}, {"until": "2027-03-01"}, {"exceptions": "Easter"}:
        assert form.press("Set it up", **rule | wrong).marked() == wrong
    form.press("Set it up", **rule, weekdays=[""]).shows("Choose at least 1", status=422)
    page = form.press("Set it up", **rule, weekdays=["Tu", "Fr"], exceptions="19 March 2027\r\n")
    assert pending() == ["16", "23", "26"]
    assert page.html.select_one("[name=exceptions]").text == "19 Mar 2027"
    page = page.press("Withdraw").press("Save", exceptions="").shows("is changed")
    assert pending() == ["19", "23", "26"]
    page.press("End it").shows("Ended")
    assert pending() == []


def test_another_carriers_objects_are_not_found(council, rival, dispatcher):
    area, nightly = council.area(), council.nightly()
    series = {"area": nightly, "earliest": "07:00", "latest": "07:30", "minutes": 5, "until": DAY}
    tour = {"date": DAY, "stops": [{"area": area, "minutes": 5, "earliest": f"{DAY}T12:00"}]}
    key = next(key for key in council.all("/v1/admin/keys") if key["carrier"] == rival.id)
    made = {
        "bookings": (rival.book(area, "09:00"), "", "/cancel", "/link", "/link/revoke", *ON_THE_DAY),
        "waiting": (rival.wait(area, "09:00"), "/leave"),
        "requests": (rival.request(nightly, "09:00"), "", "/withdraw", "/wait", "/take"),
        "standing": (ok(rival.post("/v1/standing-requests", series), 201), "", "/end"),
        "tours": (ok(rival.post("/v1/tours", tour), 201), "/cancel", "/replan"),
        "vehicles": ({"id": rival.vehicle("THEIRS")}, "", "/revoke", "/remove"),
        "connections/calendars": (ok(rival.post("/v1/calendars", {}), 201), "/revoke"),
        "connections/keys": (key, "/revoke"),
        "connections/webhooks": (
            ok(rival.post("/v1/webhooks", {"url": "https://hooks.example.org/"}), 201),
            *("/test", "/replay", "/secret", "/remove"),
        ),
    }
    token = {"csrf": dispatcher.get("/carrier").html.select_one("[name=csrf]")["value"]}
    for kind, (theirs, *actions) in made.items():
        path = f"/carrier/{kind}/{theirs['id']}"
        assert dispatcher.get(path).status == 404, path
        for action in actions:
            assert dispatcher.http.post(path + action, data=token).status_code == 404, path + action
