"""People with accounts, with no browser or in Chromium. The pages are served by this process."""

import socket
import threading

import pytest
import uvicorn

from app.web import cookies
from tests.support.browser import open_tab
from tests.support.pages import Visitor


@pytest.fixture
def visitor(http):
    return lambda **options: Visitor(http.app, **options)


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
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        yield f"http://127.0.0.1:{listener.getsockname()[1]}"
        server.should_exit = True
        thread.join()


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
