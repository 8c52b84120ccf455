"""Mail that does not leave, closed areas, errors that name their field, and charts that can be read."""

from datetime import UTC, datetime, timedelta
from itertools import combinations

from app.core.city import read_city
from app.core.db.database import in_transaction
from app.core.languages.language import speaking
from app.core.languages.messages import message
from app.web.charts import MOST_LABELLED, Bar, Lane, timeline
from app.web.forms import translated_for_page
from tests.support.browser import PHONE, examine
from tests.support.clients import ok
from tests.support.mail_server import MailServer
from tests.web.test_accounts import PASSWORD, mailed_link

NO_MAIL = "No mail server is set up"


def link_on(page):
    return page.shows(NO_MAIL).html.select_one("#invitation")["value"]


def test_without_a_mail_server_the_council_copies_the_invitation(officer, visitor, tab_of):
    tab = tab_of(officer, permissions=["clipboard-read", "clipboard-write"])
    tab.goto("/people")
    tab.get_by_label("Name").fill("Ana")
    tab.get_by_label("E-mail address").fill("ana@example.org")
    tab.get_by_role("button", name="Send the invitation").click()
    tab.get_by_role("button", name="Copy the link").click()
    tab.get_by_role("button", name="Copied").wait_for()
    link = tab.evaluate("navigator.clipboard.readText()")
    examine(tab, "invitation", [PHONE])
    assert visitor().get(link).press("Save", password=PASSWORD).path == "/warden"


def test_each_way_to_let_a_carrier_in_gives_its_link(officer, carrier, visitor):
    form = visitor().get("/apply").shows(NO_MAIL)
    form.press("Send", company="Beer", name="Ana", email="a@example.org")
    approved = officer.get("/council/carriers").press("Approve").shows("Beer is approved.")
    added = officer.get("/council/carriers/new").press(
        "Add", name="B", person_name="B", email="b@example.org"
    )
    joined = officer.get(f"/council/carriers/{carrier.id}").press("Send", name="C", email="c@example.org")
    for page, name in (approved, "a"), (added, "b"), (joined, "c"):
        assert link_on(page) == mailed_link(f"{name}@example.org") and "on its way" not in page.text


def test_nobody_but_the_council_sees_a_link(dispatcher, patrol, visitor):
    invited = dispatcher.get("/people").press("Send", name="Ana", email="ana@example.org")
    assert "/password/" not in invited.shows(NO_MAIL, "Ask the council").reply.text
    known, unknown = (
        visitor().get("/forgot").shows(NO_MAIL).press("Send", email=email)
        for email in (patrol.email, "nobody@example.org")
    )
    assert (
        known.shows("No e-mail could be sent").text == unknown.text and "/password/" not in known.reply.text
    )


def test_whatever_writes_a_mail_warns_unless_there_is_a_server(officer, carrier, configure):
    page = officer.get(f"/council/carriers/{carrier.id}")
    assert NO_MAIL not in page.press("Save", name="Beer").text
    page.press("Impose", reason="Often late").shows("The carrier is limited.", "Tell them yourself.")
    configure(smtp_url=MailServer().url)
    assert NO_MAIL not in page.press("Impose", reason="Still late").text
    sent = officer.get("/people").press("Send", name="Ana", email="ana@example.org").shows("is on its way")
    assert NO_MAIL not in sent.text and "/password/" not in sent.reply.text


def test_a_closed_area_says_so_with_its_hours(council, carrier, visitor):
    hours = "Its hours: Mon\N{EN DASH}Fri 07:00\N{EN DASH}11:00."
    area, nightly = (make(1, hours="Mo-Fr 07:00-11:00") for make in (council.area, council.nightly))
    anybody = visitor()
    for path in "/", f"/areas/{area}", f"/sign/{area}":
        anybody.get(path).shows(f"Closed for the rest of today. {hours}")
    assert (
        "Takes requests" not in anybody.get(f"/areas/{nightly}", date="2027-03-20").shows("on this date").text
    )
    carrier.book(area, "07:00", 240)
    assert "Closed" not in anybody.get(f"/areas/{area}", date="2027-03-16").shows("Nothing is free.").text
    works = {"start": "2027-03-17T06:00", "end": "2027-03-19T09:00", "reason": "Works"}
    ok(council.post(f"/v1/admin/areas/{area}/closures", works), 201)
    anybody.get(f"/areas/{area}", date="2027-03-17").shows("Closed by the council until 19 Mar 2027, 09:00.")
    anybody.get(f"/areas/{area}", date="2027-03-19").shows("09:00\N{EN DASH}11:00")


def test_an_error_names_its_field_and_leads_to_it(visitor, tab_of):
    form = visitor().get("/apply")
    one = form.press("Send", name="Ana", email="a@example.org").html.select_one("[role=alert]")
    assert one.get_text().strip() == "Fill in “Company”."
    tab = tab_of()
    tab.goto("/apply")
    tab.get_by_label("E-mail address").fill("ana")
    tab.get_by_role("button", name="Send").click()
    tab.get_by_role("alert").get_by_role("link", name="E-mail address:").click()
    assert tab.evaluate("document.activeElement.name") == "email"
    assert tab.get_by_role("alert").get_by_role("listitem").count() == 3
    examine(tab, "errors", [PHONE])


def test_a_services_dates_are_in_the_readers_form_but_its_examples_stay():
    past = message("time_in_the_past", "{time} is in the past.", time="2027-03-01 09:30")
    assert translated_for_page(past) == "1 Mar 2027 09:30 is in the past."
    with speaking("fr"):
        assert "1 mars 2027 09:30" in translated_for_page(past)
    slip = message("not_a_date", "{value} is not a date such as 2027-03-15", value="2027-02-30")
    assert translated_for_page(slip) == slip


def windows(count):
    """Each of an hour, five minutes after the last, with a booking at its start. The first is at 09:00."""
    for number in range(count):
        start = datetime(2027, 3, 16, 8, tzinfo=UTC) + timedelta(minutes=5 * number)
        yield Bar(start, start + timedelta(hours=1), "wish", f"Shop {number}")
        yield Bar(start, start + timedelta(minutes=20), "stay", f"Shop {number}")


def test_windows_and_labels_never_overlap_on_a_timeline():
    city = in_transaction(read_city)
    rows = timeline(city, [Lane("Van", list(windows(30)))]).rows
    assert [row.heading for row in rows if row.heading] == ["Van"] and rows[0].labels[
        0
    ].text == "09:00 Shop 0"
    assert sum(len(row.labels) for row in rows) == 30
    for row in rows:
        assert [bar.title for bar in row.bars[::2]] == [bar.title for bar in row.bars[1::2]]
        assert all(one.end <= other.start for one, other in combinations(row.bars[::2], 2))
        assert all(one.left + one.width <= other.left + 0.01 for one, other in combinations(row.labels, 2))
        assert all(label.left >= 0 and label.left + label.width <= 100.01 for label in row.labels)
    crowded = timeline(city, [Lane("", list(windows(MOST_LABELLED + 1)))]).rows
    assert not any(row.labels for row in crowded) and len(crowded) == 13
