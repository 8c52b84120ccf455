"""People with accounts, with no browser or in Chromium. The pages are served by this process."""

import socket
from datetime import timedelta
from urllib.parse import urlsplit

import pytest
import uvicorn

from app.access.accounts import applications, self_approval
from app.access.accounts import people as accounts
from app.access.accounts.schemas import ApplicationIn, Person
from app.core.db.database import transaction
from app.core.identity.auth import Role
from app.web import cookies
from tests.support.browser import open_tab
from tests.support.clients import Council, ok
from tests.support.crawling import HOSTILE, Explorer, fill_city
from tests.support.large_city import add_areas
from tests.support.pages import Visitor
from tests.support.studies import run_studies, send


@pytest.fixture
def visitor(http):
    return lambda **options: Visitor(http, **options)


@pytest.fixture
def officer(visitor):
    return visitor().signed_in("admin")


@pytest.fixture
def dispatcher(visitor, carrier):
    return visitor().signed_in("carrier", carrier.id)


@pytest.fixture
def patrol(visitor):
    return visitor().signed_in("warden")


@pytest.fixture(scope="session")
def address(http):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        server = uvicorn.Server(uvicorn.Config(http.app, log_config=None, lifespan="off"))
        serving = http.portal.start_task_soon(server.serve, [listener])
        yield f"http://127.0.0.1:{listener.getsockname()[1]}"
        server.should_exit = True
        serving.result()


@pytest.fixture
def tab_of(browser, address):
    """Opens Chromium with a visitor's session."""
    opened = []

    def begin(person=None, **options):
        opened.append(tab := open_tab(browser, address, **options))
        if person and person.secret:
            tab.context.add_cookies([{"name": cookies.SESSION, "value": person.secret, "url": address}])
        return tab

    yield begin
    for tab in opened:
        tab.context.close()


@pytest.fixture
def thousand_areas(admin_key):
    """Their `Place`s. The first 800 are first come, and the rest nightly."""
    return add_areas()


def everybody(http, carrier):
    def explorer(home, *own):
        return Explorer(http, [home], own or (home,))

    people = {
        "anybody": explorer("/", "/a", "/login", "/forgot", "/password", "/s", "/drive"),
        "carrier": explorer("/carrier", "/carrier", "/people").signed_in("carrier", carrier.id, HOSTILE),
        "warden": explorer("/warden", "/warden", "/account").signed_in("warden"),
        "admin": explorer("/council", "/council", "/people").signed_in("admin"),
    }
    people["carrier"].carrier = carrier
    return people


@pytest.fixture
def people(http, carrier):
    return everybody(http, carrier)


@pytest.fixture
def city_of(http, wipe, time, work, configure):
    configure(solve_seconds=1)

    def start_afresh(requests):
        time.set("2027-03-15T12:00")
        council = Council(http, wipe(), "2027-03-16")
        links = fill_city(council, carrier := council.carrier(), council.warden(), time, work, requests)
        with transaction() as db:
            person = {"name": HOSTILE, "email": "ana@example.org"}
            applications.apply(db, asked := ApplicationIn(**person, company=HOSTILE, note=HOSTILE), "")
            links.append(f"/apply/{self_approval.send_code(db, asked).id}")
            invited = accounts.add(db, Person(name=HOSTILE, email="new@example.org"), Role.WARDEN, None, "")
            links.append(urlsplit(accounts.password_link(invited, timedelta(days=1))).path)
        ok(send(council, "two-tier", name=HOSTILE, seconds=1), 202)
        run_studies()
        people = everybody(http, carrier)
        people["admin"].council = council
        people["anybody"].starts += links
        people["warden"].starts += [f"/warden{page}area=%232%20F%3F" for page in ("?plate=AB000&", "/due?")]
        return people

    return start_afresh


@pytest.fixture
def full_city(city_of):
    return city_of(requests=6)
