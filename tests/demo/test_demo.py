"""The demo at any hour. `tests/system/test_install.py` runs it with the real workers."""

from datetime import timedelta

import pytest

from app.cli import demo_night
from app.cli.demo import Demo
from app.core.settings import SetupError
from app.kerbside.no_shows.releasing import sweep
from app.operations.servers.data_folder import DataFolder
from tests.support.clients import Carrier, Client, ok
from tests.support.pages import Visitor


@pytest.fixture
def start(tmp_path, monkeypatch):
    monkeypatch.setattr(demo_night, "SOLVE_SECONDS", 0.2)
    return lambda: Demo(DataFolder(tmp_path), "http://testserver")


def env(demo):
    return dict(line.split("=", 1) for line in demo.env_file.read_text().split())


def on_the_street(council, time):
    """How many vans are due within the hour, parked in their time, and overstaying."""
    local = ok(council.get("/v1/enforcement/check", plate="X", area="MILL"))["at"]
    since, until = (f"{time.now + timedelta(hours=hours):%Y-%m-%dT%H:%MZ}" for hours in (0, 1))
    now = council.all("/v1/admin/bookings", since=since, until=until)
    due = [each for each in now if each["status"] == "confirmed"]
    parked = [each for each in now if each["status"] == "checked_in" and each["start"] <= local]
    return len(due), len(parked), len(council.all("/v1/enforcement/overstays"))


def check_alive(demo, http, council, time):
    saved = env(demo)
    assert min(on_the_street(council, time)) >= 1
    today = ok(council.get("/v1/enforcement/check", plate="X", area="MILL"))["at"][:10]
    assert today < saved["TOMORROW"] and len(council.all("/v1/admin/requests", date=saved["TOMORROW"])) > 100
    assert len(council.all("/v1/enforcement/violations", date=today)) == 1
    Visitor(http).signed_in("warden").get("/sign/HOSPITAL").shows("after their time", "Checked in")

    # The README's commands.
    carrier = Carrier(http, saved["CARRIER_KEY"], saved["DAY_AFTER"])
    carrier.book("BRIDGE", f"{saved['TOMORROW']}T09:00", vehicle="DEMO11")
    carrier.request("MARKET", "09:00", "09:40", vehicle="DEMO11")
    order = {"date": saved["DAY_AFTER"], "areas": ["MARKET"]}
    ok(Client(http, saved["ADMIN_KEY"]).post("/v1/admin/allocations", order), 202)

    page = Visitor(http).get(saved["DRIVER_URL"]).shows("Call your dispatcher", "I have arrived")
    page = page.press("+15").shows("This stop is moved by").press("I have arrived").shows("Checked in")
    page.press("+5").shows("You can stay until").press("I have left").shows("Booked")


@pytest.mark.parametrize(
    "now", ["2027-03-15T00:00", "2027-03-15T09:17", "2027-03-15T23:59", "2027-03-28T03:00"]
)
def test_it_is_alive_at_any_hour(start, http, council, time, now):
    time.set(now)
    check_alive(start(), http, council, time)


def test_it_has_a_night_to_read_and_is_alive_again_days_later(start, http, council, time, work, capsys):
    time.set("2027-03-15T22:30")
    demo = start()
    work()
    assert demo.is_allocated()
    demo.report()
    assert env(demo)["DRIVER_URL"] in capsys.readouterr().out
    assert len(council.all("/v1/admin/requests", date="2027-03-16", status="confirmed")) > 100
    Visitor(http).get(env(demo)["DRIVER_URL"]).press("I have arrived")
    first, before = env(demo), council.all("/v1/admin/bookings")
    assert (env(start()), council.all("/v1/admin/bookings")) == (first, before)

    time.set("2027-03-19T04:40")
    check_alive(demo := start(), http, council, time)
    assert env(demo) == first | {"TOMORROW": "2027-03-20", "DAY_AFTER": "2027-03-21"}
    assert {each["status"] for each in council.all("/v1/admin/bookings", date="2027-03-16")} == {"completed"}


def test_it_stays_alive_when_it_is_left_running_over_midnight(start, http, council, time):
    time.set("2027-03-15T23:00")
    demo, driver = start(), Visitor(http)
    for _ in range(20):
        time.advance(minutes=7)
        demo.keep_up()
        sweep()
        assert min(on_the_street(council, time)) >= 1, time.now
        driver.get(env(demo)["DRIVER_URL"]).shows("I have arrived", "I am running late")
    assert env(demo)["TOMORROW"] == "2027-03-17"
    check_alive(demo, http, council, time)


def test_it_goes_on_after_a_visitor_has_changed_the_district(start, http, council, time, caplog):
    demo = start()
    ok(Carrier(http, env(demo)["CARRIER_KEY"]).delete("/v1/vehicles/DEMO14"))
    ok(council.put(f"/v1/admin/carriers/{demo.carriers[1]}/limit", {"reason": "A test"}))
    ok(council.delete(f"/v1/admin/carriers/{demo.carriers[2]}", confirm=True))
    council.change("HOSPITAL", hours="08:00-09:00")
    time.advance(days=1, minutes=7)
    demo.keep_up()
    assert "fell behind" not in caplog.text
    assert env(start())["TOMORROW"] == "2027-03-17"
    assert len(council.all("/v1/admin/requests", date="2027-03-17")) > 50


def test_it_keeps_out_of_a_citys_own_database(start, council):
    council.area(code="MARKET")
    with pytest.raises(SetupError, match="own areas"):
        start()
    assert len(council.all("/v1/areas")) == 1
