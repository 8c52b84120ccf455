"""The council's carriers, nights, reports, audit trail and settings."""

from datetime import date

from sqlalchemy import select

from app.booking.allocations.models import Run
from app.core.db.database import transaction
from tests.support.clients import Client, ok, refused


def rows_of(page):
    return [
        [" ".join(cell.text.split()) for cell in row.select("th, td")] for row in page.html.select("tbody tr")
    ]


def test_applications_are_approved_or_declined(officer, visitor, council):
    officer.get("/council").shows("Getting started")
    for company in "Able Vans", "Baker Freight":
        form = visitor().get("/apply")
        values = {"company": company, "name": "Ana", "email": f"{company[0]}@example.org"}
        form.press(form.html.main.button.text, **values)
    waiting = officer.get("/council").follow("2 carriers are waiting")
    left = waiting.press("Approve").shows("Able Vans is approved").follow("Go back")
    left.press("Decline the application", reason="No licence.").shows("declined")
    assert [carrier["name"] for carrier in council.all("/v1/admin/carriers")] == ["Able Vans"]
    officer.get("/council/audit").follow("Unsent").shows("a@example.org", "b@example.org")


def test_a_carrier_is_added_changed_exported_and_erased(officer, council):
    form = officer.get("/council/carriers").follow("Add a carrier")
    wrong = form.press("Add and invite", name="Able Vans", person_name="Ana", email="ana")
    assert wrong.marked() == {"email": "ana"}
    page = wrong.press("Add and invite", email="ana@example.org").follow("Go back")
    page.shows("Ana, ana@example.org Invited")
    page = page.press("Send the invitation", name="Ben", email="ben@example.org").follow("Go back")
    page.shows("Ben, ben@")
    page = page.press("Save", name="Able Cargo")
    assert page.follow("Download all").reply.json()["carrier"]["name"] == "Able Cargo"
    assert list(page.press("Erase for good").marked()) == ["confirm"]
    page.press("Erase for good", confirm="true").shows("There are no carriers yet")
    trail = officer.get(page.path).shows("was erased").follow("Audit trail")
    latest = [row[0] for row in rows_of(trail)[:3]]
    assert latest == ["Carrier erased", "Carrier's data exported", "Carrier changed"]


def test_a_suspended_carrier_books_nothing_but_keeps_its_slots(officer, council, carrier, rival, time, work):
    area, nightly = council.area(spots=3), council.nightly()
    time.set("2027-03-16T09:00")
    soon, later = carrier.book(area, "09:05"), carrier.book(area, "09:40")
    request = carrier.request(nightly, "2027-03-17T09:00")
    page = officer.get(f"/council/carriers/{carrier.id}")
    assert list(page.press("Impose", suspend="true").marked()) == ["reason"]
    page = page.press("Impose", suspend="true", reason="Unpaid fines.").shows("Suspended until you lift it")
    assert ok(carrier.get("/v1/limit"))["suspended"]

    for reply in (
        carrier.try_booking(area, "09:10"),
        carrier.try_request(nightly, "2027-03-18T09:00"),
        carrier.try_waiting(area, "09:10"),
        carrier.patch(f"/v1/bookings/{later['id']}", {"start": carrier.at("09:45")}),
        carrier.try_tap(soon, "extend", minutes=5),
    ):
        refused(reply, 409, "carrier_limited", "suspends you", "Unpaid fines.")
    refused(carrier.try_tap(later, "late", minutes=5), 409, "cannot_move", "suspends you")
    rival.book(area, "09:10")
    assert carrier.tap(soon, "check-in")["status"] == "checked_in"
    assert ok(carrier.delete(f"/v1/bookings/{later['id']}"))["status"] == "cancelled"
    council.start_allocation(date="2027-03-17")
    work()
    assert "suspends you" in carrier.answer(request)["reason"]
    officer.get("/council/nights", date="2027-03-17").follow(nightly).shows("Declined 1")

    page = page.press("Impose", suspend="false").shows("Limited until you lift it")
    carrier.book(area, "09:30")
    page.press("Impose", suspend="true").press("Lift it now").shows("Active")
    carrier.book(area, "15:00")


def test_a_suspension_ends_by_itself(council, carrier, time):
    area, order = council.area(), {"reason": "Unpaid fines.", "suspend": True, "until": "2027-03-16T09:00"}
    ok(council.put(f"/v1/admin/carriers/{carrier.id}/limit", order))
    time.set("2027-03-16T08:59")
    refused(carrier.try_booking(area, "09:10"), 409, "carrier_limited")
    time.set("2027-03-16T09:00")
    assert not ok(carrier.get("/v1/limit"))["suspended"]
    carrier.book(area, "09:10")


def test_a_night_is_tried_allocated_and_explained(officer, council, carrier, work):
    """Three stays of 20 minutes want one spot at 09:00, so two are shifted by 20 minutes each."""
    area = council.nightly(name="Quay")
    for _ in range(3):
        carrier.request(area, "09:00")
    night = officer.get("/council").follow("Requests for tomorrow").shows("3 requests are waiting")
    form = night.follow("Compare objectives")
    assert list(form.press("Try every objective").marked()) == ["area"]
    started = form.press("Try every objective", area=area).shows("still being worked out")
    work()
    compared = {row[0]: row[1:] for row in rows_of(started.follow("Refresh"))}
    assert len(compared) == 7
    assert compared["Least shift in all"] == ["Proven best", "3", "2", "0", "40 min", "20 min"]
    assert compared["On time, or declined"] == ["Proven best", "1", "0", "2", "0 min", "0 min"]
    started.follow("hiring").shows("dry run", "Up to 2 more spots", "09:00\N{EN DASH}09:20: 2 spots")
    assert carrier.all("/v1/bookings") == []

    assert list(night.press("Allocate now").marked()) == ["sure"]
    running = night.press("Allocate now", sure="true").shows("0 of 1")
    running.follow("Quay").shows("still being worked out")
    work()
    done = running.follow("Refresh")
    assert done.follow("Download for Excel").reply.content.startswith(b"PK")
    chart = done.follow("Quay").shows("Proven best", "40 minutes of shift")
    drawn = [len(chart.html.select(f"svg[role=img] rect.{kind}")) for kind in ("wish", "stay", "moved")]
    assert drawn == [3, 1, 2]
    assert rows_of(chart)[-1] == ["08:40\N{EN DASH}09:40", "1"]
    assert len(chart.follow("Download the requests").reply.json()["requests"]) == 3


def test_a_gap_and_a_failure_are_told_in_plain_words(officer, council, carrier, allocate):
    area = council.nightly(name="Quay")
    for _ in range(3):
        carrier.request(area, "09:00")
    allocate()
    with transaction() as db:
        run = db.scalars(select(Run).where(Run.day == date.fromisoformat(council.day))).one()
        run.outcome = run.outcome | {"status": "feasible", "bound": 30}
    page = officer.get("/council/nights", date=council.day).shows("Best found").follow("Quay")
    assert "Proven" not in page.shows("at most 10, or 25%").text
    with transaction() as db:
        run = db.scalars(select(Run).where(Run.day == date.fromisoformat(council.day))).one()
        run.state, run.outcome, run.error = "failed", None, "The worker stopped."
    officer.get("/council").follow("1 area could not be allocated").follow("Quay").shows(
        "The worker stopped."
    )


def test_the_heat_map_gives_the_booked_share_of_each_hour(officer, council, carrier):
    area = council.area(spots=2, hours="Mo-Fr 09:00-11:00")
    carrier.book(area, "09:30", 60)
    carrier.book(area, "09:00", 60)
    page = officer.get("/council/reports").press("Show", first="2027-03-15", last="2027-03-16")
    closed = ["\N{EN DASH}"] * 5
    assert rows_of(page) == [["09:00", "0%", "75%", *closed], ["10:00", "0%", "25%", *closed]]
    usage = page.follow("Usage")
    assert rows_of(usage)[0][1:3] == ["2", "25%"]
    assert area in usage.follow("Download as CSV").reply.text
    assert page.follow("Downloads").follow("Download as CSV").reply.text.count(area) >= 2
    assert page.press("Show", last="2027-03-01").marked() == {"last": "2027-03-01"}
    assert officer.get("/council/reports/spots", area="nowhere").status == 422


def test_a_suggested_drive_is_accepted(officer, council, carrier, time):
    here, there, van = council.area(), council.area(), carrier.vehicle("AB123")
    for hour in range(10, 15):
        for area, minute in (here, 0), (there, 25):
            time.set(f"2027-03-16T{hour}:{minute:02}")
            carrier.tap(stay := carrier.book(area, f"{hour}:{minute:02}", 10, vehicle=van), "check-in")
            time.advance(minutes=10)
            carrier.tap(stay, "check-out")
    officer.get("/council/reports").follow("Suggestions").press("Accept").shows("accepted")
    assert council.all("/v1/admin/travel-times") == [{"from": here, "to": there, "minutes": 15}]


def test_the_audit_trail_is_newest_first_and_can_be_narrowed(officer, council):
    codes = [council.area() for _ in range(52)]
    page = officer.get("/council/audit").press("Show", action="add_area")
    assert [row[3] for row in rows_of(page) + rows_of(page.follow("Next page"))] == codes[::-1]
    assert len(rows_of(page.follow(codes[-1]))) == 1
    page.press("Show", date="2027-03-01").shows("No entry matches")


def test_settings_change_only_what_was_typed(officer, council):
    before, page = ok(council.get("/v1/admin/city")), officer.get("/council/settings")
    wrong = page.press("Save", time_zone="Madrid", horizon_days="400")
    assert wrong.marked() == {"time_zone": "Madrid", "horizon_days": "400"}
    assert page.press("Save", cutoff="").marked() == {"cutoff": ""}
    page.press("Save", cutoff="20:30", retention_days="", detour_factor="1,5").shows("Saved")
    changes = {"cutoff": "20:30", "retention_days": None, "detour_factor": 1.5}
    assert ok(council.get("/v1/admin/city")) == before | changes
    assert council.all("/v1/admin/audit", action="change_city")[-1]["detail"] == changes


def test_rules_are_added_replaced_and_removed_one_by_one(officer, council, carrier):
    page = officer.get("/council/settings").follow("Quotas")
    assert list(page.press("Save the rule").marked()) == ["minutes_per_day"]
    page = page.press("Save the rule", days_ahead="7").press("Save the rule", days_ahead="5")
    page = page.press("Save the rule", carrier=carrier.id, days_ahead="9")
    assert [rule["days_ahead"] for rule in council.all("/v1/admin/quotas")] == [5, 9]
    page = page.press("Remove Every carrier").follow("Priorities")
    assert [rule["days_ahead"] for rule in council.all("/v1/admin/quotas")] == [9]

    assert list(page.press("Save the rule").marked()) == ["vehicle_kind"]
    page = page.press("Save the rule", goods="Medicine").press("Save the rule", goods="medicine", weight="5")
    page.press("Save the rule", vehicle_kind="bike").press("Remove Every carrier, bike")
    assert [(rule["goods"], rule["weight"]) for rule in council.all("/v1/admin/priorities")] == [
        ("medicine", 5)
    ]


def test_travel_times_are_previewed_and_then_replaced(officer, council):
    here, there, page = council.area(), council.area(), officer.get("/council/settings/travel-times")
    page.press("Preview", file=f"from,to,minutes\n{here},{there},far\n".encode()).shows("far", status=422)
    preview = page.press("Preview", file=f"from,to,minutes\n{here},{there},7\n".encode()).shows("To add 1")
    assert council.all("/v1/admin/travel-times") == []
    assert there in preview.press("Replace").shows("1 drive is listed").follow("as CSV").reply.text


def test_a_key_is_shown_once_and_people_have_none_listed(officer, http, council):
    form = officer.get("/council/settings/keys")
    assert "Test person" not in form.text
    assert list(form.press("Make the key", name="Depot", role="carrier").marked()) == ["carrier"]
    secret = form.press("Make the key", name="Handheld").html.select_one("#new-key")["value"]
    again = form.press("Make the key", name="Handheld").shows("made already")
    assert secret not in again.reply.text
    assert again.text.count("Revoke Handheld") == 1
    ok(Client(http, secret).get("/v1/areas"))
    again.press("Revoke Handheld")
    assert Client(http, secret).get("/v1/areas").status_code == 401
