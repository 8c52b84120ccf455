"""What holds for all pages. They are found by following links, so a new one is tested too."""

import json
from urllib.parse import urljoin

import psycopg
import pytest
from sqlalchemy import insert

from app.core.db.database import transaction
from app.council.areas.models import Area
from tests.support.browser import PHONE, examine, out_of_keyboards_reach
from tests.support.crawling import ROUTES, route_of
from tests.support.pages import Page, Visitor, values_of

TYPED = "textarea, input:is([type=text], [type=email], [type=search], [type=url]):not([readonly])"
NONSENSE = "<x-evil>" + "?" * 2100


def test_every_page_is_linked_and_keeps_users_text_as_text(full_city):
    seen = {route: pages for person in full_city.values() for route, pages in person.crawl().items()}
    redirects = {"/language/{code}", "/login/provider", "/login/provider/return"}
    for_scripts = {"/area-search", "/area-search/positions"}
    assert {route.path for route in ROUTES if "GET" in route.methods} - seen.keys() == redirects | for_scripts
    for page in (page for pages in seen.values() for page in pages):
        assert page.status == 200, page.url
        if page.text:
            assert not page.html.select("x-evil, [style], style, script:not([src^='/static/'])"), page.url
            assert "default-src 'none'" in page.reply.headers["content-security-policy"]
            assert "unsafe" not in page.reply.headers["content-security-policy"]


def test_every_form_answers_nonsense_and_keeps_it(full_city):
    """Each typed input in turn is far too long, and then the form is sent with nothing but its token."""
    marked = 0
    for person in full_city.values():
        for route, (page, form) in person.forms().items():
            url, values = urljoin(page.url, form.get("action", "")), values_of(form)
            if route == ("POST", "/logout") or not form.select(TYPED):
                continue
            names = [control["name"] for control in form.select(TYPED)]
            wrong = values | dict.fromkeys(names, NONSENSE)
            for sent in wrong, {"csrf": values.get("csrf", "")}:
                where = {"data": sent} if route[0] == "POST" else {"params": sent}
                answer = Page(person, person.http.request(route[0], url, **where))
                assert answer.status < 500 and not answer.html.select("x-evil"), route
                if sent is wrong and answer.status == 422:
                    kept = [each.get("value", each.text) for each in answer.html.select(TYPED)]
                    assert kept.count(NONSENSE) >= len(set(names)), route
                    assert answer.html.select("[aria-invalid=true]") or form.select("[type=file]"), route
                    marked += 1
    assert marked > 20


def test_a_page_takes_nonsense_in_its_address(full_city):
    for person in full_city.values():
        for page in (pages[-1] for pages in person.crawl().values()):
            names = {*page.reply.url.params, "date", "cursor", "area", "page"}
            for value in "\x00", "2199-12-31":
                assert person.get(page.path, **dict.fromkeys(names, value)).status < 500, page.url


@pytest.mark.parametrize("role", ["anybody", "carrier", "warden", "admin"])
def test_full_and_refused_pages_suit_everybody(full_city, tab_of, role):
    person = full_city[role]
    tab = tab_of(person)
    for route, pages in person.crawl().items():
        if (page := max(pages, key=lambda page: len(page.text))).text and person.owns(route):
            tab.goto(page.url)
            assert out_of_keyboards_reach(tab) == [], route
            examine(tab, f"full {role} {route}")
            if (inputs := tab.locator("main form").locator(TYPED).filter(visible=True)).count():
                inputs.last.fill(NONSENSE)
                with tab.expect_navigation():
                    inputs.last.evaluate("input => input.form.requestSubmit()")
                examine(tab, f"refused {role} {route}", [PHONE])


def test_those_checks_notice_a_faulty_page(tab_of):
    tab = tab_of()
    tab.goto("/login")
    tab.evaluate("document.querySelector('button').tabIndex = -1; document.querySelector('label').remove()")
    assert ["Sign in" in control for control in out_of_keyboards_reach(tab)] == [True]
    with pytest.raises(AssertionError):
        examine(tab, "without a label", [PHONE])


def test_empty_pages_suit_everybody(people, tab_of):
    for role, person in people.items():
        tab = tab_of(person)
        for route, (page, *_) in person.crawl().items():
            assert page.status == 200, route
            if page.text and person.owns(route):
                tab.goto(page.url)
                examine(tab, f"empty {role} {route}", [PHONE])
    for name, path in {"unknown": "/nowhere", "revoked": "/drive/x", "forbidden": "/carrier"}.items():
        tab.goto(path)
        examine(tab, f"refusal {name}", [PHONE])


def test_a_maps_names_stay_text_and_only_tiles_come_from_elsewhere(full_city, tab_of, configure, address):
    tab = tab_of(full_city["anybody"])
    tab.goto("/?q=%231")
    assert "<x-evil" in tab.locator(".leaflet-tooltip").inner_text()
    tab.locator(".map").click()
    assert "<x-evil" in tab.locator(".leaflet-popup-content a").inner_text()
    assert (tab.locator("x-evil").count(), tab.faults) == (0, [])

    # The same server under another name is another site to the browser.
    tiles = address.replace("127.0.0.1", "localhost")
    configure(tile_url=tiles + "/static/icon.svg?{z}/{x}/{y}", tile_credit="<b>Credit</b>")
    tab.reload()
    tab.locator(".leaflet-tile-loaded").first.wait_for()
    assert tab.locator(".leaflet-control-attribution").inner_text() == "<b>Credit</b>"
    assert all(fault.startswith(tiles) for fault in tab.faults)


def test_no_page_asks_more_in_a_large_city_and_a_drivers_stays_light(city_of, monkeypatch):
    statements, counts, get = [], {}, Visitor.get

    def counted(real):
        return lambda *arguments, **more: statements.append(1) or real(*arguments, **more)

    def counted_get(person, url):
        statements.clear()
        page, key = get(person, url), (person.starts[0], route_of(url))
        counts[key] = max(counts.get(key, 0), len(statements))
        return page

    def most_queries(people):
        counts.clear()
        for person in people.values():
            person.crawl()
        assert min(counts.values()) > 0
        return dict(counts)

    monkeypatch.setattr(Visitor, "get", counted_get)
    for name in "execute", "executemany":
        monkeypatch.setattr(psycopg.Cursor, name, counted(getattr(psycopg.Cursor, name)))

    small, people = most_queries(city_of(requests=6)), city_of(requests=240)
    with transaction() as db:
        terms = {
            "spots": 2,
            "mode": "first_come",
            "hours": "24/7",
            "objective": "total_shift",
            "cap_minutes": 60,
        }
        places = ({"code": f"Z{n}", "name": f"Z {n}", "lat": 48.8 + n / 9000, "lon": 2.3} for n in range(997))
        db.execute(insert(Area), [terms | place | {"hire_cost": []} for place in places])
    # A few queries are made only where there is something to look up.
    grown = {page: (small[page], count) for page, count in most_queries(people).items() if page in small}
    assert {page: counts for page, counts in grown.items() if counts[1] > counts[0] + 2} == {}
    assert len(json.loads(people["anybody"].get("/").html.select_one(".map")["data-map"])["pins"]) == 1000

    phone = people["anybody"]
    for page in (phone.get(link) for link in phone.starts if route_of(link).startswith(("/s", "/drive"))):
        loaded = [each.get("src") or each["href"] for each in page.html.select("[src], link[href]")]
        assert len(page.reply.content) + sum(len(phone.http.get(url).content) for url in loaded) < 100_000
