"""The planner's questions about a real day, and pages that follow running work."""

import pytest
from sqlalchemy import select

from app.booking.allocations.models import Run
from app.core.db.database import transaction
from tests.support.browser import PHONE, examine, out_of_keyboards_reach
from tests.support.clients import ok
from tests.web.test_council import rows_of


@pytest.fixture
def quay(council, carrier):
    """Three vans want its one spot at 09:00 for 20 minutes, so two are moved by 20 minutes each."""
    area = council.nightly(name="Quay")
    for number in range(3):
        carrier.request(area, "09:00", vehicle=carrier.vehicle(f"AB{number}"))
    return area


@pytest.fixture
def ask(officer, council, work):
    def answered(page, **typed):
        form = officer.get("/council/nights", date=council.day).follow(page)
        started = form.press("Work it out", **typed).shows("being worked out")
        work()
        return started.follow("Refresh")

    return answered


def by_objective(page):
    links = [link.text for link in page.html.select("tbody th a")]
    return {
        name: [cell.removesuffix(" (its aim)") for cell in row[1:]]
        for name, row in zip(links, rows_of(page), strict=True)
    }


def test_objectives_are_compared_and_each_plan_is_drawn(ask, quay, carrier):
    page = ask("Compare objectives", area="quay", cap_minutes="10")
    compared = by_objective(page)
    assert len(compared) == 7
    assert compared["Fewest minutes moved in total"] == [
        "Proven best",
        "0",
        "2",
        "40 min",
        "20 min",
        "40 min",
    ]
    # Within 10 minutes two fit, at 08:50 and 09:10.
    assert compared["Fewest minutes moved, with a limit for each"][1:5] == ["1", "2", "20 min", "10 min"]
    assert compared["On time, or declined"] == ["Proven best", "2", "0", "0 min", "0 min", "0 min"]
    page.follow("hiring").shows("a trial", "Up to 2 more spots", "09:00\N{EN DASH}09:20: 2 spots")
    page.follow("largest move").shows("a largest move of 20 minutes", "08:40\N{EN DASH}09:00")
    assert carrier.all("/v1/bookings") == []


def test_an_objective_that_ran_out_of_time_takes_the_real_plan(ask, quay, allocate, officer):
    allocate()
    page = ask("Compare objectives", area=quay)
    with transaction() as db:
        run = db.scalars(select(Run).where(Run.dry_run)).one()
        # As if every search had got no further than serving them one after another.
        poor = {"starts": [540, 560, 580], "status": "feasible", "bound": 0}
        plans = [
            plan | poor if "shift" in plan["objective"] else plan for plan in run.outcome["answer"]["plans"]
        ]
        plans = [plan | poor if "moved" in plan["objective"] else plan for plan in plans]
        run.outcome = run.outcome | {"answer": run.outcome["answer"] | {"plans": plans}}
        run.starts = dict(zip(run.starts, poor["starts"], strict=True))
    compared = by_objective(officer.get(str(page.reply.url)).shows("The real plan"))
    assert compared["Fewest minutes moved in total"][:4] == ["Best found", "0", "2", "40 min"]
    assert compared["Keep the largest move small"][4] == "20 min"


def test_priorities_add_the_measure_that_the_total_is_judged_by(ask, quay, council, carrier):
    ok(council.put("/v1/admin/priorities", {"items": [{"carrier": carrier.id, "weight": 3}]}))
    page = ask("Compare objectives", area=quay).shows("Weighted by priority")
    assert by_objective(page)["Fewest minutes moved in total"][3:5] == ["40 min", "120"]


def test_spots_limits_and_the_gain_are_answered(ask, quay, visitor, council):
    page = ask("Spots and limits", area=quay)
    page.shows("3 spots serve all on time, and no fewer can", "needed 60 minutes of parking")
    rows = {row[0]: row[1:5] for row in rows_of(page)}
    assert [rows[name][2] for name in ("1 spot Now", "2 spots", "3 spots")] == ["40 min", "20 min", "0 min"]
    assert [rows[name][0] for name in ("0 min", "10 min", "20 min", "No limit")] == ["2", "1", "0", "0"]
    assert rows["All together, overnight"] == ["0", "2", "40 min", "20 min"]
    viewer = visitor().signed_in("viewer")
    viewer.get("/council/nights/spots", date=council.day).follow("Quay").shows("3 spots serve all on time")


def test_an_area_that_hires_is_judged_on_the_spots_that_it_has(ask, quay, council):
    ok(council.patch(f"/v1/admin/areas/{quay}", {"objective": "hire"}))
    assert [row[1] for row in rows_of(ask("Spots and limits", area=quay))[:3]] == ["2", "1", "0"]


def test_the_caution_curve_is_drawn_for_the_city_and_for_one_area(ask, quay, council, carrier, officer):
    carrier.request(council.nightly(name="Mill"), "15:00")
    council.nightly(name="Unused")
    page = ask("Late vans and caution").shows("All areas, Tuesday", "Blocked vans in each hour")
    assert len(page.html.select(".curves circle")) == 2 * 6
    least, *_, most = rows_of(page)[:6]
    assert (least[0], least[3], most[0]) == ("0 min", "40 min", "240 min")
    assert float(most[1]) < float(least[1]) and int(most[3].split()[0]) > 40
    assert "Unused" not in page.text
    assert rows_of(page.follow("Mill").shows("Mill, Tuesday"))[0][1:4] == ["0.0", "0", "0 min"]


def test_a_question_needs_a_nightly_area_with_requests(officer, council, quay):
    form = officer.get("/council/nights/spots", date=council.day)
    for area in "", council.area():
        assert list(form.press("Work it out", area=area).marked()) == ["area"]
    refused = form.press("Work it out", area=quay, date="2027-03-18")
    assert list(refused.shows("no requests to plan for Thursday 18 March", status=422).marked()) == ["date"]


def test_a_nights_rounds_are_counted_and_listed(officer, council, carrier, allocate):
    stops = [{"area": council.nightly(), "minutes": 10, "earliest": f"{carrier.day}T09:00"}]
    asked = {"date": carrier.day, "stops": stops, "vehicle": carrier.vehicle("AB1")}
    ok(carrier.post("/v1/tour-requests", asked), 201)
    officer.get("/council").follow("Rounds: 1 waiting").shows("AB1", "Pending")
    allocate()
    listed = officer.get("/council/nights", date=council.day).follow("0 waiting, 1 confirmed")
    listed.shows("Confirmed").follow("\N{EN DASH}").shows("AB1", "Cancel it")


def test_a_running_plan_is_followed_until_it_is_done(officer, council, quay, work, tab_of):
    council.start_allocation()
    tab = tab_of(officer)
    tab.clock.install()
    tab.goto(f"/council/nights?date={council.day}")
    assert out_of_keyboards_reach(tab) == []
    examine(tab, "a running plan")
    pause, looks = tab.get_by_role("button", name="Pause updates"), []
    tab.on("request", lambda call: looks.append(call.resource_type))

    pause.click()
    work()
    tab.clock.run_for(60_000)
    assert "0 of 1" in tab.locator("main").inner_text() and not looks

    pause.click()
    tab.get_by_role("link", name="Quay").focus()
    tab.clock.run_for(10_000)
    tab.get_by_role("status").get_by_text("It is finished").wait_for()
    assert "1 area is planned" in tab.locator("main").inner_text()
    assert tab.evaluate("document.activeElement.textContent") == "Quay"
    assert tab.locator("table.cards").count() == 1
    tab.clock.run_for(60_000)
    assert looks == ["fetch"]
    examine(tab, "a followed plan", [PHONE])
